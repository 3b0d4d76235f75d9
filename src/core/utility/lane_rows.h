#pragma once

#include "core/base/packed.h"
#include "core/model/problem.h"
#include "core/simd/math.h"
#include "core/simd/vec.h"

namespace optant::OPTANT_LEVEL {

using LaneIndex = std::array<int, kLanes>;

// A run of situations in vector form. Each lane holds its own situation, or all hold the same one.
//
// A row's entries are the derivatives of its utility by the slots, in rising order of slot: first
// the columns', then one for each nonlinear parameter, and then one for each scale term.
class LaneRows {
 public:
  // In place of a row: a situation's base, and the end of its rows.
  static constexpr int kBase = -1;
  static constexpr int kEnd = -2;

  // If `differenced`, a situation's rows are its rivals less its base; otherwise all its rows,
  // as they always are for cuts.
  LaneRows(const Part& part, const double* scale_parameters, const NonlinearTerm& term,
           bool differenced)
      : part_(part),
        design_(*part.design),
        spec_(part.utility),
        scale_parameters_(scale_parameters),
        term_(term),
        differenced_(differenced && !design_.has_cuts) {
    clear();
  }

  [[nodiscard]] int situations() const { return static_cast<int>(base_label.size()); }
  [[nodiscard]] int rows() const { return first_row.back(); }
  // Each row begins with an entry for every generic column.
  [[nodiscard]] int generic() const { return design_.generic; }
  [[nodiscard]] bool is_differenced() const { return differenced_; }
  [[nodiscard]] bool has_cuts() const { return design_.has_cuts; }
  [[nodiscard]] bool has_counts() const { return !design_.count.empty(); }
  [[nodiscard]] double period(int situation) const {
    return design_.period.empty() ? 0 : design_.period[source[situation]];
  }
  [[nodiscard]] int first_scale_entry(int row) const {
    return first_entry[row + 1] - spec_.scale_terms;
  }

  // Walks from the base through the rows that may have been chosen too.
  [[nodiscard]] int next_chosen(int situation, int row) const {
    const int next = row == kBase ? first_row[situation] : row + 1;
    return has_counts() && next < first_row[situation + 1] ? next : kEnd;
  }
  [[nodiscard]] Vec times_chosen(int situation, int row) const {
    if (row != kBase) return count[row];
    return has_counts() ? base_count[situation] : splat(1);
  }

  void clear() {
    first_row.assign(1, 0);
    first_entry.assign(1, 0);
    first_active.assign(1, 0);
    source.clear();
    base_label.clear();
    label.clear();
    active.clear();
    entries_ = 0;
  }

  // The situations must be of one size. `alike` says that they also offer the same alternatives.
  // A listed column that is 0 has no entry if it `skips_zeros`; otherwise the alternatives alone
  // decide which entries there are.
  void append(const LaneIndex& situation, bool alike, bool skips_zeros = false) {
    alike_ = alike;
    skips_zeros_ = skips_zeros;
    const int size = design_.size(situation[0]);
    make_room(size);
    for (int term = 0; term < spec_.scale_terms; ++term) {
      scale_values[situations() * spec_.scale_terms + term] =
          gather(design_.scale_values.data() + term, situation, design_.scale_terms);
    }
    LaneIndex base;
    for (int lane = 0; lane < kLanes; ++lane) base[lane] = design_.first_row[situation[lane]];
    if (differenced_) gather_sources(base, 0, base_sources_.data());
    if (has_counts()) {
      total[situations()] = base_count[situations()] = gather(design_.count.data(), base);
    }

    int row = rows();
    for (int position = differenced_ ? 1 : 0; position < size; ++position, ++row) {
      LaneIndex from;
      for (int lane = 0; lane < kLanes; ++lane) from[lane] = base[lane] + position;
      append_row(row, from, base);
    }
    first_row.push_back(row);
    source.push_back(situation[0]);
    base_label.push_back(design_.alternative[base[0]]);
    list_active_slots();
    if (spec_.scale_terms > 0) apply_scale(situations() - 1);
  }

  // Gives the situations other numbers of the same shape, which are read where they lie. With a
  // scale there is only one.
  OPTANT_INLINE void replace(const Vec* unscaled, const Vec* offsets, const Vec* scale_variables) {
    value = unscaled;
    offset = offsets;
    if (spec_.scale_terms == 0) return;
    for (int term = 0; term < spec_.scale_terms; ++term) scale_values[term] = scale_variables[term];
    apply_scale(0);
  }

  // A scale term's entry is its variable times all of the utility that the scale multiplies.
  OPTANT_INLINE void set_scale_entries(const Vec* utility) {
    for (int term = 0; term < spec_.scale_terms; ++term) set_scale_entries(term, utility);
  }

