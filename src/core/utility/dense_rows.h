#pragma once

#include "core/simd/tiles.h"
#include "core/utility/lane_rows.h"

namespace optant::OPTANT_LEVEL {

// One person's rows, arranged for the loop over draws: the columns whose coefficients vary as a
// dense matrix of plain numbers, and the rest of utility summed once.
class DenseRows {
 public:
  DenseRows(const Model& model, const std::vector<int>& varying)
      : varying_(varying), width_(static_cast<int>(varying.size())), place_(model.slots(), -1) {
    for (int place = 0; place < width_; ++place) place_[varying[place]] = place;
    has_nonlinear_ = model.nonlinear_terms > 0;
  }

  void load(const LaneRows& rows, const Vec* coefficient) {
    rows_ = rows.rows();
    values_.assign(static_cast<std::size_t>(rows_) * width_, 0);
    fixed_.resize(rows_);
    for (int row = 0; row < rows_; ++row) {
      fixed_[row] = rows.offset[row][0] + (has_nonlinear_ ? rows.nonlinear[row][0] : 0);
      for (int entry = rows.first_entry[row]; entry < rows.first_nonlinear_entry(row); ++entry) {
        const int slot = rows.slot[entry];
        if (place_[slot] < 0) {
          fixed_[row] += rows.value[entry][0] * coefficient[slot][0];
        } else {
          values_[static_cast<std::size_t>(row) * width_ + place_[slot]] = rows.value[entry][0];
        }
      }
    }
  }

  void compute_utility(const Vec* coefficient, Vec* utility) const {
    for (int row = 0; width_ == 0 && row < rows_; ++row) utility[row] = splat(fixed_[row]);
    for_each_tile<AddUtility>(width_, *this, coefficient, utility);
  }

  // Sets the varying slots of `by_slot`.
  void compute_gradient(const Vec* slope, Vec* by_slot) const {
    for_each_tile<SumSlopes>(width_, *this, slope, by_slot);
  }

 private:
  template <int kWidth>
  struct AddUtility {
    static void run(int first, const DenseRows& dense, const Vec* coefficient, Vec* utility) {
      Vec tile[kWidth];
      OPTANT_UNROLL
      for (int k = 0; k < kWidth; ++k) tile[k] = coefficient[dense.varying_[first + k]];
      const double* values = dense.values_.data() + first;
      const double* fixed = dense.fixed_.data();
      const int rows = dense.rows_;
      const int stride = dense.width_;
      for (int row = 0; row < rows; ++row, values += stride) {
        Vec total = first == 0 ? splat(fixed[row]) : utility[row];
        OPTANT_UNROLL
        for (int k = 0; k < kWidth; ++k) total += values[k] * tile[k];
        utility[row] = total;
      }
    }
  };

  template <int kWidth>
  struct SumSlopes {
    static void run(int first, const DenseRows& dense, const Vec* slope, Vec* by_slot) {
      Vec tile[kWidth] = {};
      const double* values = dense.values_.data() + first;
      for (int row = 0; row < dense.rows_; ++row, values += dense.width_) {
        OPTANT_UNROLL
        for (int k = 0; k < kWidth; ++k) tile[k] += values[k] * slope[row];
      }
      OPTANT_UNROLL
      for (int k = 0; k < kWidth; ++k) by_slot[dense.varying_[first + k]] = tile[k];
    }
  };

  const std::vector<int>& varying_;
  int width_;
  std::vector<int> place_;  // of a slot among the varying ones, or -1
  bool has_nonlinear_ = false;
  int rows_ = 0;
  std::vector<double> values_;  // rows x width, a row at a time
  std::vector<double> fixed_;
};

}  // namespace optant::OPTANT_LEVEL
