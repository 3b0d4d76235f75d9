#pragma once

// Loops over a few columns at a time, whose number is known to the compiler, so that a tile's sums
// stay in registers.
#include "core/simd/vec.h"

namespace optant::OPTANT_LEVEL {

template <template <int> class Job, int kWidth, class... Arguments>
OPTANT_INLINE void run_tile(int first, int last, Arguments&&... arguments) {
  if (last - first >= kWidth) return Job<kWidth>::run(first, arguments...);
  if constexpr (kWidth > 1) run_tile<Job, kWidth - 1>(first, last, arguments...);
}

// Calls Job<width>::run(first column, arguments...) for tiles that cover `columns` columns.
template <template <int> class Job, int kWidest = 8, class... Arguments>
OPTANT_INLINE void for_each_tile(int columns, Arguments&&... arguments) {
  for (int first = 0; first < columns; first += kWidest) {
    run_tile<Job, kWidest>(first, columns, arguments...);
  }
}

}  // namespace optant::OPTANT_LEVEL
