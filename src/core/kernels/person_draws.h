#pragma once

#include "core/draws/lane_draws.h"

namespace optant::OPTANT_LEVEL {

// All of one person's draws, for a kernel that averages over them itself. It takes a *block* of
// batches at a time, whose chains of slow operations the processor can overlap.
struct PersonDraws {
  static constexpr int kBlock = 16;
  static_assert(kChunk % (kBlock * kLanes) == 0, "a block must lie within one chunk");

  LaneDraws* source = nullptr;
  int person = 0;
  const double* guide = nullptr;  // what Kernel::find_guide() gave; may be null
  bool wants_hessian = false;     // whether Kernel::add_curvature() will follow

  // Points to the batches from `first` on, and returns their number: 0 after the last.
  int fetch(int first, const Vec* (&block)[kBlock]) const {
    const int count = std::clamp(source->batches() - first, 0, int{kBlock});
    for (int batch = 0; batch < count; ++batch) block[batch] = source->batch(person, first + batch);
    return count;
  }
};

}  // namespace optant::OPTANT_LEVEL
