#pragma once

#include "core/simd/math.h"
#include "core/simd/normal.h"

namespace optant::OPTANT_LEVEL {

// A standard normal that must lie below a bound, however far out in the tail the bound is.
class NormalBelow {
 public:
  OPTANT_INLINE explicit NormalBelow(Vec bound)
      : bound_(bound), tail_(scaled_normal_tail(abs(bound))), is_far_(any_above(-bound, kFar)) {
    const Vec bell = half_square_exp(bound);
    factor = bound < 0 ? bell * tail_ : 1 - bell * tail_;
    hazard = kNormalDensityAtZero * bell / factor;
    if (!is_far_) return;
    factor = bound < -kFar ? tail_ : factor;
    hazard = bound < -kFar ? kNormalDensityAtZero / tail_ : hazard;
    log_factor = bound < -kFar ? -0.5 * bound * bound : Vec{};
  }

  [[nodiscard]] Vec log_probability() const { return log(factor) + log_factor; }

  // The value at the share `unit` of its distribution; `slope` gets its derivative by the bound.
  OPTANT_INLINE Vec draw(Vec unit, Vec& slope) const {
    const Vec value = normal_quantile(unit * factor);
    slope = unit * exp_or_zero(min(0.5 * (value - bound_) * (value + bound_), splat(700)));
    return is_far_ ? draw_far(unit, value, slope) : value;
  }

  // The probability is factor x exp(log_factor), and `hazard` is the derivative of its log.
  Vec factor{};
  Vec log_factor{};
  Vec hazard{};

 private:
  static constexpr double kFar = 30;

  // Solves tail(x) exp(-x^2 / 2) = unit x probability; each round gains three digits.
  Vec draw_far(Vec unit, Vec near_value, Vec& slope) const {
    const Vec square = bound_ * bound_ - 2 * log(unit);
    Vec depth = sqrt(square);
    Vec ratio{};
    for (int round = 0; round < 5; ++round) {
      ratio = scaled_normal_tail(depth) / tail_;
      depth = sqrt(max(square + 2 * log(ratio), Vec{}));
    }
    slope = bound_ < -kFar ? ratio : slope;
    return bound_ < -kFar ? -depth : near_value;
  }

  Vec bound_;
  Vec tail_;
  bool is_far_;
};

}  // namespace optant::OPTANT_LEVEL
