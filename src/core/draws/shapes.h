#pragma once

#include "core/draws/uniform_draws.h"
#include "core/simd/math.h"
#include "core/simd/normal.h"

namespace optant::OPTANT_LEVEL {

inline Vec to_shape(Shape shape, Vec unit) {
  switch (shape) {
    case Shape::kNormal:
      return normal_quantile(unit);
    case Shape::kUniform:
      return 2 * unit - 1;
    case Shape::kTriangular: {
      const Vec distance = 1 - sqrt(2 * min(unit, 1 - unit));
      return unit < 0.5 ? -distance : distance;
    }
    case Shape::kUnit:
      break;
  }
  return unit;
}

// The value with the same quantile as a standard normal z, and its derivative by z.
OPTANT_INLINE Vec from_normal(Shape shape, Vec z) {
  return shape == Shape::kNormal ? z : to_shape(shape, normal_cdf(z));
}

// The inverse of from_normal().
inline Vec to_normal(Shape shape, Vec value) {
  if (shape == Shape::kNormal) return value;
  const Vec rest = max(1 - abs(value), splat(1e-16));
  const Vec size = -normal_quantile(0.5 * (shape == Shape::kUniform ? rest : rest * rest));
  return value < 0 ? -size : size;
}

inline Vec from_normal_slope(Shape shape, Vec z) {
  if (shape == Shape::kNormal) return splat(1);
  const Vec density = kNormalDensityAtZero * half_square_exp(z);
  return shape == Shape::kUniform ? 2 * density : density / sqrt(2 * normal_cdf(-abs(z)));
}

}  // namespace optant::OPTANT_LEVEL
