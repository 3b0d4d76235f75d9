#include "core/bayes/covariance_prior.h"

#include <cmath>

namespace optant {

double CovariancePrior::log_density(const MatrixXd& factor, MatrixXd& slopes) const {
  const auto order = static_cast<double>(factor.rows());
  const MatrixXd inverse = invert_lower(factor);
  const MatrixXd precision = cross_product(inverse, inverse);

  // For both, the density's derivative by the precision is -weights / 2.
  MatrixXd weights = scale;
  double density = -scale.cwiseProduct(precision).sum() / 2;
  if (is_half_t) {
    const ArrayXd rate = df * precision.diagonal().array() + scale.diagonal().array().inverse();
    weights.diagonal() = (df + order) * df / rate;
    density = -(df + order) / 2 * rate.log().sum();
  }
  slopes = cross_product(precision, cross_product(weights, inverse.transpose()));
  for (Index row = 0; row < factor.rows(); ++row) {
    const double power = -df - (is_half_t ? order : 1) - static_cast<double>(row);
    density += power * std::log(factor(row, row));
    slopes(row, row) += power / factor(row, row);
  }
  return density;
}

MatrixXd CovariancePrior::draw_given(const MatrixXd& factor, MatrixXd squares, double count,
                                     Random& random) const {
  const Index order = factor.rows();
  double freedom = df + count;
  if (is_half_t) {
    // It is an inverse Wishart whose scales are random, and they are drawn first.
    const VectorXd precision = invert_lower(factor).colwise().squaredNorm();
    for (Index row = 0; row < order; ++row) {
      squares(row, row) += 2 * df * random.gamma((df + static_cast<double>(order)) / 2) /
                           (df * precision(row) + 1 / scale(row, row));
    }
    freedom += static_cast<double>(order - 1);
  } else {
    squares += scale;
  }

  // Bartlett's decomposition, in reverse order, so that the result is lower triangular.
  MatrixXd bartlett = random.normals(order, order).matrix().triangularView<Eigen::Lower>();
  for (Index row = 0; row < order; ++row) {
    bartlett(row, row) =
        std::sqrt(2 * random.gamma((freedom - static_cast<double>(order - 1 - row)) / 2));
  }
  return cholesky(squares).lazyProduct(invert_lower(bartlett));
}

}  // namespace optant
