#include <numeric>
#include <optional>

#include "bindings.h"
#include "core/engine/likelihood.h"
#include "thread_pool.h"

namespace optant {
namespace {

using LikelihoodHandle = Rcpp::XPtr<Likelihood>;

Point read_point(const Rcpp::List& input) {
  return {numbers_in(input, "parameters"),
          numbers_in(input, "weight"),
          {numbers_in(input, "value"), numbers_in(input, "gradient"), numbers_in(input, "hessian"),
           static_cast<std::size_t>(Rf_xlength(input["value"]))}};
}

// A further `likelihood` at its `point`.
Problem read_problem(const Rcpp::List& input) {
  return LikelihoodHandle(field<SEXP>(input, "likelihood"))->problem_at(read_point(input["point"]));
}

double* if_any(Rcpp::NumericMatrix& matrix) { return matrix.size() > 0 ? matrix.begin() : nullptr; }

Rcpp::NumericMatrix unpack(const std::vector<double>& packed, int order) {
  Rcpp::NumericMatrix matrix(order, order);
  const double* next = packed.data();
  for (int row = 0; row < order; ++row) {
    for (int column = 0; column <= row; ++column)
      matrix(row, column) = matrix(column, row) = *next++;
  }
  return matrix;
}

}  // namespace
}  // namespace optant

// [[Rcpp::export(rng = false)]]
SEXP core_likelihood(SEXP design, const Rcpp::List& model, const std::string& engine,
                     double cache_bytes, int threads) {
  const optant::Engine& chosen = optant::find_engine(engine);
  return optant::LikelihoodHandle(new optant::Likelihood(
      optant::read_model(design, model, chosen), chosen, cache_bytes, optant::ThreadPool(threads)));
}

// [[Rcpp::export(rng = false)]]
void core_free_likelihood(SEXP likelihood) { optant::LikelihoodHandle(likelihood).release(); }

// [[Rcpp::export(rng = false)]]
Rcpp::List core_evaluate(SEXP likelihood, const Rcpp::List& point, bool with_hessian,
                         bool with_scores, int threads) {
  const optant::Likelihood& source = *optant::LikelihoodHandle(likelihood);
  const int parameters = source.model().parameters();
  Rcpp::NumericMatrix scores(with_scores ? source.model().units() : 0, parameters);
  Rcpp::NumericVector unit_loglik(scores.nrow());
  const optant::Sums sums = source.evaluate(
      optant::read_point(point), with_hessian,
      with_scores ? optant::ByUnit{scores.begin(), unit_loglik.begin()} : optant::ByUnit{},
      optant::ThreadPool(threads));
  return Rcpp::List::create(
      Rcpp::Named("loglik") = sums.loglik, Rcpp::Named("gradient") = sums.gradient,
      Rcpp::Named("outer") = optant::unpack(sums.outer, parameters),
      Rcpp::Named("hessian") = optant::unpack(sums.hessian, with_hessian ? parameters : 0),
      Rcpp::Named("scores") = scores, Rcpp::Named("unit_loglik") = unit_loglik);
}

// Sums a table over each person's situations, which are those of one part after another.
// [[Rcpp::export(rng = false)]]
Rcpp::NumericMatrix core_sum_by_person(SEXP design, const Rcpp::NumericVector& table) {
  const optant::Data& data = **optant::DataHandle(design);
  R_xlen_t situations = 0;
  for (const optant::Design& own : data.designs) situations += own.situations();
  Rcpp::NumericMatrix sums(data.people(), static_cast<int>(table.size() / situations));
  const double* next = table.begin();
  for (int column = 0; column < sums.ncol(); ++column) {
    for (const optant::Design& own : data.designs) {
      for (int person = 0; person < own.people(); ++person) {
        sums(person, column) += std::accumulate(next + own.first_situation[person],
                                                next + own.first_situation[person + 1], 0.0);
      }
      next += own.situations();
    }
  }
  return sums;
}

