#include "bindings.h"
#include "core/market/market.h"
#include "thread_pool.h"

namespace optant {
namespace {

// One of R's matrices, for threads that may not call R. Each market has a stretch of its rows.
class Table {
 public:
  explicit Table(SEXP matrix) : values_(REAL(matrix), Rf_nrows(matrix), Rf_ncols(matrix)) {}

  auto rows(const std::vector<int>& first, int market) {
    return values_.middleRows(first[market], first[market + 1] - first[market]);
  }

 private:
  Eigen::Map<MatrixXd> values_;
};

}  // namespace
}  // namespace optant

// [[Rcpp::export(rng = false)]]
Rcpp::List core_solve_markets(const Rcpp::List& input, double tolerance, int threads) {
  using optant::field;
  using optant::Table;
  const auto products = field<std::vector<int>>(input, "first_product");
  const auto agents = field<std::vector<int>>(input, "first_agent");
  const auto column = field<std::vector<int>>(input, "column");
  const auto chosen = field<std::vector<int>>(input, "chosen");
  const int markets = static_cast<int>(products.size()) - 1;
  const int parameters = static_cast<int>(column.size());
  Rcpp::NumericVector delta(products.back());
  Rcpp::NumericVector miss(markets);
  const Rcpp::NumericMatrix jacobian(products.back(), parameters);
  const Rcpp::NumericMatrix choices(static_cast<int>(chosen.size()), 1 + parameters);
  Table attributes(input["attributes"]);
  Table share(input["share"]);
  Table start(input["start"]);
  Table tastes(input["tastes"]);
  Table weight(input["weight"]);
  Table slopes(input["slopes"]);
  Table delta_out(delta);
  Table jacobian_out(jacobian);
  Table choices_out(choices);
  double* miss_out = miss.begin();

  const auto solve = [&](int index) {
    optant::Market market{attributes.rows(products, index),
                          share.rows(products, index),
                          tastes.rows(agents, index),
                          weight.rows(agents, index),
                          slopes.rows(agents, index),
                          column,
                          {}};
    if (!chosen.empty()) {
      market.chosen.assign(chosen.begin() + agents[index], chosen.begin() + agents[index + 1]);
    }
    const optant::MarketSolution solution =
        optant::solve_market(market, start.rows(products, index), tolerance);
    delta_out.rows(products, index) = solution.delta;
    jacobian_out.rows(products, index) = solution.jacobian;
    if (!chosen.empty()) choices_out.rows(agents, index) = solution.choices;
    miss_out[index] = solution.miss;
  };
  const optant::ThreadPool pool(threads);
  pool.expect(markets);
  pool.run(markets, solve);
  return Rcpp::List::create(Rcpp::Named("delta") = delta, Rcpp::Named("miss") = miss,
                            Rcpp::Named("jacobian") = jacobian, Rcpp::Named("choices") = choices);
}
