#pragma once

#include "core/simd/tiles.h"
#include "core/utility/lane_rows.h"
#include "core/utility/signed_sums.h"

namespace optant::OPTANT_LEVEL {

// The utilities of a part's rows.
//
// In a loop over draws, every lane holds the same rows and only some columns' coefficients vary.
// The rest of utility is then summed once, and those columns are done in tiles of plain numbers.
// If many of them are dummies, those are added up by index instead.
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
  }

  Vec* values() { return values_.data(); }
  [[nodiscard]] bool all_vary() const {
    return static_cast<int>(varying_.size()) == part_.first_scale_slot();
  }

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
    width_ = static_cast<int>(varying_.size());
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
    tiled_ = varying_;
    dummies_.clear();
    if (width_ >= kFewestDummies) take_out_dummies();
  }

  // As compute(), for one draw of such a loop.
  OPTANT_INLINE void update(const Vec* shared) {
    if (!dummies_.empty()) add_dummies(shared);
    for_each_tile<AddColumns>(width_, *this, shared);
    rows_.set_scale_entries(values());
  }

  // From derivatives by the rows' utilities, adds those by the coefficients that vary.
  OPTANT_INLINE void add_varying(const Vec* slope, Vec* by_shared) const {
    if (!dummies_.empty()) sum_dummies_slopes(slope, by_shared);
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

  // With fewer dummies than this, or fuller ones, tiles are as fast.
  static constexpr int kFewestDummies = 8;
  static constexpr double kMostFilled = 0.45;

  // The number of rows in which a column of `dense_` is 1 or -1; or -1 if it has other values.
  [[nodiscard]] int count_signs(int place) const {
    int count = 0;
    int wrong = 0;
    for (std::size_t cell = place; cell < dense_.size(); cell += width_) {
      const double size = std::abs(dense_[cell]);
      count += static_cast<int>(size > 0);
      wrong |= static_cast<int>(std::abs(size * (size - 1)) > 0);
    }
    return wrong != 0 ? -1 : count;
  }

  __attribute__((noinline)) void take_out_dummies() {
    std::vector<int> signs;
    std::vector<int> others;
    double filled = 0;
    for (int place = 0; place < width_; ++place) {
      const int count = count_signs(place);
      (count < 0 ? others : signs).push_back(place);
      filled += std::max(count, 0);
    }
    const int count = static_cast<int>(signs.size());
    const int rows = rows_.rows();
    if (count < kFewestDummies || filled > kMostFilled * count * rows) return;

    const std::size_t stride = width_;
    signs_.resize(static_cast<std::size_t>(rows) * count);
    double* cell = signs_.data();
    for (int row = 0; row < rows; ++row) {
      for (const int place : signs) *cell++ = dense_[row * stride + place];
    }
    to_rows_.set_matrix(signs_.data(), rows, count, count, 1);
    to_dummies_.set_matrix(signs_.data(), count, 1, rows, count);
    for (const int place : signs) dummies_.push_back(varying_[place].coefficient);
    by_dummy_.grow_to(count);
    zeros_.grow_to(count);

    tiled_.clear();
    for (const int place : others) tiled_.push_back(varying_[place]);
    double* next = dense_.data();
    for (int row = 0; row < rows; ++row) {
      for (const int place : others) *next++ = dense_[row * stride + place];
    }
    width_ = static_cast<int>(others.size());
  }

  void add_dummies(const Vec* shared) {
    Vec* table = to_rows_.table();
    int input = 0;
    for (const int coefficient : dummies_) SignedSums::set(table, input++, shared[coefficient]);
    to_rows_.multiply(fixed_.data(), values());
  }

  void sum_dummies_slopes(const Vec* slope, Vec* by_shared) const {
    Vec* table = to_dummies_.table();
    for (int row = 0, rows = rows_.rows(); row < rows; ++row) {
      SignedSums::set(table, row, slope[row]);
    }
    Vec* sum = by_dummy_.data();
    to_dummies_.multiply(zeros_.data(), sum);
    for (const int coefficient : dummies_) by_shared[coefficient] += *sum++;
  }

  // In one long sum, each term would wait for the last.
  static constexpr int kStripes = 4;
  OPTANT_INLINE static Vec sum_in_stripes(const Vec* value, const Vec* coefficient, int count) {
    Vec stripe[kStripes] = {};
    for (int first = 0; first < count; first += kStripes) {
      OPTANT_UNROLL
      for (int k = 0; k < kStripes; ++k) stripe[k] += value[first + k] * coefficient[first + k];
    }
    return (stripe[0] + stripe[1]) + (stripe[2] + stripe[3]);
  }

  OPTANT_INLINE void sum_entries(VecArray& totals) const {
    const int row_count = rows_.rows();
    totals.grow_to(row_count);
    const int* slot = rows_.slot.data();
    const int* first_entry = rows_.first_entry.data();
    const int others = part_.utility.nonlinear_terms + part_.utility.scale_terms;
    const Vec* value = rows_.value;
    const Vec* coefficient = coefficient_.data();
    const int striped = rows_.generic() < 2 * kStripes ? 0 : rows_.generic() / kStripes * kStripes;
    for (int row = 0; row < row_count; ++row) {
      Vec total = part_.utility.nonlinear_terms > 0 ? rows_.nonlinear[row] : Vec{};
      const int last = first_entry[row + 1] - others;
      if (striped > 0) total += sum_in_stripes(value + first_entry[row], coefficient, striped);
      for (int entry = first_entry[row] + striped; entry < last; ++entry) {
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
      for (int k = 0; k < kWidth; ++k) tile[k] = shared[self.tiled_[first + k].coefficient];
      const double* values = self.dense_.data() + first;
      Vec* utility = self.values();
      const Vec* before = first == 0 && self.dummies_.empty() ? self.fixed_.data() : utility;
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
      for (int k = 0; k < kWidth; ++k) by_shared[self.tiled_[first + k].coefficient] += tile[k];
    }
  };

  const Part& part_;
  LaneRows& rows_;
  VecArray coefficient_;
  VecArray values_;
  std::vector<Varying> varying_;
  VecArray fixed_;

  // The columns that vary, as hold() has divided them.
  std::vector<Varying> tiled_;
  int width_ = 0;              // their number
  std::vector<double> dense_;  // rows x those, a row at a time
  std::vector<int> dummies_;   // their coefficients
  std::vector<double> signs_;  // rows x those
  SignedSums to_rows_;
  mutable SignedSums to_dummies_;
  mutable VecArray by_dummy_;
  VecArray zeros_;
};

}  // namespace optant::OPTANT_LEVEL
