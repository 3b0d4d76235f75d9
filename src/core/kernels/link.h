#pragma once

// The distribution of a latent response's error. With z for the utility less a cut, over sigma,
// the response lies above the cut with a probability that rises with z.

#include "core/model/kernel_spec.h"
#include "core/simd/truncated_normal.h"

namespace optant::OPTANT_LEVEL {

// The probability of one side of a cut is factor x exp(log_factor); `hazard` is the derivative of
// its log by z.
struct Tail {
  Vec factor;
  Vec log_factor;
  Vec hazard;
};

OPTANT_INLINE Tail logistic_tail(Vec z, Vec side) {
  constexpr double kFar = 200;
  const Vec index = side * z;
  const Vec odds = exp(-min(abs(index), splat(kFar)));
  const Vec larger = 1 / (1 + odds);
  const Vec smaller = odds * larger;
  return {index < 0 ? smaller : larger, min(index + kFar, Vec{}),
          side * (index < 0 ? larger : smaller)};
}

OPTANT_INLINE Tail normal_tail(Vec z, Vec side) {
  const NormalBelow below(side * z);
  return {below.factor, below.log_factor, side * below.hazard};
}

// The log of a Weibull: it is above the cut with probability exp(-exp(-z)).
inline Tail extreme_value_tail(Vec z, Vec side) {
  constexpr double kSeries[] = {-1. / 720, 1. / 120, -1. / 24, 1. / 6, -0.5, 1, 0};
  const Vec rate = bounded_exp(-z);
  const Vec above = exp_or_zero(-rate);
  const Vec below = rate < 0.01 ? polynomial(min(rate, splat(1)), kSeries) : 1 - above;
  return {side > 0 ? splat(1) : below, side > 0 ? -rate : Vec{},
          side > 0 ? rate : -rate * above / below};
}

// `side` is 1 for above the cut, and -1 for below.
OPTANT_INLINE Tail tail(Link link, Vec z, Vec side) {
  if (link == Link::kLogistic) return logistic_tail(z, side);
  return link == Link::kNormal ? normal_tail(z, side) : extreme_value_tail(z, side);
}

// The derivative by z of the log of the density at the cut.
OPTANT_INLINE Vec density_slope(Link link, Vec z) {
  if (link == Link::kLogistic) return 2 * logistic_tail(z, splat(1)).hazard - 1;
  return link == Link::kNormal ? -z : bounded_exp(-z) - 1;
}

// The mean of max(z + error, 0), for the two symmetric errors.
inline Vec expected_excess(Link link, Vec z) {
  if (link == Link::kLogistic) return max(z, Vec{}) + log(1 + exp_or_zero(-abs(z)));
  return z * normal_cdf(z) + kNormalDensityAtZero * half_square_exp(z);
}

}  // namespace optant::OPTANT_LEVEL