// [[Rcpp::export(rng = false)]]
Rcpp::List core_predict(SEXP likelihood, const Rcpp::List& point, bool brief, bool with_extras,
                        bool by_draw, int threads, int part = 0) {
  const optant::Likelihood& source = *optant::LikelihoodHandle(likelihood);
  const optant::Part& own = source.model().parts.at(part);
  const optant::Design& design = *own.design;
  Rcpp::NumericVector probability(design.rows());
  Rcpp::NumericVector utility(brief ? 0 : design.rows());
  Rcpp::NumericVector logsum(utility.size());
  Rcpp::NumericMatrix extras(own.kernel.extras, with_extras ? design.situations() : 0);
  Rcpp::NumericMatrix draw_logsum(source.model().between.count, by_draw ? design.situations() : 0);
  Rcpp::NumericMatrix draw_utility(draw_logsum.nrow(), draw_logsum.ncol());
  source.predict(optant::read_point(point), part,
                 {probability.begin(), brief ? nullptr : utility.begin(), logsum.begin(),
                  optant::if_any(extras), optant::numbers_in(point, "draw_loglik"),
                  optant::if_any(draw_logsum), optant::if_any(draw_utility)},
                 optant::ThreadPool(threads));
  return Rcpp::List::create(
      Rcpp::Named("probability") = probability, Rcpp::Named("utility") = utility,
      Rcpp::Named("logsum") = logsum, Rcpp::Named("extras") = extras,
      Rcpp::Named("draw_logsum") = draw_logsum, Rcpp::Named("draw_utility") = draw_utility);
}

// [[Rcpp::export(rng = false)]]
Rcpp::List core_condition(SEXP likelihood, const Rcpp::List& point, bool by_draw, int threads) {
  const optant::Likelihood& source = *optant::LikelihoodHandle(likelihood);
  Rcpp::NumericMatrix moments(2 * source.model().map.tastes, source.model().people());
  Rcpp::NumericMatrix draw_loglik(source.model().between.count,
                                  by_draw ? source.model().people() : 0);
  Rcpp::NumericVector loglik(source.model().people());
  source.condition(optant::read_point(point),
                   {moments.begin(), loglik.begin(), optant::if_any(draw_loglik)},
                   optant::ThreadPool(threads));
  return Rcpp::List::create(Rcpp::Named("moments") = moments, Rcpp::Named("loglik") = loglik,
                            Rcpp::Named("draw_loglik") = draw_loglik);
}

// [[Rcpp::export(rng = false)]]
Rcpp::NumericMatrix core_adapt(SEXP likelihood, const Rcpp::List& point, int threads) {
  const optant::Likelihood& source = *optant::LikelihoodHandle(likelihood);
  Rcpp::NumericMatrix proposals(
      static_cast<int>(optant::proposal_size(source.model().taste_dimensions)),
      source.model().people());
  source.adapt(optant::read_point(point), proposals.begin(), optant::ThreadPool(threads));
  return proposals;
}

// [[Rcpp::export(rng = false)]]
void core_hold_guides(SEXP likelihood, const Rcpp::List& point, int threads) {
  optant::LikelihoodHandle(likelihood)
      ->hold_guides(optant::read_point(point), optant::ThreadPool(threads));
}

// [[Rcpp::export(rng = false)]]
Rcpp::NumericMatrix core_demand(SEXP likelihood, const Rcpp::List& point,
                                const Rcpp::NumericMatrix& axes, const Rcpp::IntegerVector& cell,
                                int cells, const Rcpp::List& change, int threads) {
  optant::DemandQuery query;
  query.cell = cell.begin();
  query.cells = cells;
  std::optional<optant::Problem> later;
  if (change.size() > 0) {
    query.later = &later.emplace(optant::read_problem(change));
    query.targets = optant::field<std::vector<int>>(change, "targets");
    query.is_own = optant::field<bool>(change, "is_own");
  }
  Rcpp::NumericMatrix figures(static_cast<int>(query.figures()), 1 + axes.ncol());
  optant::LikelihoodHandle(likelihood)
      ->demand(optant::read_point(point), query, {axes.begin(), axes.ncol()}, figures.begin(),
               optant::ThreadPool(threads));
  return figures;
}

// [[Rcpp::export(rng = false)]]
std::vector<double> core_surplus(SEXP likelihood, const Rcpp::List& point, const Rcpp::List& after,
                                 const Rcpp::List& dearer, double rise, int threads) {
  const optant::Problem changed = optant::read_problem(after);
  const optant::Problem raised = optant::read_problem(dearer);
  return optant::LikelihoodHandle(likelihood)
      ->surplus(optant::read_point(point), {&changed, &raised, rise}, optant::ThreadPool(threads));
}

// [[Rcpp::export(rng = false)]]
Rcpp::List core_survey(SEXP design, const std::string& engine, int threads, int part = 0) {
  const optant::Design& own = (*optant::DataHandle(design))->designs.at(part);
  const optant::ColumnSurvey survey =
      optant::survey_columns(own, optant::find_engine(engine), optant::ThreadPool(threads));
  return Rcpp::List::create(Rcpp::Named("lowest") = survey.lowest,
                            Rcpp::Named("highest") = survey.highest,
                            Rcpp::Named("products") = optant::unpack(survey.products, own.columns));
}
