#include "core/algebra/large.h"

#include <algorithm>
#include <cmath>
#include <memory>
#include <vector>

namespace optant {
namespace {

// A band of the left matrix stays in the second cache, and a strip of the right one in the first.
constexpr int kDepth = 256;
constexpr int kBand = 4 * TileProduct::kMostRows;
// Shallower products cost less than their copies would, and smaller ones less than waking threads.
constexpr int kLeastDepth = 4;
constexpr double kLeastSharedWork = 0x1p22;
// The share of a column's square that the earlier ones must leave; R's checks use the same.
constexpr double kLeastPivot = 1e-11;

// Copies a matrix in strips of so many rows, each a column at a time, and the last one padded.
std::unique_ptr<double[]> in_strips(const MatrixView& matrix, int height) {
  const std::size_t strips = (matrix.rows + height - 1) / height;
  std::unique_ptr<double[]> copy(new double[strips * height * matrix.columns]);
  double* next = copy.get();
  for (int first = 0; first < matrix.rows; first += height) {
    const int filled = std::min(height, matrix.rows - first);
    for (int column = 0; column < matrix.columns; ++column) {
      const double* from = &matrix(first, column);
      for (int row = 0; row < height; ++row)
        *next++ = row < filled ? from[row * matrix.row_step] : 0;
    }
  }
  return copy;
}

void add_plainly(double factor, const MatrixView& left, const MatrixView& right,
                 const MatrixView& sum, bool lower_only) {
  for (int column = 0; column < sum.columns; ++column) {
    double* line = &sum(0, column);
    for (int inner = 0; inner < left.columns; ++inner) {
      const double scaled = factor * right(column, inner);
      for (int row = lower_only ? column : 0; row < sum.rows; ++row) {
        line[row] += scaled * left(row, inner);
      }
    }
  }
}

// Adds to the band of `sum` that starts at the row `top`.
void add_band(TileProduct tile, double factor, const MatrixView& left, const double* right, int top,
              const MatrixView& sum, bool lower_only) {
  const int bottom = std::min(top + kBand, sum.rows);
  const std::ptrdiff_t depth = left.columns;
  const auto strips = in_strips(left.block(top, 0, bottom - top, left.columns), tile.rows);
  double cells[TileProduct::kMostRows * TileProduct::kColumns];
  const int columns = lower_only ? bottom : sum.columns;
  for (int column = 0; column < columns; column += TileProduct::kColumns) {
    const int width = std::min(TileProduct::kColumns, columns - column);
    for (int row = top; row < bottom; row += tile.rows) {
      const int height = std::min(tile.rows, bottom - row);
      if (lower_only && row + height <= column) continue;
      for (int j = 0; j < width; ++j) {
        __builtin_prefetch(&sum(row, column + j));
        __builtin_prefetch(&sum(row + height - 1, column + j));
      }
      tile.multiply(left.columns, strips.get() + (row - top) * depth, right + column * depth,
                    cells);
      for (int j = 0; j < width; ++j) {
        double* line = &sum(row, column + j);
        for (int i = lower_only ? std::max(column + j - row, 0) : 0; i < height; ++i) {
          line[i] += factor * cells[j * tile.rows + i];
        }
      }
    }
  }
}

// In squares, so that neither side leaves the cache. With `lower_only`, of cells below the
// diagonal.
void copy_transposed(const MatrixView& from, const MatrixView& to, bool lower_only) {
  constexpr int kSide = 32;
  for (int left = 0; left < from.columns; left += kSide) {
    for (int top = lower_only ? left : 0; top < from.rows; top += kSide) {
      for (int row = top; row < std::min(top + kSide, from.rows); ++row) {
        const int right = std::min(left + kSide, lower_only ? row : from.columns);
        for (int column = left; column < right; ++column) to(column, row) = from(row, column);
      }
    }
  }
}

// A square matrix in four blocks.
struct Quarters {
  explicit Quarters(const MatrixView& whole)
      : half(whole.rows / 2),
        rest(whole.rows - half),
        first(whole.block(0, 0, half, half)),
        below(whole.block(half, 0, rest, half)),
        beside(whole.block(0, half, half, rest)),
        last(whole.block(half, half, rest, rest)) {}