  // By situation.
  std::vector<int> first_row;
  std::vector<int> source;      // the first lane's situation in the design
  std::vector<int> base_label;  // labels are those of the first lane
  std::vector<int> first_active;
  std::vector<int> active;  // the slots that a situation's rows touch, in rising order
  VecArray total;           // of the counts
  VecArray base_count;
  VecArray scale_values;  // situations x scale terms

  // By row.
  std::vector<int> first_entry;
  std::vector<int> label;
  const Vec* offset = nullptr;
  VecArray count;
  VecArray nonlinear;            // the term's value
  VecArray nonlinear_curvature;  // rows x its packed Hessian, if the point has one

  // By entry.
  std::vector<int> slot;
  const Vec* value = nullptr;

 private:
  OPTANT_INLINE static Vec gather(const double* values, const LaneIndex& index,
                                  std::size_t stride = 1) {
    return OPTANT_LEVEL::gather(values, index.data(), stride);
  }

  void make_room(int size) {
    const std::size_t row_count = rows() + size;
    const std::size_t per_term = alike_ ? 2 : 2 * kLanes;
    const std::size_t listed = skips_zeros_ ? std::size_t{2} * kLanes * design_.longest_list
                                            : design_.listed_columns.size();
    const std::size_t per_row = design_.plain_columns() + per_term * design_.specific.size() +
                                listed + spec_.nonlinear_terms + spec_.scale_terms;
    values_.grow_to(entries_ + per_row * size);
    value = values_.data();
    slot.resize(values_.size());
    offsets_.grow_to(row_count);
    offset = offsets_.data();
    count.grow_to(row_count);
    nonlinear.grow_to(row_count);
    nonlinear_curvature.grow_to(row_count * packed_size(spec_.nonlinear_terms));
    total.grow_to(situations() + 1);
    base_count.grow_to(situations() + 1);
    scale_values.grow_to(static_cast<std::size_t>(situations() + 1) * spec_.scale_terms);
  }

  void apply_scale(int situation) {
    Vec log_scale{};
    for (int term = 0; term < spec_.scale_terms; ++term) {
      log_scale += scale_values[situation * spec_.scale_terms + term] * scale_parameters_[term];
    }
    const Vec scale = bounded_exp(log_scale);
    const int first = first_row[situation];
    const int last = first_row[situation + 1];
    for (int entry = first_entry[first]; entry < first_entry[last]; ++entry) {
      values_[entry] = scale * value[entry];
    }
    const std::size_t cells = packed_size(spec_.nonlinear_terms);
    for (int row = first; row < last; ++row) {
      offsets_[row] = has_cuts() ? scale * offset[row] : offset[row];
      if (cells > 0) nonlinear[row] *= scale;
    }
    for (std::size_t cell = first * cells; cell < last * cells; ++cell) {
      nonlinear_curvature[cell] *= scale;
    }
    value = values_.data();
    offset = offsets_.data();
  }

  void set_scale_entries(int term, const Vec* utility) {
    for (int situation = 0; situation < situations(); ++situation) {
      const Vec variable = scale_values[situation * spec_.scale_terms + term];
      for (int row = first_row[situation]; row < first_row[situation + 1]; ++row) {
        values_[first_scale_entry(row) + term] =
            variable * (has_cuts() ? utility[row] : utility[row] - offset[row]);
      }
    }
  }

  void gather_sources(const LaneIndex& row, int first, Vec* out) const {
    for (int column = first; column < design_.sources; ++column) {
      out[column] = gather(design_.values.get() + column, row, design_.sources);
    }
  }

  [[nodiscard]] Vec difference(const double* values, const LaneIndex& row,
                               const LaneIndex& base) const {
    return differenced_ ? gather(values, row) - gather(values, base) : gather(values, row);
  }

  void append_row(int row, const LaneIndex& from, const LaneIndex& base) {
    push_generic(from);
    if (design_.first_listed.empty()) {
      push_specific(from, base);
    } else {
      push_scattered(from, base);
    }
    if (spec_.nonlinear_terms > 0) append_nonlinear(row, from, base);
    for (int term = 0; term < spec_.scale_terms; ++term) {
      push(part_.first_scale_slot() + term, Vec{});  // depends on utility, so is set with it
    }
    first_entry.push_back(entries_);
    label.push_back(design_.alternative[from[0]]);
    offsets_[row] = design_.offset.empty() ? Vec{} : difference(design_.offset.data(), from, base);
    if (has_counts()) {
      count[row] = gather(design_.count.data(), from);
      total[situations()] += count[row];
    }
  }

  void append_nonlinear(int row, LaneIndex from, LaneIndex base) {
    for (int lane = 0; lane < kLanes; ++lane) {
      from[lane] = design_.data_row[from[lane]];
      base[lane] = design_.data_row[base[lane]];
    }
    const int terms = spec_.nonlinear_terms;
    const std::size_t stride = term_.data_rows;
    nonlinear[row] = difference(term_.value, from, base);
    Vec* curvature = nonlinear_curvature.data() + row * packed_size(terms);
    for (int term = 0; term < terms; ++term) {
      push(spec_.columns + term, difference(term_.gradient + term * stride, from, base));
      for (int other = 0; term_.hessian != nullptr && other <= term; ++other) {
        const double* second = term_.hessian + (term * terms + other) * stride;
        *curvature++ = difference(second, from, base);
      }
    }
  }

