#pragma once

// The matrix decompositions that the core needs. They are slow to compile, so it is done once.

#include <Eigen/Core>

namespace optant {

using Eigen::ArrayXd;
using Eigen::ArrayXXd;
using Eigen::Index;
using Eigen::MatrixXd;
using Eigen::VectorXd;

// left' x right
MatrixXd cross_product(const MatrixXd& left, const MatrixXd& right);

// The lower Cholesky factor; not a number throughout if the matrix is not positive definite.
MatrixXd cholesky(const MatrixXd& matrix);

MatrixXd invert_lower(const MatrixXd& lower);

// The inverse of a positive definite matrix.
MatrixXd invert_positive(const MatrixXd& matrix);

// The symmetric part of a matrix, with each eigenvalue raised to `least`. If `by_size`, a negative
// one first loses its sign.
MatrixXd raise_eigenvalues(const MatrixXd& matrix, double least, bool by_size);

}  // namespace optant
