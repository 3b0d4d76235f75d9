#pragma once

#include "core/base/packed.h"
#include "core/simd/tiles.h"
#include "core/simd/vec.h"

namespace optant::OPTANT_LEVEL {

// A sum of factor x value x value' over sparse vectors, as a packed matrix. Every vector begins
// with the same `dense` slots 0, 1, ...; that corner is most of the work, so it waits and is done
// in tiles.
class OuterSum {
 public:
  OuterSum(int order, int dense)
      : packed_(packed_size(order)),
        dense_(dense),
        waiting_(static_cast<std::size_t>(kMostWaiting) * (dense_ + 1)) {}

  // Slots must rise.
  OPTANT_INLINE void add(Vec factor, int count, const int* slot, const Vec* value) {
    const int dense = dense_;
    Vec* copy = waiting_.data() + static_cast<std::ptrdiff_t>(waiting_count_) * (dense + 1);
    for (int entry = 0; entry < dense; ++entry) copy[entry] = value[entry];
    copy[dense] = factor;
    for (int left = dense; left < count; ++left) {
      const Vec scaled = factor * value[left];
      Vec* line = packed_.data() + packed_size(slot[left]);
      for (int right = 0; right < dense; ++right) line[right] += scaled * value[right];
      for (int right = dense; right <= left; ++right) line[slot[right]] += scaled * value[right];
    }
    if (++waiting_count_ == kMostWaiting) add_waiting();
  }

  // The sum so far, to which a caller may add.
  VecArray& packed() {
    if (waiting_count_ > 0) add_waiting();
    return packed_;
  }

 private:
  static constexpr int kMostWaiting = 48;
  static constexpr int kTile = 3;

  template <int kRows, int kColumns, bool kOnDiagonal>
  OPTANT_INLINE void add_tile(int row, int column) {
    Vec tile[kRows][kColumns] = {};
    const Vec* value = waiting_.data();
    for (int left = waiting_count_; left > 0; --left, value += dense_ + 1) {
      OPTANT_UNROLL
      for (int i = 0; i < kRows; ++i) {
        const Vec scaled = value[dense_] * value[row + i];
        OPTANT_UNROLL
        for (int j = 0; j < (kOnDiagonal ? i + 1 : kColumns); ++j) {
          tile[i][j] += scaled * value[column + j];
        }
      }
    }
    OPTANT_UNROLL
    for (int i = 0; i < kRows; ++i) {
      OPTANT_UNROLL
      for (int j = 0; j < (kOnDiagonal ? i + 1 : kColumns); ++j) {
        packed_[packed_index(row + i, column + j)] += tile[i][j];
      }
    }
  }

  template <int kRows>
  struct AddRows {
    static void run(int row, OuterSum& sum) {
      for (int column = 0; column < row; column += kTile) {
        sum.add_tile<kRows, kTile, false>(row, column);
      }
      sum.add_tile<kRows, kRows, true>(row, row);
    }
  };

  void add_waiting() {
    for_each_tile<AddRows, kTile>(dense_, *this);
    waiting_count_ = 0;
  }

  VecArray packed_;
  int dense_;
  VecArray waiting_;  // each vector's dense values, and then its factor
  int waiting_count_ = 0;
};

}  // namespace optant::OPTANT_LEVEL
