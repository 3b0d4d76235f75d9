#include "core/algebra/dense.h"

#include <Eigen/Eigenvalues>
#include <cmath>

namespace optant {

MatrixXd cross_product(const MatrixXd& left, const MatrixXd& right) {
  return left.transpose().lazyProduct(right);
}

MatrixXd cholesky(const MatrixXd& matrix) {
  const Index order = matrix.rows();
  MatrixXd upper = MatrixXd::Zero(order, order);
  for (Index column = 0; column < order; ++column) {
    for (Index row = 0; row <= column; ++row) {
      const double rest =
          matrix(row, column) - upper.col(row).head(row).dot(upper.col(column).head(row));
      if (row == column && !(rest > 0)) return MatrixXd::Constant(order, order, NAN);
      upper(row, column) = row == column ? std::sqrt(rest) : rest / upper(row, row);
    }
  }
  return upper.transpose();
}

MatrixXd invert_lower(const MatrixXd& lower) {
  const Index order = lower.rows();
  MatrixXd inverse = MatrixXd::Identity(order, order);
  for (Index column = 0; column < order; ++column) {
    for (Index row = column; row < order; ++row) {
      const double solved = inverse(row, column) /= lower(row, row);
      inverse.col(column).tail(order - row - 1) -= solved * lower.col(row).tail(order - row - 1);
    }
  }
  return inverse;
}

MatrixXd invert_positive(const MatrixXd& matrix) {
  const MatrixXd root = invert_lower(cholesky(matrix));
  return cross_product(root, root);
}

MatrixXd raise_eigenvalues(const MatrixXd& matrix, double least, bool by_size) {
  MatrixXd symmetric = (matrix + matrix.transpose()) / 2;
  if (cholesky(symmetric - least * MatrixXd::Identity(matrix.rows(), matrix.rows())).allFinite()) {
    return symmetric;
  }
  const Eigen::SelfAdjointEigenSolver<MatrixXd> spectrum(symmetric);
  VectorXd values = spectrum.eigenvalues();
  if (by_size) values = values.cwiseAbs();
  const MatrixXd root =
      values.cwiseMax(least).cwiseSqrt().asDiagonal() * spectrum.eigenvectors().transpose();
  return cross_product(root, root);
}

}  // namespace optant
