#include "core/kernels/factor_errors.h"

namespace optant {

FactorErrors::FactorErrors(const FactorSpec& spec, const double* parameters) : spec_(spec) {
  if (spec.count == 0) return;
  values_.reserve(spec.values.size());
  for (const Setting& value : spec.values) values_.push_back(value.at(parameters));
  if (!is_implied()) return;
  const double* rival = values(spec.first_rival);
  values_[static_cast<std::size_t>(spec.reference) * width()] = 1 - rival[0] - rival[1] * rival[1];
}

std::array<FactorErrors::Slope, 2> FactorErrors::slopes(int alternative, int value) const {
  if (alternative != spec_.reference || value > 0 || !is_implied()) {
    return {Slope{setting(alternative, value).parameter, 1}, Slope{}};
  }
  return {Slope{setting(spec_.first_rival, 0).parameter, -1},
          Slope{setting(spec_.first_rival, 1).parameter, -2 * values(spec_.first_rival)[1]}};
}

void FactorErrors::add_covariance(std::vector<double>& covariance) const {
  const int size = alternatives();
  for (int one = 0; one < size; ++one) {
    covariance[one * size + one] += values(one)[0];
    for (int other = 0; other < size; ++other) {
      for (int value = 1; value < width(); ++value) {
        covariance[one * size + other] += values(one)[value] * values(other)[value];
      }
    }
  }
}

void FactorErrors::pull_back(const std::vector<double>& by_covariance,
                             std::vector<double>& score) const {
  const int size = alternatives();
  for (int one = 0; one < size; ++one) {
    for (int value = 0; value < width(); ++value) {
      double by_value = value == 0 ? by_covariance[one * size + one] : 0;
      for (int other = 0; value > 0 && other < size; ++other) {
        by_value += (by_covariance[one * size + other] + by_covariance[other * size + one]) *
                    values(other)[value];
      }
      for (const Slope& slope : slopes(one, value)) {
        if (slope.parameter != Setting::kConstant) {
          score[slope.parameter] += slope.amount * by_value;
        }
      }
    }
  }
}

}  // namespace optant
