#pragma once

#include "core/simd/math.h"
#include "core/simd/vec.h"

namespace optant::OPTANT_LEVEL {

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
