#include "bindings.h"
#include "thread_pool.h"

namespace optant {
namespace {

DataColumns read_columns(const Rcpp::List& input) {
  DataColumns columns;
  for (SEXP source : field<Rcpp::List>(input, "sources")) columns.sources.push_back(REAL(source));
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
  for (const Rcpp::List term : field<Rcpp::List>(input, "specific")) {
    design.specific.push_back(
        {field<int>(term, "source"), field<std::vector<int>>(term, "column")});
  }
  design.data_row = field<std::vector<int>>(input, "data_row");
  design.first_row = field<std::vector<int>>(input, "first_row");
  design.weight = field<std::vector<double>>(input, "weight");
  design.period = field<std::vector<double>>(input, "period");
  design.scale_terms = field<int>(input, "scale_terms");
  design.scale_values = field<std::vector<double>>(input, "scale_values");
  design.first_situation = field<std::vector<int>>(input, "first_situation");
  design.stream = field<std::vector<int>>(input, "stream");
  design.shift_terms = field<int>(input, "shift_terms");
  design.shift_values = field<std::vector<double>>(input, "shift_values");
}

}  // namespace
}  // namespace optant

// [[Rcpp::export(rng = false)]]
SEXP core_design(const Rcpp::List& input, int threads) {
  auto design = std::make_shared<optant::Design>();
  optant::read_layout(input, *design);
  optant::pack_rows(optant::read_columns(input), optant::ThreadPool(threads), *design);
  return optant::DesignHandle(new std::shared_ptr<const optant::Design>(design));
}

// R's collector cannot see how much memory lies behind a handle, so it is freed by hand.
// [[Rcpp::export(rng = false)]]
void core_free_design(SEXP design) { optant::DesignHandle(design).release(); }
