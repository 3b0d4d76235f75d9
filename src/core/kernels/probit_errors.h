#pragma once

#include <vector>

#include "core/kernels/factor_errors.h"
#include "core/model/kernel_spec.h"

namespace optant {

// A rival's error less that of its situation's base.
struct ErrorDifference {
  int rival;
  int base;
  int situation;
  double period;
};

// A lower triangular matrix, packed; row i is zero before column first[i].
struct Triangle {
  int order;
  const double* values;
  const int* first;
};

// The covariance of some differences of errors, normal tastes included (Train 2009, sections 5.2,
// 5.3 and 5.5); its Cholesky factor; and derivatives by that factor, carried back to the
// parameters.
class ProbitErrors {
 public:
  ProbitErrors(const KernelSpec& spec, const double* parameters);

  void clear();
  // `variables` are the differences in the columns whose tastes are normal.
  void add(const ErrorDifference& difference, const double* variables);
  Triangle factorise();

  // The differences' numbers, in a good order for GHK: next comes the one that is least likely to
  // stay below minus its utility, if the earlier ones have their expected values (Gibson, Glasbey
  // and Elston 1994). Those that are independent of each other stay apart.
  [[nodiscard]] std::vector<double> find_order(std::vector<double> utility) const;

  // The derivatives by the kernel's parameters. `by_factor` is packed, and is overwritten.
  const std::vector<double>& pull_back(std::vector<double>& by_factor);

 private:
  [[nodiscard]] double of_errors(int one, int other) const;
  [[nodiscard]] double of_differences(const ErrorDifference& one,
                                      const ErrorDifference& other) const;
  [[nodiscard]] double persistence(const ErrorDifference& one, const ErrorDifference& other) const;
  [[nodiscard]] double covariance(int row, int column) const;
  void pull_back_entry(int row, int column, double amount);

  const ProbitSpec& spec_;
  const double* parameters_;
  FactorErrors factors_;
  double rho_ = 0;
  std::vector<double> errors_;  // alternatives x alternatives
  std::vector<ErrorDifference> differences_;
  std::vector<int> first_;
  std::vector<double> variables_;  // differences x columns
  std::vector<double> exposure_;   // differences x columns: to each independent normal taste
  std::vector<double> factor_;
  std::vector<double> score_;
  std::vector<double> by_errors_;
  std::vector<double> by_exposure_;
};

}  // namespace optant
