#pragma once

#include "core/simd/vec.h"

namespace optant::OPTANT_LEVEL {

// log(2) in two terms; the first has so few digits that its multiples are exact.
constexpr double kLog2High = 0x1.62e42feep-1;
constexpr double kLog2Low = 0x1.a39ef35793c76p-33;
constexpr unsigned kFractionBits = 52;
constexpr std::uint64_t kFractionMask = (1ULL << kFractionBits) - 1;
constexpr std::uint64_t kExponentBias = 1023;
constexpr std::uint64_t kBitsOfOne = kExponentBias << kFractionBits;
// Adding this to a small number rounds it, and leaves the whole number in the lowest bits.
constexpr double kRounder = 0x1.8p52;

// exp(-300) counts for nothing beside 1, yet two such numbers multiply without underflow.
constexpr double kNegligibleLog = -300;

// Coefficients run from the highest power down.
template <std::size_t kCount>
OPTANT_INLINE Vec polynomial(Vec x, const double (&coefficients)[kCount]) {
  Vec value = splat(coefficients[0]);
  OPTANT_UNROLL
  for (std::size_t term = 1; term < kCount; ++term) value = value * x + coefficients[term];
  return value;
}

// Small whole numbers, in two's complement, as doubles.
OPTANT_INLINE Vec to_double(Bits whole) {
  return from_bits(to_bits(splat(kRounder)) + whole) - kRounder;
}

// For x in [-708, 709], to within 2 ulps. The caller keeps x in range.
OPTANT_INLINE Vec exp(Vec x) {
  // The Taylor series, shortened by Chebyshev economisation on |rest| <= log(2) / 2.
  constexpr double kSeries[] = {2.5105215165649368e-08,
                                2.7620086491464514e-07,
                                2.75572554044176e-06,
                                2.4801521299750923e-05,
                                0.00019841269874817515,
                                0.001388888891721154,
                                0.008333333333326136,
                                0.04166666666662413,
                                0.1666666666666667,
                                0.5000000000000001,
                                1,
                                1};
  const Vec shifted = x * 1.4426950408889634 + kRounder;
  const Vec power = shifted - kRounder;
  const Vec rest = x - power * kLog2High - power * kLog2Low;
  return from_bits(to_bits(polynomial(rest, kSeries)) + (to_bits(shifted) << kFractionBits));
}

// For a probability or a weight: any x up to 709, and exactly 0 where it is negligible.
OPTANT_INLINE Vec exp_or_zero(Vec x) {
  return x > kNegligibleLog ? exp(max(x, splat(kNegligibleLog))) : Vec{};
}

// exp(100) is far beyond any sensible coefficient or scale, and its products still fit a double.
constexpr double kLargestLog = 100;

OPTANT_INLINE Vec bounded_exp(Vec x) {
  return exp(max(min(x, splat(kLargestLog)), splat(-kLargestLog)));
}

// For positive, finite, normal x, to within 2 ulps.
OPTANT_INLINE Vec log(Vec x) {
  constexpr double kSeries[] = {2. / 21, 2. / 19, 2. / 17, 2. / 15, 2. / 13,
                                2. / 11, 2. / 9,  2. / 7,  2. / 5,  2. / 3};
  // Split x into 2^power (1 + excess), with 1 + excess between the roots of 1/2 and 2.
  constexpr std::uint64_t kBitsOfRootHalf = 0x3fe6a09e667f3bcdULL;
  const Bits moved = to_bits(x) + (kBitsOfOne - kBitsOfRootHalf);
  const Vec power = to_double((moved >> kFractionBits) - kExponentBias);
  const Vec excess = from_bits((moved & kFractionMask) + kBitsOfRootHalf) - 1;
  // log(1 + excess) = 2 atanh(ratio), and 2 ratio = excess - ratio excess.
  const Vec ratio = excess / (2 + excess);
  const Vec square = ratio * ratio;
  const Vec shortfall = ratio * (excess - square * polynomial(square, kSeries));
  return power * kLog2High + (excess - (shortfall - power * kLog2Low));
}

// A product of positive numbers that cannot overflow or underflow, however many they are: its
// powers of two are counted apart. One logarithm then serves a whole panel.
class LongProduct {
 public:
  OPTANT_INLINE LongProduct() : fraction_(splat(1)), power_(Bits{}) {}

  OPTANT_INLINE void multiply(Vec factor) {
    const Bits bits = to_bits(fraction_ * factor);
    power_ += (bits >> kFractionBits) - kExponentBias;
    fraction_ = from_bits((bits & kFractionMask) | kBitsOfOne);
  }

  [[nodiscard]] OPTANT_INLINE Vec logarithm() const {
    return log(fraction_) + to_double(power_) * (kLog2High + kLog2Low);
  }

 private:
  Vec fraction_;
  Bits power_;
};

}  // namespace optant::OPTANT_LEVEL
