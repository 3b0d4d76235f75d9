#include "core/bayes/covariance_prior.h"

#include <cmath>

namespace optant {
namespace {

// The density but for its power of the determinant. Its derivative by the precision is
// -weights / 2.
double log_kernel(const CovariancePrior& prior, const MatrixXd& precision, MatrixXd& weights) {
  weights = prior.scale;
  if (!prior.is_half_t) return -prior.scale.cwiseProduct(precision).sum() / 2;
  const double freedom = prior.df + static_cast<double>(precision.rows());
  const ArrayXd rate =
      prior.df * precision.diagonal().array() + prior.scale.diagonal().array().inverse();
  weights.diagonal() = freedom * prior.df / rate;
  return -freedom / 2 * rate.log().sum();
}

}  // namespace

double CovariancePrior::log_density(const MatrixXd& factor, MatrixXd& slopes) const {
  const auto order = static_cast<double>(factor.rows());
  const MatrixXd inverse = invert_lower(factor);
  const MatrixXd precision = cross_product(inverse, inverse);
  MatrixXd weights;
  double density = log_kernel(*this, precision, weights);
  slopes = cross_product(precision, cross_product(weights, inverse.transpose()));
  for (Index row = 0; row < factor.rows(); ++row) {
    const double power = -df - (is_half_t ? order : 1) - static_cast<double>(row);
    density += power * std::log(factor(row, row));
    slopes(row, row) += power / factor(row, row);
  }
  return density;
}

// The Jacobian from the matrix and a rotation is the root's determinant.
double CovariancePrior::log_density_of_root(const MatrixXd& root, MatrixXd& slopes) const {
  const auto order = static_cast<double>(root.rows());
  const MatrixXd across = root.transpose();
  const MatrixXd factor = cholesky(cross_product(across, across));
  const MatrixXd inverse = invert_lower(factor);
  const MatrixXd precision = cross_product(inverse, inverse);
  const double power = 1 - df - (is_half_t ? order : 1) - order;
  MatrixXd weights;
  const double density = log_kernel(*this, precision, weights);
  const MatrixXd by_log_determinant = cross_product(precision, root);
  slopes = cross_product(precision, cross_product(weights, by_log_determinant)) +
           power * by_log_determinant;
  return density + power * factor.diagonal().array().log().sum();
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
