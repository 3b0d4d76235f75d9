#pragma once

#include <vector>

#include "core/kernels/factor_errors.h"

namespace optant {

// One situation under errors with factors. Let x be the chosen alternative's own term over its
// standard deviation, and then the factors. Given x, each rival loses by itself: if a standard
// normal lies below its *bound*, which is its *line* of numbers times (1, x).
//
// Derivatives by the lines are carried back in two steps. An alternative's *inputs* are its utility
// and its values, with the chosen one last. The *locals* are the rivals' utilities, and then the
// kernel's parameters.
class FactorBounds {
 public:
  FactorBounds(const KernelSpec& spec, const double* parameters);

  // The utilities are less that of the chosen alternative.
  void set(int chosen, int rivals, const int* labels, const double* utility);

  [[nodiscard]] const FactorErrors& errors() const { return errors_; }
  [[nodiscard]] int rivals() const { return static_cast<int>(labels_.size()) - 1; }
  [[nodiscard]] int width() const { return errors_.width() + 1; }  // of a line
  [[nodiscard]] const double* line(int rival) const {
    return lines_.data() + static_cast<std::size_t>(rival) * width();
  }

  // The mean of x given the choice, and then the packed Cholesky factor of its covariance; both
  // approximate, by expectation propagation (Minka 2001).
  [[nodiscard]] std::vector<double> locate() const;

  // From the gradient by the lines to that by the locals.
  const std::vector<double>& pull_back(const std::vector<double>& by_lines);
  // Likewise for the Hessian, after its gradient. It takes a full matrix, and gives a packed one.
  // The reference's variance must be a parameter.
  const std::vector<double>& pull_back_hessian(const std::vector<double>& by_lines,
                                               const std::vector<double>& hessian);

 private:
  // The derivative of an input by a local.
  struct Link {
    int input;
    int local;
    double amount;
  };

  [[nodiscard]] int inputs() const { return static_cast<int>(labels_.size()) * width(); }
  void link_inputs();
  void to_inputs(const double* by_lines, double* by_inputs, std::size_t stride) const;
  void add_curvature_of_lines(const std::vector<double>& by_lines);

  FactorErrors errors_;
  int parameters_;
  std::vector<int> labels_;
  std::vector<double> inverse_sd_;  // of each alternative's own term
  std::vector<double> lines_;
  std::vector<Link> links_;
  std::vector<double> by_inputs_;
  std::vector<double> by_locals_;
  std::vector<double> halfway_;        // inputs x the lines' numbers
  std::vector<double> input_hessian_;  // full
  std::vector<double> local_hessian_;
};

}  // namespace optant
