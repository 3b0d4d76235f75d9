#pragma once

// From a kernel's derivatives by the utilities to those by a part's slots.
#include "core/simd/tiles.h"
#include "core/utility/lane_rows.h"
#include "core/utility/local_hessian.h"
#include "core/utility/outer_sum.h"

namespace optant::OPTANT_LEVEL {

template <int kWidth>
struct AddGenericEntries {
  OPTANT_INLINE static void run(int first, const LaneRows& rows, int first_row, int last_row,
                                const Vec* amount, Vec* by_slot) {
    Vec tile[kWidth] = {};
    for (int row = first_row; row < last_row; ++row) {
      const Vec* value = rows.value + rows.first_entry[row] + first;
      OPTANT_UNROLL
      for (int k = 0; k < kWidth; ++k) tile[k] += amount[row] * value[k];
    }
    OPTANT_UNROLL
    for (int k = 0; k < kWidth; ++k) by_slot[first + k] += tile[k];
  }
};

// Adds amount[row] times each row's entries to `by_slot`.
inline void add_rows(const LaneRows& rows, int first_row, int last_row, const Vec* amount,
                     Vec* by_slot) {
  const int generic = rows.generic();
  for_each_tile<AddGenericEntries>(generic, rows, first_row, last_row, amount, by_slot);
  const int* slot = rows.slot.data();
  const Vec* value = rows.value;
  for (int row = first_row; row < last_row; ++row) {
    const int last = rows.first_entry[row + 1];
    for (int entry = rows.first_entry[row] + generic; entry < last; ++entry) {
      by_slot[slot[entry]] += amount[row] * value[entry];
    }
  }
}

// Takes a kernel's Hessian by the utilities, whole or as diagonal and rank-one pieces, and adds up
// the Hessian by the slots.
class alignas(sizeof(Vec)) Curvature {
 public:
  Curvature(const Part& part, const LaneRows& rows)
      : weight(splat(1)),
        sum_(part.slots(), rows.generic()),
        part_(part),
        rows_(rows),
        direction_(part.slots()),
        compact_(part.slots()) {}

  void add_diagonal(int row, Vec factor) {
    const int first = rows_.first_entry[row];
    sum_.add(weight * factor, rows_.first_entry[row + 1] - first, rows_.slot.data() + first,
             rows_.value + first);
  }

  // factor x d x d', where d has `by_row` for the situation's rows.
  void add_rank_one(int situation, Vec factor, const Vec* by_row) {
    add_rows(rows_, rows_.first_row[situation], rows_.first_row[situation + 1], by_row,
             direction_.data());
    const int* active = rows_.active.data() + rows_.first_active[situation];
    const int count = rows_.first_active[situation + 1] - rows_.first_active[situation];
    for (int index = 0; index < count; ++index) {
      compact_[index] = direction_[active[index]];
      direction_[active[index]] = Vec{};
    }
    sum_.add(weight * factor, count, active, compact_.data());
  }

  void add_local(int situation, LocalHessian& hessian) {
    const int first = rows_.first_row[situation];
    const int rivals = rows_.first_row[situation + 1] - first;
    const int own = part_.kernel.parameters;
    const int* active = rows_.active.data() + rows_.first_active[situation];
    const int count = rows_.first_active[situation + 1] - rows_.first_active[situation] - own;
    by_row_.grow_to(rows_.rows());
    for (int local = 0; local < rivals + own; ++local) {
      for (int rival = 0; rival < rivals; ++rival) {
        by_row_[first + rival] = hessian.at(local, rival);
      }
      add_rows(rows_, first, first + rivals, by_row_.data(), direction_.data());
      if (local < rivals) {
        const int last = rows_.first_entry[first + local + 1];
        for (int entry = rows_.first_entry[first + local]; entry < last; ++entry) {
          add_direction(rows_.slot[entry], weight * rows_.value[entry], active, count);
        }
      } else {
        const int slot = part_.first_kernel_slot() + local - rivals;
        add_direction(slot, weight, active, count);
        for (int other = rivals; other <= local; ++other) {
          packed()[packed_index(slot, slot - local + other)] += weight * hessian.at(local, other);
        }
      }
      for (int index = 0; index < count; ++index) direction_[active[index]] = Vec{};
    }
  }

  // What comes from utility's own curvature, in the nonlinear and scale parameters.
  void add_utility_curvature(const Vec* slope) {
    if (part_.utility.nonlinear_terms + part_.utility.scale_terms == 0) return;
    for (int situation = 0; situation < rows_.situations(); ++situation) {
      for (int row = rows_.first_row[situation]; row < rows_.first_row[situation + 1]; ++row) {
        add_nonlinear_curvature(row, weight * slope[row]);
        add_scale_curvature(situation, row, weight * slope[row]);
      }
    }
  }

  VecArray& packed() { return sum_.packed(); }

  Vec weight;

 private:
  // Adds factor x `direction_` to one line of the lower triangle.
  OPTANT_INLINE void add_direction(int slot, Vec factor, const int* active, int count) {
    Vec* line = packed().data() + packed_size(slot);
    const Vec* direction = direction_.data();
    const int dense = std::min(slot + 1, rows_.generic());
    for (int other = 0; other < dense; ++other) line[other] += factor * direction[other];
    for (int index = dense; index < count && active[index] <= slot; ++index) {
      line[active[index]] += factor * direction[active[index]];
    }
  }

  void add_nonlinear_curvature(int row, Vec slope) {
    const Vec* second =
        rows_.nonlinear_curvature.data() + row * packed_size(part_.utility.nonlinear_terms);
    for (int slot = part_.utility.columns; slot < part_.first_scale_slot(); ++slot) {
      for (int other = part_.utility.columns; other <= slot; ++other) {
        packed()[packed_index(slot, other)] += slope * *second++;
      }
    }
  }

  void add_scale_curvature(int situation, int row, Vec slope) {
    for (int term = 0; term < part_.utility.scale_terms; ++term) {
      const Vec factor = slope * rows_.scale_values[situation * part_.utility.scale_terms + term];
      Vec* line = packed().data() + packed_size(part_.first_scale_slot() + term);
      const int own_entry = rows_.first_scale_entry(row) + term;
      for (int entry = rows_.first_entry[row]; entry <= own_entry; ++entry) {
        line[rows_.slot[entry]] += factor * rows_.value[entry];
      }
    }
  }

  OuterSum sum_;
  const Part& part_;
  const LaneRows& rows_;
  VecArray direction_;  // by slot; all zero between calls
  VecArray compact_;
  VecArray by_row_;
};

}  // namespace optant::OPTANT_LEVEL
