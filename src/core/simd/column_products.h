#pragma once

// Products of some columns of tall tables. A matrix is square, with a row for each of those
// columns, and is held a column at a time.
#include "core/simd/columns.h"
#include "core/simd/tiles.h"

namespace optant::OPTANT_LEVEL {

// A tile is two by five vectors, which with their inputs fill the registers.
constexpr int kProductTile = 5;

template <int kWidth>
struct AddProductTile {
  static void run(int first, const Columns& columns, const double* table, const double* matrix,
                  double* sum) {
    constexpr int kTall = kLanes == 8 ? 1 : 2;
    matrix += first * columns.count;
    for (std::size_t row = 0; row < columns.rows; row += kTall * kLanes) {
      Vec tile[kWidth][kTall] = {};
      for (int inner = 0; inner < columns.count; ++inner) {
        const double* from = table + columns.which[inner] * columns.rows + row;
        OPTANT_UNROLL
        for (int k = 0; k < kWidth; ++k) {
          const double factor = matrix[k * columns.count + inner];
          OPTANT_UNROLL
          for (int half = 0; half < kTall; ++half) {
            tile[k][half] += factor * load(from + half * kLanes);
          }
        }
      }
      OPTANT_UNROLL
      for (int k = 0; k < kWidth; ++k) {
        double* to = sum + columns.which[first + k] * columns.rows + row;
        OPTANT_UNROLL
        for (int half = 0; half < kTall; ++half) {
          store(load(to + half * kLanes) + tile[k][half], to + half * kLanes);
        }
      }
    }
  }
};

template <int kWidth>
struct AddCrossTile {
  static void run(int first, const Columns& columns, const double* left, const double* right,
                  double* matrix) {
    const double* across[kWidth];
    for (int k = 0; k < kWidth; ++k) across[k] = right + columns.which[first + k] * columns.rows;
    for (int own = 0; own < columns.count; own += 2) {
      const int next = std::min(own + 1, columns.count - 1);
      const double* upper = left + columns.which[own] * columns.rows;
      const double* lower = left + columns.which[next] * columns.rows;
      Vec tile[kWidth][2] = {};
      for (std::size_t row = 0; row < columns.rows; row += kLanes) {
        OPTANT_UNROLL
        for (int k = 0; k < kWidth; ++k) {
          tile[k][0] += load(upper + row) * load(across[k] + row);
          tile[k][1] += load(lower + row) * load(across[k] + row);
        }
      }
      OPTANT_UNROLL
      for (int k = 0; k < kWidth; ++k) {
        double* to = matrix + (first + k) * columns.count;
        to[own] += sum(tile[k][0]);
        if (next != own) to[next] += sum(tile[k][1]);
      }
    }
  }
};

inline void add_product(const Columns& columns, const double* table, const double* matrix,
                        double* sum) {
  for_each_tile<AddProductTile, kProductTile>(columns.count, columns, table, matrix, sum);
}

inline void add_cross_product(const Columns& columns, const double* left, const double* right,
                              double* matrix) {
  for_each_tile<AddCrossTile, kProductTile>(columns.count, columns, left, right, matrix);
}

}  // namespace optant::OPTANT_LEVEL
