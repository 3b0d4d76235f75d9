#pragma once

// The vector loops of code that is otherwise compiled once.
#include "core/algebra/large.h"
#include "core/base/row_loops.h"
#include "core/simd/math.h"

namespace optant::OPTANT_LEVEL {

// Twelve sums, three vectors and a number fill the sixteen registers that every processor has.
constexpr int kTileVectors = 3;

// As TileProduct describes.
inline void multiply_tile(int depth, const double* left, const double* right, double* out) {
  constexpr int kColumns = TileProduct::kColumns;
  Vec tile[kColumns][kTileVectors] = {};
  for (; depth > 0; --depth, right += kColumns) {
    Vec part[kTileVectors];
    OPTANT_UNROLL
    for (int i = 0; i < kTileVectors; ++i, left += kLanes) part[i] = load(left);
    OPTANT_UNROLL
    for (int j = 0; j < kColumns; ++j) {
      OPTANT_UNROLL
      for (int i = 0; i < kTileVectors; ++i) tile[j][i] += right[j] * part[i];
    }
  }
  OPTANT_UNROLL
  for (int j = 0; j < kColumns; ++j) {
    OPTANT_UNROLL
    for (int i = 0; i < kTileVectors; ++i, out += kLanes) store(tile[j][i], out);
  }
}

// The rest is as RowLoops describes.
inline void add_differences(int rows, const double* values, std::size_t step, double factor,
                            double* line, double* sum) {
  const double base = *values;
  int row = 0;
  for (; row + kLanes <= rows; row += kLanes, values += kLanes * step) {
    // The next situation then arrives from memory while this one is worked on.
    __builtin_prefetch(values + rows * step);
    __builtin_prefetch(values + (rows + kLanes / 2) * step);
    Vec own{};
    OPTANT_UNROLL
    for (int lane = 0; lane < kLanes; ++lane) own[lane] = values[lane * step];
    own -= base;
    store(own, line + row);
    store(load(sum + row) + factor * own, sum + row);
  }
  for (; row < rows; ++row, values += step) sum[row] += factor * (line[row] = *values - base);
  for (; row % RowLoops::kPadding != 0; ++row) line[row] = 0;
}

inline double share_out(int rows, double total, double* line) {
  const int padded = (rows + kLanes - 1) / kLanes * kLanes;
  for (int row = rows; row < padded; ++row) line[row] = -HUGE_VAL;
  Vec highest = load(line);
  for (int row = kLanes; row < padded; row += kLanes) highest = max(highest, load(line + row));
  const double top = largest(highest);
  Vec sums{};
  for (int row = 0; row < padded; row += kLanes) {
    const Vec own = exp_or_zero(load(line + row) - top);
    store(own, line + row);
    sums += own;
  }
  const double denominator = sum(sums);
  const double factor = total / denominator;
  for (int row = 0; row < padded; row += kLanes) store(factor * load(line + row), line + row);
  return top + std::log(denominator);
}

inline double weigh(int rows, const double* weight, const double* values, double& squares) {
  Vec first{};
  Vec second{};
  for (int row = 0; row < rows; row += kLanes) {
    const Vec product = load(weight + row) * load(values + row);
    first += product;
    second += product * load(values + row);
  }
  squares = sum(second);
  return sum(first);
}

}  // namespace optant::OPTANT_LEVEL