  int half;
  int rest;
  MatrixView first;
  MatrixView below;
  MatrixView beside;
  MatrixView last;
};

}  // namespace

void MatrixView::set_to_zero() const {
  for (int column = 0; column < columns; ++column) std::fill_n(&(*this)(0, column), rows, 0);
}

void LargeAlgebra::add_product(double factor, const MatrixView& left, const MatrixView& right,
                               const MatrixView& sum, bool lower_only) const {
  if (left.columns < kLeastDepth) return add_plainly(factor, left, right, sum, lower_only);
  const int bands = (sum.rows + kBand - 1) / kBand;
  for (int first = 0; first < left.columns; first += kDepth) {
    const int depth = std::min(kDepth, left.columns - first);
    const auto strips = in_strips(right.block(0, first, right.rows, depth), TileProduct::kColumns);
    // The longest bands of a triangle go first.
    const auto work = [&](int turn) {
      add_band(tile_, factor, left.block(0, first, left.rows, depth), strips.get(),
               (bands - 1 - turn) * kBand, sum, lower_only);
    };
    if (static_cast<double>(depth) * sum.rows * sum.columns < kLeastSharedWork) {
      for (int turn = 0; turn < bands; ++turn) work(turn);
      continue;
    }
    executor_.run(bands, work);
    executor_.check_interrupt();
  }
}

// NOLINTBEGIN(misc-no-recursion): each halves its matrix, and leaves the work to add_product()
void LargeAlgebra::divide(const MatrixView& matrix, const MatrixView& lower) const {
  if (lower.rows == 1) {
    const double inverse = 1 / lower(0, 0);
    for (int row = 0; row < matrix.rows; ++row) matrix.start[row] *= inverse;
    return;
  }
  const Quarters part(lower);
  const MatrixView early = matrix.block(0, 0, matrix.rows, part.half);
  const MatrixView late = matrix.block(0, part.half, matrix.rows, part.rest);
  divide(early, part.first);
  add_product(-1, early, part.below, late, false);
  divide(late, part.last);
}

int LargeAlgebra::factor(const MatrixView& matrix, const double* least_pivot) const {
  if (matrix.rows == 1) {
    if (!(matrix(0, 0) > *least_pivot)) return 0;
    matrix(0, 0) = std::sqrt(matrix(0, 0));
    return 1;
  }
  const Quarters part(matrix);
  const int done = factor(part.first, least_pivot);
  if (done < part.half) return done;
  divide(part.below, part.first);
  add_product(-1, part.below, part.below, part.last, true);
  return done + factor(part.last, least_pivot + done);
}

// With W = below x first^-1, and V the inverse of last x last', the inverse has V as its last
// block, -W'V beside the first, and in the first the inverse of first x first' plus W'VW.
void LargeAlgebra::invert(const MatrixView& root) const {
  if (root.rows == 1) {
    root(0, 0) = 1 / (root(0, 0) * root(0, 0));
    return;
  }
  const Quarters part(root);
  // Read from its far corner, a lower triangle's transpose is a lower triangle again.
  divide(part.below.backwards(), part.first.backwards().transposed().backwards());
  invert(part.first);
  invert(part.last);
  part.beside.set_to_zero();
  add_product(-1, part.below.transposed(), part.last, part.beside, false);
  add_product(-1, part.beside, part.below.transposed(), part.first, true);
  copy_transposed(part.first, part.first, true);
  copy_transposed(part.beside, part.below, false);
}
// NOLINTEND(misc-no-recursion)

int LargeAlgebra::factor(const MatrixView& matrix) const {
  std::vector<double> least_pivot(matrix.rows);
  for (int row = 0; row < matrix.rows; ++row) {
    least_pivot[row] = kLeastPivot * std::abs(matrix(row, row));
  }
  return factor(matrix, least_pivot.data());
}

void LargeAlgebra::sandwich(const MatrixView& side, const MatrixView& middle,
                            const MatrixView& spare) const {
  copy_transposed(middle, middle, true);
  spare.set_to_zero();
  add_product(1, side, middle, spare, false);
  middle.set_to_zero();
  add_product(1, spare, side, middle, true);
  copy_transposed(middle, middle, true);
}

}  // namespace optant
