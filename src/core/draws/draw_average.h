#pragma once

#include "core/simd/math.h"
#include "core/simd/vec.h"

namespace optant::OPTANT_LEVEL {

// Sums over a person's draws, each weighted by its share of the person's likelihood. Weights are
// kept relative to a reference that rises with them, so a long panel cannot underflow.
class DrawAverage {
 public:
  DrawAverage() : total_(Vec{}) {}

  void restart(std::size_t size) {
    sums.grow_to(size);
    size_ = size;
    for (std::size_t index = 0; index < size; ++index) sums[index] = Vec{};
    total_ = Vec{};
    reference_ = -std::numeric_limits<double>::max();
  }

  // Counts a batch in, and returns the weights with which to add to `sums`.
  OPTANT_INLINE Vec weigh(Vec log_weight) {
    if (any_above(log_weight, reference_ + kHeadroom)) raise_reference(largest(log_weight));
    const Vec weight = exp_or_zero(log_weight - reference_);
    total_ += weight;
    return weight;
  }

  // As weigh(), in place, for several batches that are then added to `sums` together.
  void weigh_all(Vec* log_weights, int count) {
    Vec top = log_weights[0];
    for (int batch = 1; batch < count; ++batch) top = max(top, log_weights[batch]);
    if (any_above(top, reference_ + kHeadroom)) raise_reference(largest(top));
    for (int batch = 0; batch < count; ++batch) log_weights[batch] = weigh(log_weights[batch]);
  }

  [[nodiscard]] double log_total() const { return reference_ + std::log(sum(total_)); }
  // What turns a sum into an average.
  [[nodiscard]] double normaliser() const { return 1 / sum(total_); }

  VecArray sums;

 private:
  static constexpr double kHeadroom = 50;

  void raise_reference(double to) {
    const Vec shrink = exp_or_zero(splat(reference_ - to));
    for (std::size_t index = 0; index < size_; ++index) sums[index] *= shrink;
    total_ *= shrink;
    reference_ = to;
  }

  Vec total_;
  std::size_t size_ = 0;
  double reference_ = 0;
};

}  // namespace optant::OPTANT_LEVEL
