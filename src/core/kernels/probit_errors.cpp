#include "core/kernels/probit_errors.h"

#include <cmath>
#include <numeric>
#include <utility>

#include "core/base/packed.h"
#include "core/kernels/normal_hazard.h"

namespace optant {

ProbitErrors::ProbitErrors(const KernelSpec& spec, const double* parameters)
    : spec_(spec.probit),
      parameters_(parameters),
      factors_(spec_.factors, parameters),
      errors_(spec_.constant_covariance),
      score_(spec.parameters) {
  if (spec_.serial != Serial::kNone) rho_ = parameters[spec_.rho];
  for (const MatrixTerm& term : spec_.covariance) {
    errors_[term.row * spec_.alternatives + term.column] +=
        term.factor * parameters[term.parameter];
  }
  factors_.add_covariance(errors_);
}

void ProbitErrors::clear() {
  differences_.clear();
  first_.clear();
  variables_.clear();
  exposure_.clear();
}

void ProbitErrors::add(const ErrorDifference& difference, const double* variables) {
  const int row = static_cast<int>(differences_.size());
  const std::size_t width = spec_.taste_columns.size();
  const bool is_linked = spec_.serial != Serial::kNone || width > 0;
  const bool continues =
      row > 0 && (is_linked || differences_.back().situation == difference.situation);
  first_.push_back(continues ? first_.back() : row);
  differences_.push_back(difference);
  variables_.insert(variables_.end(), variables, variables + width);
  exposure_.resize(variables_.size());
  for (const MatrixTerm& term : spec_.tastes) {
    exposure_[row * width + term.column] += variables[term.row] * parameters_[term.parameter];
  }
}

double ProbitErrors::of_errors(int one, int other) const {
  if (spec_.alternatives == 0) return one == other ? 0.5 : 0;
  return errors_[one * spec_.alternatives + other];
}

double ProbitErrors::of_differences(const ErrorDifference& one,
                                    const ErrorDifference& other) const {
  return of_errors(one.rival, other.rival) - of_errors(one.rival, other.base) -
         of_errors(one.base, other.rival) + of_errors(one.base, other.base);
}

double ProbitErrors::persistence(const ErrorDifference& one, const ErrorDifference& other) const {
  if (one.situation == other.situation) return 1;
  return spec_.serial == Serial::kAutoregressive
             ? std::pow(rho_, std::abs(one.period - other.period))
             : rho_;
}

double ProbitErrors::covariance(int row, int column) const {
  const std::size_t width = spec_.taste_columns.size();
  double total = persistence(differences_[row], differences_[column]) *
                 of_differences(differences_[row], differences_[column]);
  for (std::size_t taste = 0; taste < width; ++taste) {
    total += exposure_[row * width + taste] * exposure_[column * width + taste];
  }
  return total;
}

Triangle ProbitErrors::factorise() {
  const int order = static_cast<int>(differences_.size());
  factor_.assign(packed_size(order), 0);
  for (int row = 0; row < order; ++row) {
    double* line = factor_.data() + packed_size(row);
    for (int column = first_[row]; column <= row; ++column) {
      const double* above = factor_.data() + packed_size(column);
      double rest = covariance(row, column);
      for (int k = first_[row]; k < column; ++k) rest -= line[k] * above[k];
      line[column] = column == row ? std::sqrt(rest) : rest / above[column];
    }
  }
  return {order, factor_.data(), first_.data()};
}

// A Cholesky factorisation that picks its pivots. `utility` takes on the errors' expected values.
std::vector<double> ProbitErrors::find_order(std::vector<double> utility) const {
  // Rounding must not decide between equal bounds.
  constexpr double kTie = 1e-9;
  const std::size_t size = differences_.size();
  std::vector<int> order(size);
  std::iota(order.begin(), order.end(), 0);
  std::vector<double> variance(size);
  for (const int row : order) variance[row] = covariance(row, row);
  const auto bound = [&](int row) { return -utility[row] / std::sqrt(variance[row]); };
  std::vector<std::vector<double>> lines(size);
  for (std::size_t place = 0; place < size; ++place) {
    std::size_t end = place + 1;
    for (; end < size && first_[end] == first_[place]; ++end) {
      if (bound(order[end]) < bound(order[place]) - kTie) std::swap(order[place], order[end]);
    }
    const int pivot = order[place];
    const double expected = -normal_hazard(bound(pivot));
    for (std::size_t later = place + 1; later < end; ++later) {
      const int row = order[later];
      const double settled =
          std::inner_product(lines[row].begin(), lines[row].end(), lines[pivot].begin(), 0.0);
      const double entry = (covariance(row, pivot) - settled) / std::sqrt(variance[pivot]);
      lines[row].push_back(entry);
      variance[row] -= entry * entry;
      utility[row] += entry * expected;
    }
  }
  return {order.begin(), order.end()};
}

// Runs factorise() backwards.
const std::vector<double>& ProbitErrors::pull_back(std::vector<double>& by_factor) {
  score_.assign(score_.size(), 0);
  by_errors_.assign(errors_.size(), 0);
  by_exposure_.assign(exposure_.size(), 0);
  const int order = static_cast<int>(differences_.size());
  for (int row = order - 1; row >= 0; --row) {
    const double* line = factor_.data() + packed_size(row);
    double* by_line = by_factor.data() + packed_size(row);
    for (int column = row; column >= first_[row]; --column) {
      const double* above = factor_.data() + packed_size(column);
      double* by_above = by_factor.data() + packed_size(column);
      const double amount = by_line[column] / above[column] / (column == row ? 2 : 1);
      if (column < row) by_above[column] -= amount * line[column];
      for (int k = first_[row]; k < column; ++k) {
        by_line[k] -= amount * above[k];
        by_above[k] -= amount * line[k];
      }
      pull_back_entry(row, column, amount);
    }
  }
  for (const MatrixTerm& term : spec_.covariance) {
    score_[term.parameter] += term.factor * by_errors_[term.row * spec_.alternatives + term.column];
  }
  factors_.pull_back(by_errors_, score_);
  const std::size_t width = spec_.taste_columns.size();
  for (const MatrixTerm& term : spec_.tastes) {
    for (int row = 0; row < order; ++row) {
      score_[term.parameter] +=
          variables_[row * width + term.row] * by_exposure_[row * width + term.column];
    }
  }
  return score_;
}

void ProbitErrors::pull_back_entry(int row, int column, double amount) {
  const ErrorDifference& one = differences_[row];
  const ErrorDifference& other = differences_[column];
  const std::size_t width = spec_.taste_columns.size();
  for (std::size_t taste = 0; taste < width; ++taste) {
    by_exposure_[row * width + taste] += amount * exposure_[column * width + taste];
    by_exposure_[column * width + taste] += amount * exposure_[row * width + taste];
  }
  if (spec_.serial != Serial::kNone && one.situation != other.situation) {
    const double gap =
        spec_.serial == Serial::kAutoregressive ? std::abs(one.period - other.period) : 1;
    score_[spec_.rho] += amount * gap * std::pow(rho_, gap - 1) * of_differences(one, other);
  }
  if (spec_.alternatives == 0) return;
  const double scaled = amount * persistence(one, other);
  by_errors_[one.rival * spec_.alternatives + other.rival] += scaled;
  by_errors_[one.rival * spec_.alternatives + other.base] -= scaled;
  by_errors_[one.base * spec_.alternatives + other.rival] -= scaled;
  by_errors_[one.base * spec_.alternatives + other.base] += scaled;
}

}  // namespace optant
