// The plain logit with very many constants. Its matrices can take gigabytes, so R makes them, and
// these functions overwrite them.
#include "bindings.h"
#include "core/engine/indexed_logit.h"
#include "thread_pool.h"

namespace optant {
namespace {

// What a list of an `engine` and `threads` stands for.
struct Machine {
  explicit Machine(const Rcpp::List& input)
      : threads(field<int>(input, "threads")),
        engine(find_engine(field<std::string>(input, "engine"))),
        algebra(engine.tile, threads) {}

  ThreadPool threads;
  const Engine& engine;
  LargeAlgebra algebra;
};

// Likewise, with a `design`.
struct OpenLogit : Machine {
  explicit OpenLogit(const Rcpp::List& input)
      : Machine(input),
        logit((*DataHandle(field<SEXP>(input, "design")))->designs.front(), engine, threads) {}

  IndexedLogit logit;
};

MatrixView view_of(SEXP matrix) {
  return MatrixView::of(REAL(matrix), Rf_nrows(matrix), Rf_ncols(matrix));
}

// Cuts the parameters that are held off from the others.
void isolate(const std::vector<int>& held, double diagonal, const MatrixView& matrix) {
  for (int column = 0; column < matrix.columns; ++column) {
    for (const int row : held) matrix(row, column) = 0;
  }
  for (const int column : held) {
    matrix.block(0, column, matrix.rows, 1).set_to_zero();
    matrix(column, column) = diagonal;
  }
}

}  // namespace
}  // namespace optant

// [[Rcpp::export(rng = false)]]
bool core_indexed_suits(SEXP design) {
  return optant::IndexedLogit::suits((*optant::DataHandle(design))->designs.front());
}

// [[Rcpp::export(rng = false)]]
Rcpp::List core_indexed_survey(const Rcpp::List& logit) {
  const optant::IndexedLogit::Survey survey = optant::OpenLogit(logit).logit.survey();
  return Rcpp::List::create(
      Rcpp::Named("lowest") = survey.lowest, Rcpp::Named("highest") = survey.highest,
      Rcpp::Named("squares") = survey.squares, Rcpp::Named("differences") = survey.differences);
}

// [[Rcpp::export(rng = false)]]
Rcpp::List core_indexed_evaluate(const Rcpp::List& logit, const std::vector<double>& coefficients) {
  const optant::IndexedLogit::Slopes slopes =
      optant::OpenLogit(logit).logit.evaluate(coefficients.data());
  return Rcpp::List::create(Rcpp::Named("loglik") = slopes.loglik,
                            Rcpp::Named("gradient") = slopes.gradient,
                            Rcpp::Named("bend") = slopes.bend);
}

// [[Rcpp::export(rng = false)]]
void core_indexed_information(const Rcpp::List& logit, const std::vector<double>& coefficients,
                              double share, SEXP out) {
  optant::OpenLogit(logit).logit.find_information(coefficients.data(), share, optant::view_of(out));
}

// [[Rcpp::export(rng = false)]]
void core_indexed_products(const Rcpp::List& logit, const std::vector<double>& coefficients,
                           const Rcpp::List& units, SEXP out) {
  const auto group = optant::field<std::vector<int>>(units, "group");
  optant::OpenLogit(logit).logit.find_score_products(
      coefficients.data(),
      {optant::numbers_in(units, "factor"), group.data(), optant::field<bool>(units, "are_split")},
      optant::view_of(out));
}

// As LargeAlgebra::factor(), among the parameters that are not `held`.
// [[Rcpp::export(rng = false)]]
int core_factor(const Rcpp::List& machine, SEXP matrix, const std::vector<int>& held) {
  optant::isolate(held, 1, optant::view_of(matrix));
  return optant::Machine(machine).algebra.factor(optant::view_of(matrix));
}

// [[Rcpp::export(rng = false)]]
void core_invert(const Rcpp::List& machine, SEXP root, const std::vector<int>& held) {
  optant::Machine(machine).algebra.invert(optant::view_of(root));
  optant::isolate(held, 0, optant::view_of(root));
}

// [[Rcpp::export(rng = false)]]
void core_sandwich(const Rcpp::List& machine, SEXP side, SEXP middle, SEXP spare) {
  optant::Machine(machine).algebra.sandwich(optant::view_of(side), optant::view_of(middle),
                                            optant::view_of(spare));
}
