#pragma once

#include <array>

#include "core/model/kernel_spec.h"

namespace optant {

// Errors that are loadings times common standard normal factors, plus independent normal terms.
// An alternative's *values* are the variance of its own term, and then its loadings. Unless the
// reference's variance is a parameter, it gives the difference from the first rival a variance
// of 1.
class FactorErrors {
 public:
  // A value's derivative by one of the kernel's parameters.
  struct Slope {
    int parameter = Setting::kConstant;
    double amount = 0;
  };

  FactorErrors(const FactorSpec& spec, const double* parameters);

  [[nodiscard]] int width() const { return spec_.count + 1; }
  [[nodiscard]] const double* values(int alternative) const {
    return values_.data() + static_cast<std::size_t>(alternative) * width();
  }
  // Those that are not in use have no parameter.
  [[nodiscard]] std::array<Slope, 2> slopes(int alternative, int value) const;

  // Adds the covariance to a matrix of alternatives by alternatives.
  void add_covariance(std::vector<double>& covariance) const;
  // From derivatives by that matrix, adds those by the parameters.
  void pull_back(const std::vector<double>& by_covariance, std::vector<double>& score) const;

 private:
  [[nodiscard]] int alternatives() const { return static_cast<int>(values_.size()) / width(); }
  [[nodiscard]] bool is_implied() const { return !setting(spec_.reference, 0).is_parameter(); }
  [[nodiscard]] const Setting& setting(int alternative, int value) const {
    return spec_.values[alternative * width() + value];
  }

  const FactorSpec& spec_;
  std::vector<double> values_;
};

}  // namespace optant
