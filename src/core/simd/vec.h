#pragma once

namespace optant::OPTANT_LEVEL {

constexpr int kLanes = OPTANT_LANES;
using Vec = double __attribute__((vector_size(sizeof(double) * kLanes)));
using Bits = std::uint64_t __attribute__((vector_size(sizeof(double) * kLanes)));

OPTANT_INLINE Vec splat(double value) { return value - Vec{}; }
OPTANT_INLINE Bits to_bits(Vec values) { return reinterpret_cast<Bits>(values); }
OPTANT_INLINE Vec from_bits(Bits bits) { return reinterpret_cast<Vec>(bits); }

OPTANT_INLINE Vec load(const double* from) {
  Vec values;
  std::memcpy(&values, from, sizeof values);
  return values;
}

OPTANT_INLINE Vec gather(const double* values, const int* index, std::size_t stride = 1) {
  Vec lanes{};
  OPTANT_UNROLL
  for (int lane = 0; lane < kLanes; ++lane) lanes[lane] = values[index[lane] * stride];
  return lanes;
}

OPTANT_INLINE void store(Vec values, double* to) { std::memcpy(to, &values, sizeof values); }

// Like the processor's own instructions, min and max give `right` if either side is not a number.
#if OPTANT_LANES == 8
// The masked forms avoid a false warning from GCC 12 about the plain ones.
constexpr __mmask8 kAllLanes = 0xff;
OPTANT_INLINE Vec min(Vec left, Vec right) { return _mm512_maskz_min_pd(kAllLanes, left, right); }
OPTANT_INLINE Vec max(Vec left, Vec right) { return _mm512_maskz_max_pd(kAllLanes, left, right); }
OPTANT_INLINE Vec sqrt(Vec values) { return _mm512_maskz_sqrt_pd(kAllLanes, values); }
OPTANT_INLINE bool any_above(Vec values, double bound) {
  return _mm512_cmp_pd_mask(values, splat(bound), _CMP_GT_OQ) != 0;
}
#elif OPTANT_LANES == 4
OPTANT_INLINE Vec min(Vec left, Vec right) { return _mm256_min_pd(left, right); }
OPTANT_INLINE Vec max(Vec left, Vec right) { return _mm256_max_pd(left, right); }
OPTANT_INLINE Vec sqrt(Vec values) { return _mm256_sqrt_pd(values); }
OPTANT_INLINE bool any_above(Vec values, double bound) {
  return _mm256_movemask_pd(_mm256_cmp_pd(values, splat(bound), _CMP_GT_OQ)) != 0;
}
#else
OPTANT_INLINE Vec min(Vec left, Vec right) { return left < right ? left : right; }
OPTANT_INLINE Vec max(Vec left, Vec right) { return left > right ? left : right; }
OPTANT_INLINE Vec sqrt(Vec values) { return Vec{std::sqrt(values[0]), std::sqrt(values[1])}; }
OPTANT_INLINE bool any_above(Vec values, double bound) {
  return values[0] > bound || values[1] > bound;
}
#endif

OPTANT_INLINE Vec abs(Vec values) { return from_bits(to_bits(values) & (~0ULL >> 1U)); }

OPTANT_INLINE double sum(Vec values) {
  double total = values[0];
  OPTANT_UNROLL
  for (int lane = 1; lane < kLanes; ++lane) total += values[lane];
  return total;
}

inline double largest(Vec values) {
  double best = values[0];
  for (int lane = 1; lane < kLanes; ++lane) best = values[lane] > best ? values[lane] : best;
  return best;
}

// A growable array of vectors. std::vector<Vec> is compiled outside the instruction set, where
// the compiler would not give the elements their alignment.
class VecArray {
 public:
  explicit VecArray(std::size_t size = 0) : cells_(size) {}

  [[nodiscard]] std::size_t size() const { return cells_.size(); }
  Vec* data() { return reinterpret_cast<Vec*>(cells_.data()); }
  [[nodiscard]] const Vec* data() const { return reinterpret_cast<const Vec*>(cells_.data()); }
  Vec& operator[](std::size_t index) { return data()[index]; }
  const Vec& operator[](std::size_t index) const { return data()[index]; }

  void grow_to(std::size_t size) {
    if (size > cells_.size()) cells_.resize(size);
  }
  void set_to_zero() {
    if (!cells_.empty()) std::memset(cells_.data(), 0, cells_.size() * sizeof(Cell));
  }

 private:
  struct alignas(sizeof(double) * kLanes) Cell {
    double lanes[kLanes];
  };
  std::vector<Cell> cells_;
};

inline void sum_each(const VecArray& lanes, std::vector<double>& totals) {
  totals.resize(lanes.size());
  for (std::size_t index = 0; index < lanes.size(); ++index) totals[index] = sum(lanes[index]);
}

}  // namespace optant::OPTANT_LEVEL
