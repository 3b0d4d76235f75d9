#pragma once

#include "core/simd/tiles.h"
#include "core/utility/lane_rows.h"

namespace optant::OPTANT_LEVEL {

// The utilities of a part's rows.
//
// In a loop over draws, every lane holds the same rows and only some columns' coefficients vary.
// The rest of utility is then summed once, and those columns are done in tiles of plain numbers.
class Utility {
 public:
  // The columns that vary are those whose coefficients are of `level`.
  Utility(const Part& part, const MapSpec& map, Level level, LaneRows& rows)
      : part_(part), rows_(rows), coefficient_(part.utility.columns) {
    varying_.reserve(part.utility.columns);
    for (int column = 0; column < part.utility.columns; ++column) {
      if (map.level[part.coefficient[column]] != level) continue;
      varying_.push_back({column, part.coefficient[column]});
    }
    width_ = static_cast<int>(varying_.size());
  }

  Vec* values() { return values_.data(); }
  [[nodiscard]] bool all_vary() const { return width_ == part_.first_scale_slot(); }

  // By column.
  Vec* coefficient() { return coefficient_.data(); }
  void take(const Vec* shared) {
    for (int column = 0; column < part_.utility.columns; ++column) {
      coefficient_[column] = shared[part_.coefficient[column]];
    }
  }

  void compute() {
    sum_entries(values_);
    rows_.set_scale_entries(values());
  }

  // Gets ready for a loop over draws. `shared` has the model's coefficients.
  void hold(const Vec* shared) {
    take(shared);
    for (const Varying& own : varying_) coefficient_[own.column] = Vec{};
    sum_entries(fixed_);
    values_.grow_to(rows_.rows());
    dense_.resize(static_cast<std::size_t>(rows_.rows()) * width_);
    double* next = dense_.data();
    for (int row = 0; row < rows_.rows(); ++row) {
      values_[row] = fixed_[row];
      int entry = rows_.first_entry[row];
      const int last = rows_.first_entry[row + 1];
      for (const Varying& own : varying_) {
        while (entry < last && rows_.slot[entry] < own.column) ++entry;
        *next++ = entry < last && rows_.slot[entry] == own.column ? rows_.value[entry][0] : 0;
      }
    }
  }

  // As compute(), for one draw of such a loop.
  OPTANT_INLINE void update(const Vec* shared) {
    for_each_tile<AddColumns>(width_, *this, shared);
    rows_.set_scale_entries(values());
  }

  // From derivatives by the rows' utilities, adds those by the coefficients that vary.
  OPTANT_INLINE void add_varying(const Vec* slope, Vec* by_shared) const {
    for_each_tile<SumSlopes>(width_, *this, slope, by_shared);
  }

  void clear_varying(Vec* by_slot) const {
    for (const Varying& own : varying_) by_slot[own.column] = Vec{};
  }

 private:
  struct Varying {
    int column;
    int coefficient;
  };

  OPTANT_INLINE void sum_entries(VecArray& totals) const {
    const int row_count = rows_.rows();
    totals.grow_to(row_count);
    const int* slot = rows_.slot.data();
    const int* first_entry = rows_.first_entry.data();
    const int others = part_.utility.nonlinear_terms + part_.utility.scale_terms;
    const Vec* value = rows_.value;
    const Vec* coefficient = coefficient_.data();
    for (int row = 0; row < row_count; ++row) {
      Vec total = part_.utility.nonlinear_terms > 0 ? rows_.nonlinear[row] : Vec{};
      const int last = first_entry[row + 1] - others;
      for (int entry = first_entry[row]; entry < last; ++entry) {
        total += value[entry] * coefficient[slot[entry]];
      }
      totals[row] = total + rows_.offset[row];
    }
  }

  template <int kWidth>
  struct AddColumns {
    static void run(int first, Utility& self, const Vec* shared) {
      Vec tile[kWidth];
      OPTANT_UNROLL
      for (int k = 0; k < kWidth; ++k) tile[k] = shared[self.varying_[first + k].coefficient];
      const double* values = self.dense_.data() + first;
      Vec* utility = self.values();
      const Vec* before = first == 0 ? self.fixed_.data() : utility;
      const int stride = self.width_;
      for (int row = 0, rows = self.rows_.rows(); row < rows; ++row, values += stride) {
        Vec total = before[row];
        OPTANT_UNROLL
        for (int k = 0; k < kWidth; ++k) total += values[k] * tile[k];
        utility[row] = total;
      }
    }
  };

  template <int kWidth>
  struct SumSlopes {
    static void run(int first, const Utility& self, const Vec* slope, Vec* by_shared) {
      Vec tile[kWidth] = {};
      const double* values = self.dense_.data() + first;
      for (int row = 0, rows = self.rows_.rows(); row < rows; ++row, values += self.width_) {
        OPTANT_UNROLL
        for (int k = 0; k < kWidth; ++k) tile[k] += values[k] * slope[row];
      }
      OPTANT_UNROLL
      for (int k = 0; k < kWidth; ++k) by_shared[self.varying_[first + k].coefficient] += tile[k];
    }
  };

  const Part& part_;
  LaneRows& rows_;
  VecArray coefficient_;
  VecArray values_;
  std::vector<Varying> varying_;
  int width_;
  VecArray fixed_;
  std::vector<double> dense_;  // rows x the columns that vary, a row at a time
};

}  // namespace optant::OPTANT_LEVEL
