#pragma once

#include "core/algebra/dense.h"
#include "core/bayes/random.h"

namespace optant {

// The prior of a covariance matrix L x L': inverse Wishart, or that of Huang and Wand (2013), under
// which each standard deviation is half-t.
struct CovariancePrior {
  bool is_half_t = false;
  double df = 0;
  MatrixXd scale;  // the Wishart's sum of squares, or the half-t's squared scales on the diagonal

  // The density of L's entries, up to a constant; `slopes` gets its derivatives.
  double log_density(const MatrixXd& factor, MatrixXd& slopes) const;

  // Likewise for any square root of the matrix, whose rotation is uniform.
  double log_density_of_root(const MatrixXd& root, MatrixXd& slopes) const;

  // A new L, given the present one and the sum of squares of `count` normal vectors.
  [[nodiscard]] MatrixXd draw_given(const MatrixXd& factor, MatrixXd squares, double count,
                                    Random& random) const;
};

}  // namespace optant
