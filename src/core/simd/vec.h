#pragma once

#include "core/simd/target.h"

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

// A growable array of vectors, which start as zeros. It aligns plain memory itself, as aligned
// allocation is several times slower, and a sampler makes some dozens of these for each evaluation.
class VecArray {
 public:
  explicit VecArray(std::size_t size = 0) { grow_to(size); }
  VecArray(const VecArray&) = delete;
  VecArray& operator=(const VecArray&) = delete;

  [[nodiscard]] std::size_t size() const { return size_; }
  Vec* data() { return reinterpret_cast<Vec*>(start_); }
  [[nodiscard]] const Vec* data() const { return reinterpret_cast<const Vec*>(start_); }
  Vec& operator[](std::size_t index) { return data()[index]; }
  const Vec& operator[](std::size_t index) const { return data()[index]; }

  void grow_to(std::size_t size) {
    if (size <= size_) return;
    if ((size + 1) * kLanes > memory_.size()) reserve(std::max(size, 2 * size_));
    size_ = size;
  }
  void set_to_zero() {
    if (size_ > 0) std::memset(start_, 0, size_ * sizeof(Vec));
  }
  void swap(VecArray& other) noexcept {
    memory_.swap(other.memory_);
    std::swap(start_, other.start_);
    std::swap(size_, other.size_);
  }

 private:
  __attribute__((noinline)) void reserve(std::size_t size) {
    std::vector<double> memory((size + 1) * kLanes);
    void* start = memory.data();
    std::size_t space = memory.size() * sizeof(double);
    std::align(sizeof(Vec), size * sizeof(Vec), start, space);
    if (size_ > 0) std::memcpy(start, start_, size_ * sizeof(Vec));
    start_ = static_cast<double*>(start);
    memory_.swap(memory);
  }

  std::vector<double> memory_;
  double* start_ = nullptr;
  std::size_t size_ = 0;
};

inline void sum_each(const VecArray& lanes, std::vector<double>& totals) {
  totals.resize(lanes.size());
  for (std::size_t index = 0; index < lanes.size(); ++index) totals[index] = sum(lanes[index]);
}

}  // namespace optant::OPTANT_LEVEL
