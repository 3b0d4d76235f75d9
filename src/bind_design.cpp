#include <algorithm>
#include <cmath>

#include "bindings.h"
#include "core/data/merge.h"
#include "thread_pool.h"

namespace optant {
namespace {

DataColumns read_columns(const Rcpp::List& input) {
  DataColumns columns;
  for (SEXP source : field<Rcpp::List>(input, "sources")) {
    columns.sources.push_back(read_source(source));
  }
  SEXP alternative = input["alternative"];
  if (Rf_isNull(alternative) == FALSE) columns.alternative = INTEGER(alternative);
  columns.outcome = numbers_in(input, "outcome");
  columns.offset = numbers_in(input, "offset");
  columns.outcome_is_count = field<bool>(input, "outcome_is_count");
  return columns;
}

void read_layout(const Rcpp::List& input, Design& design) {
  design.columns = field<int>(input, "columns");
  design.generic = field<int>(input, "generic");
  design.has_cuts = field<bool>(input, "has_cuts");
  for (const Rcpp::List term : field<Rcpp::List>(input, "specific")) {
    design.specific.push_back({field<int>(term, "source"), field<double>(term, "sign"),
                               field<std::vector<int>>(term, "column")});
  }
  design.data_row = field<std::vector<int>>(input, "data_row");
  design.first_row = field<std::vector<int>>(input, "first_row");
  design.weight = field<std::vector<double>>(input, "weight");
  design.period = field<std::vector<double>>(input, "period");
  design.scale_terms = field<int>(input, "scale_terms");
  design.scale_values = field<std::vector<double>>(input, "scale_values");
  design.first_situation = field<std::vector<int>>(input, "first_situation");
  design.stream = field<std::vector<int>>(input, "stream");
}

// One row of the user's data may make several cuts, so these come by the design's rows.
void read_cuts(const Rcpp::List& cuts, Design& design) {
  design.alternative = field<std::vector<int>>(cuts, "label");
  design.count = field<std::vector<double>>(cuts, "count");
  design.offset = field<std::vector<double>>(cuts, "offset");
}

}  // namespace
}  // namespace optant

// [[Rcpp::export(rng = false)]]
SEXP core_design(const Rcpp::List& parts, const Rcpp::List& people, int threads) {
  auto data = std::make_shared<optant::Data>();
  for (const Rcpp::List input : parts) {
    optant::Design& design = data->designs.emplace_back();
    optant::read_layout(input, design);
    if (Rf_isNull(input["cuts"]) == FALSE) optant::read_cuts(input["cuts"], design);
    const optant::ThreadPool pool(threads);
    optant::pack_rows(optant::read_columns(input), pool, design);
    // A forecast has no outcome, and wants each situation's own results.
    if (Rf_isNull(input["outcome"]) == FALSE || Rf_isNull(input["cuts"]) == FALSE) {
      design.merged = optant::merge_situations(design, pool);
    }
  }
  data->stream = optant::field<std::vector<int>>(people, "stream");
  data->traits = optant::field<int>(people, "traits");
  data->trait_values = optant::field<std::vector<double>>(people, "trait_values");
  return optant::DataHandle(new std::shared_ptr<const optant::Data>(data));
}

// R's collector cannot see how much memory lies behind a handle, so it is freed by hand.
// [[Rcpp::export(rng = false)]]
void core_free_design(SEXP design) { optant::DataHandle(design).release(); }

// One pass that rules out NA and infinities, several times as fast as R's own.
// [[Rcpp::export(rng = false)]]
bool core_all_finite(const Rcpp::NumericVector& values) {
  return std::all_of(values.begin(), values.end(),
                     [](double value) { return std::isfinite(value); });
}
