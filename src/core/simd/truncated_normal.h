#pragma once

#include "core/simd/math.h"
#include "core/simd/normal.h"

namespace optant::OPTANT_LEVEL {

// A standard normal that must lie below a bound, however far out in the tail the bound is.
class NormalBelow {
 public:
  // Leaves it unset, for an array that is filled later.
  NormalBelow() = default;

  OPTANT_INLINE explicit NormalBelow(Vec bound)
      : bound_(bound), tail_(scaled_normal_tail(abs(bound))), is_far_(any_above(-bound, kFar)) {
    const Vec bell = half_square_exp(bound);
    factor = bound < 0 ? bell * tail_ : 1 - bell * tail_;
    hazard = kNormalDensityAtZero * bell / factor;
    log_factor = Vec{};
    if (!is_far_) return;
    factor = bound < -kFar ? tail_ : factor;
    hazard = bound < -kFar ? kNormalDensityAtZero / tail_ : hazard;
    log_factor = bound < -kFar ? -0.5 * bound * bound : Vec{};
  }

  [[nodiscard]] Vec log_probability() const { return log(factor) + log_factor; }

  // The value at the share `unit` of its distribution; `slope` gets its derivative by the bound.
  OPTANT_INLINE Vec draw(Vec unit, Vec& slope) const {
    return finish_draw(unit, normal_quantile(unit * factor), slope);
  }
  // The same, given the normal quantile of unit x factor.
  OPTANT_INLINE Vec finish_draw(Vec unit, Vec value, Vec& slope) const {
    slope = unit * exp_or_zero(min(0.5 * (value - bound_) * (value + bound_), splat(700)));
    return is_far_ ? draw_far(unit, value, slope) : value;
  }

  // The probability is factor x exp(log_factor), and `hazard` is the derivative of its log.
  Vec factor;
  Vec log_factor;
  Vec hazard;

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

// The probability and hazard of NormalBelow to ten digits, in half the operations and no branch.
struct QuickBelow {
  // What the constructor needs; a loop of its own for these is the faster.
  OPTANT_INLINE static Vec bell_of(Vec bound) {
    // Beyond this a hazard counts for nothing, and products of two must not underflow.
    constexpr double kSure = 18;
    const Vec above = max(min(bound, splat(kSure)), Vec{});
    return exp(-0.5 * above * above);
  }

  OPTANT_INLINE QuickBelow(Vec bound, Vec bell) {
    // A rational fit to scaled_normal_tail(), exact at both ends, with a relative error of 3e-11.
    constexpr double kTop[] = {0.00028857783918757808,
                               0.004275043845034055,
                               0.030843658824248971,
                               0.13456570637109339,
                               0.37145136899757381,
                               0.61865971516466933,
                               0.5};
    constexpr double kBottom[] = {
        0.00072335737113950107, 0.010715945791446753, 0.078036941793380374, 0.3480223478942524,
        1.0069506325442612,     1.8667605423575229,   2.0352039930796333,   1};
    const Vec tail = polynomial(abs(bound), kTop) / polynomial(abs(bound), kBottom);
    const Vec below = min(bound, Vec{});
    factor = bound < 0 ? tail : 1 - bell * tail;
    log_factor = -0.5 * below * below;
    hazard = kNormalDensityAtZero * bell / factor;
  }

  Vec factor;
  Vec log_factor;
  Vec hazard;
};

}  // namespace optant::OPTANT_LEVEL