  // The hot loop without mixing. Local copies spare it from reading the members again and again.
  OPTANT_INLINE void push_generic(const LaneIndex& row) {
    const int columns = design_.generic;
    const std::size_t stride = design_.sources;
    const LaneIndex from = row;
    const double* values = design_.values.get();
    const Vec* base = base_sources_.data();
    Vec* to_value = values_.data() + entries_;
    int* to_slot = slot.data() + entries_;
    for (int column = 0; column < columns; ++column) {
      to_value[column] = gather(values + column, from, stride) - base[column];
      to_slot[column] = column;
    }
    entries_ += columns;
  }

  OPTANT_INLINE void push(int to_slot, Vec amount) {
    slot[entries_] = to_slot;
    values_[entries_++] = amount;
  }

  OPTANT_INLINE void push_specific(const LaneIndex& row, const LaneIndex& base) {
    gather_sources(row, design_.generic, sources_.data());
    for (const SpecificTerm& term : design_.specific) {
      const int first = entries_;
      const bool is_ones = term.source == SpecificTerm::kOnes;
      const Vec size = splat(term.sign);
      add_specific(term, row, is_ones ? size : size * sources_[term.source], first);
      if (!differenced_) continue;
      add_specific(term, base, is_ones ? -size : -size * base_sources_[term.source], first);
    }
  }

  // With lists, any of the columns after the generic ones may come in any lane.
  __attribute__((noinline)) void push_scattered(const LaneIndex& row, const LaneIndex& base) {
    by_column_.grow_to(design_.columns);
    touched_.clear();
    for (int lane = 0; lane < kLanes; ++lane) {
      scatter(row[lane], lane, 1);
      if (differenced_) scatter(base[lane], lane, -1);
    }
    if (!skips_zeros_) {
      for (const int column : design_.listed_columns) touch(column);
    }
    std::sort(touched_.begin(), touched_.end());
    for (const int column : touched_) {
      push(column, by_column_[column]);
      by_column_[column] = Vec{};
      is_active_[column] = 0;
    }
  }

  void scatter(int row, int lane, double sign) {
    double* sums = reinterpret_cast<double*>(by_column_.data()) + lane;
    design_.for_each_entry(row, [&](int column, double amount) {
      if (column < design_.generic) return;
      touch(column);
      sums[static_cast<std::size_t>(column) * kLanes] += sign * amount;
    });
  }

  void touch(int column) {
    if (is_active_[column] == 0) touched_.push_back(column);
    is_active_[column] = 1;
  }

  void add_specific(const SpecificTerm& term, const LaneIndex& row, Vec amount, int first) {
    for (int lane = 0; lane < (alike_ ? 1 : kLanes); ++lane) {
      const int column = term.column_of_alternative[design_.alternative[row[lane]]];
      if (column == SpecificTerm::kNoColumn) continue;
      Vec own_lane{};
      own_lane[lane] = amount[lane];
      add_in_order(column, alike_ ? amount : own_lane, first);
    }
  }

  void add_in_order(int column, Vec amount, int first) {
    int place = first;
    while (place < entries_ && slot[place] < column) ++place;
    if (place < entries_ && slot[place] == column) {
      values_[place] += amount;
      return;
    }
    for (int entry = entries_++; entry > place; --entry) {
      slot[entry] = slot[entry - 1];
      values_[entry] = values_[entry - 1];
    }
    slot[place] = column;
    values_[place] = amount;
  }

  void list_active_slots() {
    const int first = first_entry[first_row[situations() - 1]];
    for (int entry = first; entry < entries_; ++entry) is_active_[slot[entry]] = 1;
    for (int index = 0; index < part_.slots(); ++index) {
      if (is_active_[index] != 0 || index >= part_.first_kernel_slot()) active.push_back(index);
      is_active_[index] = 0;
    }
    first_active.push_back(static_cast<int>(active.size()));
  }

  const Part& part_;
  const Design& design_;
  UtilitySpec spec_;
  const double* scale_parameters_;
  NonlinearTerm term_;
  bool differenced_;
  bool alike_ = true;
  bool skips_zeros_ = false;
  int entries_ = 0;
  VecArray values_;
  VecArray offsets_;
  VecArray sources_{static_cast<std::size_t>(design_.sources)};
  VecArray base_sources_{static_cast<std::size_t>(design_.sources)};
  std::vector<int> is_active_ = std::vector<int>(part_.slots());  // all 0 between calls
  VecArray by_column_;                                            // likewise
  std::vector<int> touched_;
};

}  // namespace optant::OPTANT_LEVEL
