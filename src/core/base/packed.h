#pragma once

// Symmetric and triangular matrices are packed: the lower triangle, a row at a time.

#include <cstddef>

namespace optant {

constexpr std::size_t packed_size(int order) {
  return static_cast<std::size_t>(order) * (order + 1) / 2;
}
constexpr std::size_t packed_index(int row, int column) { return packed_size(row) + column; }
constexpr std::size_t symmetric_index(int one, int other) {
  return one > other ? packed_index(one, other) : packed_index(other, one);
}

}  // namespace optant
