#pragma once

#include "core/simd/math.h"
#include "core/simd/vec.h"

namespace optant::OPTANT_LEVEL {

constexpr double kNormalDensityAtZero = 0.3989422804014327;

// The upper tail over exp(-x^2 / 2), for x >= 0. Times x + 5 it is smooth in t = (x - 5) / (x + 5);
// these are the even and odd powers of its Chebyshev series to degree 23, found to 60 digits.
OPTANT_INLINE Vec scaled_normal_tail(Vec x) {
  constexpr double kEven[] = {
      -7.854458583247658e-10, 9.275082241537343e-09,   -6.741689051823604e-08,
      4.3347664285137567e-07, -2.7688787836720915e-06, 1.6680852719925394e-05,
      -5.937558833377767e-05, -0.0007978694277475297,  0.02079506680323404,
      0.16502036617019517,    0.4953056159699805,      0.769193049750063};
  constexpr double kOdd[] = {
      -1.331210743010702e-10,  1.2713759260278231e-09, -6.940847374044867e-09,
      3.8571448567257587e-08,  -3.335427141231054e-07, 3.979361513829216e-06,
      -4.9762327924579515e-05, 0.0005448989683735629,  -0.002993376758978478,
      -0.06911863870707162,    -0.3135331566712814,    -0.665382502890057};
  const Vec inverse = 1 / (x + 5);
  const Vec t = (x - 5) * inverse;
  return (polynomial(t * t, kEven) + t * polynomial(t * t, kOdd)) * inverse;
}

// exp(-x^2 / 2), for |x| up to 37.5 and constant beyond. Most of the square is taken exactly.
OPTANT_INLINE Vec half_square_exp(Vec x) {
  constexpr double kSeries[] = {1. / 24, 1. / 6, 0.5, 1, 1};
  const Vec size = min(splat(37.5), abs(x));
  const Vec rounded = from_bits(to_bits(size) & (~0ULL << 27U));
  return exp(-0.5 * rounded * rounded) *
         polynomial(0.5 * (rounded - size) * (rounded + size), kSeries);
}

// For x above -37, to within 8 ulps.
inline Vec normal_cdf(Vec x) {
  const Vec tail = half_square_exp(x) * scaled_normal_tail(abs(x));
  return x < 0 ? tail : 1 - tail;
}

// For p inside (0, 1), to within 8 ulps. The three rational functions and their coefficients are
// those of Wichura (1988), algorithm AS 241.
inline Vec normal_quantile(Vec p) {
  constexpr double kCentreTop[] = {
      2509.0809287301226727, 33430.575583588128105, 67265.770927008700853, 45921.953931549871457,
      13731.693765509461125, 1971.5909503065514427, 133.14166789178437745, 3.387132872796366608};
  constexpr double kCentreBottom[] = {
      5226.495278852854561,  28729.085735721942674, 39307.89580009271061,  21213.794301586595867,
      5394.1960214247511077, 687.1870074920579083,  42.313330701600911252, 1};
  constexpr double kTailTop[] = {7.7454501427834140764e-4, 0.0227238449892691845833,
                                 0.24178072517745061177,   1.27045825245236838258,
                                 3.64784832476320460504,   5.7694972214606914055,
                                 4.6303378461565452959,    1.42343711074968357734};
  constexpr double kTailBottom[] = {1.05075007164441684324e-9, 5.475938084995344946e-4,
                                    0.0151986665636164571966,  0.14810397642748007459,
                                    0.68976733498510000455,    1.6763848301838038494,
                                    2.05319162663775882187,    1};
  constexpr double kFarTop[] = {2.01033439929228813265e-7, 2.71155556874348757815e-5,
                                0.0012426609473880784386,  0.026532189526576123093,
                                0.29656057182850489123,    1.7848265399172913358,
                                5.4637849111641143699,     6.6579046435011037772};
  constexpr double kFarBottom[] = {2.04426310338993978564e-15, 1.4215117583164458887e-7,
                                   1.8463183175100546818e-5,   7.868691311456132591e-4,
                                   0.0148753612908506148525,   0.13692988092273580531,
                                   0.59983220655588793769,     1};
  const Vec centred = p - 0.5;
  const Vec near = 0.180625 - centred * centred;
  const Vec depth = sqrt(-log(min(p, 1 - p)));
  Vec top = polynomial(depth - 1.6, kTailTop);
  Vec bottom = polynomial(depth - 1.6, kTailBottom);
  if (any_above(depth, 5)) {
    top = depth > 5 ? polynomial(depth - 5, kFarTop) : top;
    bottom = depth > 5 ? polynomial(depth - 5, kFarBottom) : bottom;
  }
  top = centred < 0 ? -top : top;
  top = near >= 0 ? centred * polynomial(near, kCentreTop) : top;
  bottom = near >= 0 ? polynomial(near, kCentreBottom) : bottom;
  return top / bottom;
}

}  // namespace optant::OPTANT_LEVEL
