#include "core/bayes/square_root.h"

namespace optant {
namespace {

// The length of a row of the root, in widths, by that of the point's row.
struct Length {
  Length(double of_point, double gap)
      : value(softplus(inverse_softplus(of_point) - gap)),
        slope(std::expm1(-value) / std::expm1(-of_point)) {}

  double value;
  double slope;
};

}  // namespace

// The prior of a row's direction has a precision of some 3 for each other row. With this gap the
// prior holds a short row about as firmly as the data hold a long one.
SquareRoot::SquareRoot(const FreeMatrix& matrix)
    : width(matrix.unit.cwiseInverse()),
      matrix_(&matrix),
      gap_(std::sqrt(3 * static_cast<double>(order() - 1))) {}

MatrixXd SquareRoot::to_point(const VectorXd& parameters) const {
  MatrixXd point = factor_in(parameters);
  for (Index row = 0; row < order(); ++row) {
    point.row(row) *= stretch(point.row(row).norm() / width(row)) / width(row);
  }
  return point;
}

double SquareRoot::place(const MatrixXd& point, double size) {
  root = point_ = point;
  double density = -static_cast<double>(matrix_->relative_rows.size()) * std::log(size);
  for (Index row = 0; row < order(); ++row) {
    const double radius = point.row(row).norm();
    const Length length(radius, gap_);
    root.row(row) *= width(row) * length.value / radius;
    density +=
        static_cast<double>(order() - 1) * std::log(length.value / radius) + std::log(length.slope);
  }
  return density + matrix_->prior_at(size).log_density_of_root(root, prior_slopes_);
}

MatrixXd SquareRoot::pull_back(const MatrixXd& by_root) const {
  MatrixXd gradient = by_root + prior_slopes_;
  for (Index row = 0; row < order(); ++row) {
    const double radius = point_.row(row).norm();
    const Length length(radius, gap_);
    const double shrinkage = length.value / radius;
    const double outwards = width(row) * gradient.row(row).dot(point_.row(row)) / radius;
    const double of_jacobian =
        static_cast<double>(order() - 1) * (length.slope / length.value - 1 / radius) +
        length.slope / std::expm1(length.value) - 1 / std::expm1(radius);
    const double along = (length.slope - shrinkage) * outwards + of_jacobian;
    gradient.row(row) =
        shrinkage * width(row) * gradient.row(row) + along / radius * point_.row(row);
  }
  return gradient;
}

// The size only scales the rows whose prior is relative to it.
double SquareRoot::slope_by_log_size() const {
  double slope = 0;
  for (const Index row : matrix_->relative_rows) {
    slope -= prior_slopes_.row(row).dot(root.row(row)) + static_cast<double>(order());
  }
  return slope;
}

MatrixXd SquareRoot::write(VectorXd& parameters) const {
  const MatrixXd across = root.transpose();
  const MatrixXd factor = cholesky(cross_product(across, across));
  write_factor(*matrix_, factor, parameters);
  return cross_product(root, invert_lower(factor).transpose());
}

// The gap weakens the ties between rows. What it takes from the diagonal, the prior gives back.
MatrixXd SquareRoot::point_precision(const MatrixXd& of_root, const VectorXd& parameters) const {
  const MatrixXd factor = factor_in(parameters);
  MatrixXd precision = of_root;
  for (Index row = 0; row < order(); ++row) {
    const double slope = width(row) / stretch(factor.row(row).norm() / width(row));
    precision.row(row) *= slope;
    precision.col(row) *= slope;
    precision(row, row) = 1;
  }
  return precision;
}

}  // namespace optant
