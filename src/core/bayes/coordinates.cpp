#include "core/bayes/coordinates.h"

#include <cmath>

namespace optant {
namespace {

template <class Action>
void for_each_cell(const FreeMatrix& matrix, const Action& action) {
  Index cell = 0;
  for (Index column = 0; column < matrix.unit.size(); ++column) {
    for (Index row = column; row < matrix.unit.size(); ++row) action(cell++, row, column);
  }
}

Index cells(const FreeMatrix& matrix) { return static_cast<Index>(matrix.members.size()); }

// A scalar's value, its derivative by the coordinate, and the derivative of that one's log.
struct Mapped {
  double value;
  double slope;
  double bend;
};

double lower_bound(const FreeScalar& scalar, const VectorXd& parameters) {
  return scalar.after == FreeScalar::kNone ? scalar.prior.lower : parameters(scalar.after);
}

bool is_boxed(const FreeScalar& scalar) {
  return scalar.after == FreeScalar::kNone && std::isfinite(scalar.prior.upper);
}

Mapped map_scalar(const FreeScalar& scalar, double coordinate, const VectorXd& parameters) {
  const double lower = lower_bound(scalar, parameters);
  if (!std::isfinite(lower)) return {coordinate / scalar.unit, 1 / scalar.unit, 0};
  if (!is_boxed(scalar)) {
    const double gap = std::exp(coordinate) / scalar.unit;
    return {lower + gap, gap, 1};
  }
  const double share = 1 / (1 + std::exp(-coordinate));
  const double gap = (scalar.prior.upper - lower) * share;
  return {lower + gap, gap * (1 - share), 1 - 2 * share};
}

// The factor that the prior is on, from the matrix's own coordinates. Of a probit's errors, an
// entry is measured against its row's diagonal, and that against the first.
MatrixXd factor_at(const FreeMatrix& matrix, const double* own) {
  MatrixXd factor = MatrixXd::Zero(matrix.unit.size(), matrix.unit.size());
  for_each_cell(matrix, [&](Index cell, Index row, Index column) {
    factor(row, column) = (row == column ? std::exp(own[cell]) : own[cell]) / matrix.unit(row);
  });
  for (Index row = 1; matrix.is_errors && row < factor.rows(); ++row) {
    factor(row, row) *= factor(0, 0);
    factor.row(row).head(row) *= factor(row, row);
  }
  return factor;
}

// The power of a diagonal entry in the Jacobian of factor_at().
double jacobian_power(const FreeMatrix& matrix, Index row) {
  return matrix.is_errors ? static_cast<double>(row + 1) : 1;
}

// The derivative of a matrix's log prior by the log of the errors' size.
double slope_by_size(const FreeMatrix& matrix, const VectorXd& parameters, double size) {
  if (matrix.relative_rows.empty()) return 0;
  const MatrixXd factor = read_factor(matrix, parameters);
  MatrixXd slopes;
  matrix.prior_at(size).log_density(factor, slopes);
  double slope = 0;
  for (const Index row : matrix.relative_rows) {
    slope -= slopes.row(row).dot(factor.row(row)) + static_cast<double>(row + 1);
  }
  return slope;
}

double divisor_base(const Divisor& divisor, const VectorXd& parameters, double size) {
  return divisor.by == Divisor::kBySize ? size : parameters(divisor.by);
}

void pull_back_matrix(const FreeMatrix& matrix, const double* own, const VectorXd& by_parameter,
                      double by_log_scale, double size, double* gradient) {
  const MatrixXd factor = factor_at(matrix, own);
  MatrixXd slopes;
  matrix.prior_at(size).log_density(factor, slopes);
  MatrixXd by_own = MatrixXd::Zero(factor.rows(), factor.rows());
  for_each_cell(matrix, [&](Index cell, Index row, Index column) {
    if (row == column) slopes(row, row) += jacobian_power(matrix, row) / factor(row, row);
    if (matrix.members[cell] >= 0) by_own(row, column) = by_parameter(matrix.members[cell]);
    by_log_scale += slopes(row, column) * factor(row, column);
  });
  if (!matrix.is_errors) {
    return for_each_cell(matrix, [&](Index cell, Index row, Index column) {
      gradient[cell] = (slopes(row, column) + by_own(row, column)) *
                       (row == column ? factor(row, row) : 1 / matrix.unit(row));
    });
  }
  slopes += cross_product(by_own + by_own.transpose(), factor) / (factor(0, 0) * factor(0, 0));
  for_each_cell(matrix, [&](Index cell, Index row, Index column) {
    gradient[cell] = row == column ? slopes.row(row).dot(factor.row(row))
                                   : slopes(row, column) * factor(row, row);
  });
  gradient[0] = by_log_scale;
}

}  // namespace

ScalarPrior FreeScalar::prior_at(double size) const {
  ScalarPrior own = prior;
  if (relation == Relation::kLogRatio) own.setting[0] += std::log(size);
  if (relation == Relation::kRatio) own.setting = {size * own.setting[0], size * own.setting[1], 0};
  return own;
}

CovariancePrior FreeMatrix::prior_at(double size) const {
  CovariancePrior own = prior;
  for (const Index row : relative_rows) own.scale(row, row) *= size * size;
  return own;
}

MatrixXd read_factor(const FreeMatrix& matrix, const VectorXd& parameters) {
  MatrixXd values = MatrixXd::Zero(matrix.unit.size(), matrix.unit.size());
  for_each_cell(matrix, [&](Index cell, Index row, Index column) {
    values(row, column) = matrix.members[cell] < 0 ? 1 : parameters(matrix.members[cell]);
  });
  return matrix.is_errors ? cholesky(values.transpose()) : values;
}

void write_factor(const FreeMatrix& matrix, const MatrixXd& factor, VectorXd& parameters) {
  for_each_cell(matrix, [&](Index cell, Index row, Index column) {
    if (matrix.members[cell] < 0) return;
    parameters(matrix.members[cell]) =
        matrix.is_errors ? factor.row(row).dot(factor.row(column)) / (factor(0, 0) * factor(0, 0))
                         : factor(row, column);
  });
}

Index Coordinates::size() const {
  std::size_t count = scalars.size();
  for (const FreeMatrix& matrix : matrices) count += matrix.members.size();
  for (const FreeShares& set : shares) count += set.members.size() - 1;
  return static_cast<Index>(count);
}

double Coordinates::error_scale(const VectorXd& point) const {
  auto next = static_cast<Index>(scalars.size());
  for (const FreeMatrix& matrix : matrices) {
    if (matrix.is_errors) return std::exp(point(next));
    next += cells(matrix);
  }
  return 1;
}

VectorXd Coordinates::from_parameters(VectorXd parameters, double error_scale) const {
  const double of_errors = error_size.at(parameters);
  for (const Divisor& divisor : divisors) {
    parameters(divisor.parameter) /=
        std::pow(divisor_base(divisor, parameters, of_errors), divisor.power);
  }
  VectorXd point(size());
  double* next = point.data();
  for (const FreeScalar& scalar : scalars) {
    const double value = parameters(scalar.parameter);
    const double gap = value - lower_bound(scalar, parameters);
    *next++ = std::isinf(gap) ? value * scalar.unit
                              : std::log(is_boxed(scalar) ? gap / (scalar.prior.upper - value)
                                                          : gap * scalar.unit);
  }
  for (const FreeMatrix& matrix : matrices) {
    MatrixXd factor = matrix.unit.asDiagonal() * read_factor(matrix, parameters);
    if (matrix.is_errors) factor(0, 0) = error_scale;
    for_each_cell(matrix, [&](Index /*cell*/, Index row, Index column) {
      *next++ = row == column ? std::log(factor(row, row))
                              : factor(row, column) / (matrix.is_errors ? factor(row, row) : 1);
    });
  }
  for (const FreeShares& set : shares) {
    for (std::size_t place = 0; place + 1 < set.members.size(); ++place) {
      *next++ = std::log(parameters(set.members[place]) / parameters(set.members.back()));
    }
  }
  return point;
}

double Coordinates::to_parameters(const VectorXd& point, VectorXd& parameters) const {
  parameters = held;
  double density = 0;
  const double* next = point.data();
  for (const FreeScalar& scalar : scalars) {
    const Mapped mapped = map_scalar(scalar, *next++, parameters);
    parameters(scalar.parameter) = mapped.value;
    if (std::isfinite(lower_bound(scalar, parameters))) density += std::log(mapped.slope);
  }
  std::vector<MatrixXd> factors;
  for (const FreeMatrix& matrix : matrices) {
    write_factor(matrix, factors.emplace_back(factor_at(matrix, next)), parameters);
    next += cells(matrix);
  }
  const double of_errors = error_size.at(parameters);
  const double log_size = std::log(of_errors);
  density += error_size.log_prior(parameters);
  for (std::size_t place = 0; place < matrices.size(); ++place) {
    const FreeMatrix& matrix = matrices[place];
    const MatrixXd& factor = factors[place];
    MatrixXd unused;
    density += matrix.prior_at(of_errors).log_density(factor, unused) -
               static_cast<double>(matrix.relative_rows.size()) * log_size;
    for (Index row = 0; row < factor.rows(); ++row) {
      density += jacobian_power(matrix, row) * std::log(factor(row, row));
    }
  }
  for (const Divisor& divisor : divisors) {
    const double log_factor =
        divisor.power * std::log(divisor_base(divisor, parameters, of_errors));
    parameters(divisor.parameter) *= std::exp(log_factor);
    density += log_factor;
  }
  const double scale = error_scale(point);
  for (const FreeScalar& scalar : scalars) {
    density += scalar.prior_at(of_errors).log_density((scalar.is_scaled ? scale : 1) *
                                                      parameters(scalar.parameter));
    if (scalar.is_scaled) density += std::log(scale);
    if (scalar.relation == Relation::kRatio) density -= log_size;
  }
  for (const FreeShares& set : shares) {
    double total = 0;
    for (const int member : set.members) {
      total += parameters(member) = member == set.members.back() ? 1 : std::exp(*next++);
    }
    for (const int member : set.members) {
      density += std::log(parameters(member) *= set.total / total);
    }
  }
  return density;
}

VectorXd Coordinates::pull_back(const VectorXd& point, const VectorXd& parameters,
                                VectorXd by_parameter, double by_log_size) const {
  const double scale = error_scale(point);
  const double of_errors = error_size.at(parameters);
  double by_log_scale = 0;
  for (const FreeScalar& scalar : scalars) {
    const double factor = scalar.is_scaled ? scale : 1;
    double slope = 0;
    scalar.prior_at(of_errors).log_density(factor * parameters(scalar.parameter), slope);
    by_parameter(scalar.parameter) += factor * slope;
    if (scalar.is_scaled) by_log_scale += 1 + factor * slope * parameters(scalar.parameter);
    if (scalar.relation == Relation::kRatio)
      by_log_size -= 1 + slope * parameters(scalar.parameter);
    if (scalar.relation == Relation::kLogRatio) by_log_size -= slope;
  }
  for (const FreeMatrix& matrix : matrices)
    by_log_size += slope_by_size(matrix, parameters, of_errors);
  for (const Divisor& divisor : divisors) {
    const double by_log =
        divisor.power * (1 + by_parameter(divisor.parameter) * parameters(divisor.parameter));
    if (divisor.by == Divisor::kBySize) {
      by_log_size += by_log;
    } else {
      by_parameter(divisor.by) += by_log / parameters(divisor.by);
    }
  }
  error_size.pull_back(parameters, by_log_size, by_parameter);
  for (const Divisor& divisor : divisors) {
    by_parameter(divisor.parameter) *=
        std::pow(divisor_base(divisor, parameters, of_errors), divisor.power);
  }

  VectorXd gradient(point.size());
  auto next = static_cast<Index>(scalars.size());
  for (Index place = next - 1; place >= 0; --place) {
    const FreeScalar& scalar = scalars[place];
    const Mapped mapped = map_scalar(scalar, point(place), parameters);
    gradient(place) = by_parameter(scalar.parameter) * mapped.slope + mapped.bend;
    if (scalar.after != FreeScalar::kNone) {
      by_parameter(scalar.after) += by_parameter(scalar.parameter);
    }
  }
  for (const FreeMatrix& matrix : matrices) {
    pull_back_matrix(matrix, point.data() + next, by_parameter, by_log_scale, of_errors,
                     gradient.data() + next);
    next += cells(matrix);
  }
  for (const FreeShares& set : shares) {
    double total = 0;
    for (const int member : set.members) total += 1 + by_parameter(member) * parameters(member);
    for (std::size_t place = 0; place + 1 < set.members.size(); ++place) {
      const int member = set.members[place];
      gradient(next++) = 1 + (by_parameter(member) - total / set.total) * parameters(member);
    }
  }
  return gradient;
}

}  // namespace optant
