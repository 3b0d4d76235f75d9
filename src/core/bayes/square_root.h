#pragma once

// Coordinates for the covariance of correlated tastes, as A x A' with a full square A.
//
// In a Cholesky factor, a taste with a small spread can change its correlations only if all later
// rows turn, and everyone's normals with them. A row of A turns alone. Any rotation of A and the
// normals gives the same tastes, so a move that treats all columns alike may start from the
// Cholesky factor.
//
// A prior that lets a spread reach 0 is a funnel about a row of zeros. So a row's coordinates point
// as it does, but are longer by a fixed gap, which makes that point a sphere. They are measured in
// the row's `width`: about its standard deviation given the normals.

#include <algorithm>
#include <cmath>

#include "core/bayes/coordinates.h"

namespace optant {

inline double softplus(double x) { return std::max(x, 0.0) + std::log1p(std::exp(-std::abs(x))); }
inline double inverse_softplus(double x) { return x + std::log(-std::expm1(-x)); }

class SquareRoot {
 public:
  explicit SquareRoot(const FreeMatrix& matrix);

  [[nodiscard]] Index order() const { return matrix_->unit.size(); }
  [[nodiscard]] double unit(Index row) const { return matrix_->unit(row); }
  [[nodiscard]] MatrixXd factor_in(const VectorXd& parameters) const {
    return read_factor(*matrix_, parameters);
  }
  [[nodiscard]] MatrixXd to_point(const VectorXd& parameters) const;

  // Sets `root`, and returns the log prior density of the point, given the errors' size.
  double place(const MatrixXd& point, double size);

  // The gradient at that point of its density plus a function with the slopes `by_root`.
  [[nodiscard]] MatrixXd pull_back(const MatrixXd& by_root) const;
  [[nodiscard]] double slope_by_log_size() const;

  // Writes the Cholesky factor, and gives the rotation that takes people's normals along.
  MatrixXd write(VectorXd& parameters) const;

  // From the precision of a column of the root, that of a column of the point.
  [[nodiscard]] MatrixXd point_precision(const MatrixXd& of_root, const VectorXd& parameters) const;

  VectorXd width;
  MatrixXd root;

 private:
  // A row of the point is so many times as long as the root's, which has this length in widths.
  [[nodiscard]] double stretch(double length) const {
    return softplus(inverse_softplus(length) + gap_) / length;
  }

  const FreeMatrix* matrix_;
  double gap_;
  MatrixXd point_;
  MatrixXd prior_slopes_;  // by the root
};

}  // namespace optant
