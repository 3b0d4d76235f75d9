#include "core/bayes/scalar_prior.h"

#include <algorithm>
#include <cmath>

namespace optant {

double ScalarPrior::log_density(double x, double& slope) const {
  const auto [first, second, third] = setting;
  slope = 0;
  if (!(x > lower && x < upper)) return -HUGE_VAL;
  switch (family) {
    case Family::kFlat:
      break;
    case Family::kNormal:
      slope = (first - x) * precision();
      return slope * (x - first) / 2;
    case Family::kHalfT: {
      const double width = first * second * second + x * x;
      slope = -(first + 1) * x / width;
      return -(first + 1) / 2 * std::log(width);
    }
    case Family::kGamma:
      slope = (first - 1) / x - second;
      return (first - 1) * std::log(x) - second * x;
    case Family::kBeta:
      slope = (first - 1) / x - (second - 1) / (1 - x);
      return (first - 1) * std::log(x) + (second - 1) * std::log1p(-x);
    case Family::kGeneralisedLogistic: {
      const double gap = (second - x) / third;
      slope = ((1 + first) / (1 + std::exp(-gap)) - 1) / third;
      return gap - (1 + first) * (std::max(gap, 0.0) + std::log1p(std::exp(-std::abs(gap))));
    }
    case Family::kSemiFlat:
      if (x < 0) slope = first / second;
      if (x > 1) slope = -first / (1 - first - second);
      return slope * (x < 0 ? x : x - 1);
    case Family::kSims: {
      const double power = std::pow(x, first);
      slope = (first - second - first * power) / x;
      return (first - second) * std::log(x) - power;
    }
  }
  return 0;
}

}  // namespace optant
