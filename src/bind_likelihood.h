#pragma once

// What the bindings of models share, beyond what needs no Eigen.

#include "bindings.h"
#include "core/algebra/dense.h"

namespace optant {

Model read_model(const Rcpp::List& input);

Rcpp::NumericVector to_r(const Eigen::VectorXd& vector);
Rcpp::NumericMatrix to_r(const Eigen::MatrixXd& matrix);

}  // namespace optant
