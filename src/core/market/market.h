#pragma once
// Market shares under random tastes, and the constants that reproduce them (Train 2009, section
// 13.2). Agent i's utility from product j is delta_j + x_j' taste_i, and from the outside good 0.

#include <vector>

#include "core/algebra/dense.h"

namespace optant {

struct Market {
  MatrixXd attributes;  // products x columns with tastes that vary
  VectorXd share;
  MatrixXd tastes;          // agents x columns
  VectorXd weight;          // by agent; they add to 1
  MatrixXd taste_slopes;    // agents x parameters: the derivative of the one taste that each moves
  std::vector<int> column;  // by parameter: which taste that is
  std::vector<int> chosen;  // by agent: a product, or -1 for the outside good; may be empty
};

struct MarketSolution {
  VectorXd delta;
  double miss = 0;    // the largest error in a log share
  MatrixXd jacobian;  // of delta: products x parameters
  // By agent: the probability of what was chosen, and then its derivative by each parameter.
  MatrixXd choices;
};

// Stops when `miss` is below `tolerance`, or gives up. The caller must look at `miss`.
MarketSolution solve_market(const Market& market, const VectorXd& start, double tolerance);

}  // namespace optant
