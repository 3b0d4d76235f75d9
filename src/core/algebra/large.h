#pragma once

// Symmetric matrices with thousands of rows. R's own BLAS is often the reference one, and Eigen is
// compiled for the oldest processors; these routines use the engine's vectors and the threads, work
// in place, and can be interrupted. Each cell is summed in one order on any number of threads.

#include <cstddef>

#include "core/base/executor.h"

namespace optant {

// multiply() sets `out` to left x right', for `left` of rows x depth and `right` of kColumns x
// depth. All three are stored a column at a time.
struct TileProduct {
  static constexpr int kColumns = 4;
  static constexpr int kMostRows = 24;
  int rows;
  void (*multiply)(int depth, const double* left, const double* right, double* out);
};

// Some cells of a matrix that lies elsewhere.
struct MatrixView {
  double* start;
  int rows;
  int columns;
  std::ptrdiff_t row_step;
  std::ptrdiff_t column_step;

  // Of a whole matrix, stored a column at a time.
  static MatrixView of(double* start, int rows, int columns) {
    return {start, rows, columns, 1, rows};
  }
  double& operator()(int row, int column) const {
    return start[row * row_step + column * column_step];
  }
  [[nodiscard]] MatrixView block(int row, int column, int height, int width) const {
    return {&(*this)(row, column), height, width, row_step, column_step};
  }
  [[nodiscard]] MatrixView transposed() const {
    return {start, columns, rows, column_step, row_step};
  }
  [[nodiscard]] MatrixView backwards() const {
    return {&(*this)(0, columns - 1), rows, columns, row_step, -column_step};
  }
  void set_to_zero() const;
};

// A matrix that is written to must have a `row_step` of 1.
class LargeAlgebra {
 public:
  LargeAlgebra(TileProduct tile, const Executor& executor) : tile_(tile), executor_(executor) {}

  // Adds factor x left x right' to `sum`, or to its lower triangle.
  void add_product(double factor, const MatrixView& left, const MatrixView& right,
                   const MatrixView& sum, bool lower_only) const;

  // Replaces a lower triangle by its Cholesky factor, and returns the order. If a column is all but
  // a combination of those before it, returns its place; the factor is then known up to its row.
  [[nodiscard]] int factor(const MatrixView& matrix) const;

  // Replaces such a factor by the whole inverse of its matrix.
  void invert(const MatrixView& root) const;

  // Replaces the lower triangle of `middle` by the whole of side x middle x side.
  void sandwich(const MatrixView& side, const MatrixView& middle, const MatrixView& spare) const;

 private:
  [[nodiscard]] int factor(const MatrixView& matrix, const double* least_pivot) const;
  // Replaces `matrix` by matrix x lower'^-1.
  void divide(const MatrixView& matrix, const MatrixView& lower) const;

  TileProduct tile_;
  const Executor& executor_;
};

}  // namespace optant
