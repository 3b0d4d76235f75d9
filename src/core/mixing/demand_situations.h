#pragma once

#include "core/mixing/demand_part.h"
#include "core/mixing/demand_query.h"

namespace optant::OPTANT_LEVEL {

// Demand without mixing, for any kernel, with situations in the lanes.
class alignas(sizeof(Vec)) DemandOfSituations {
 public:
  static void run(const Problem& problem, const Part& part, Block block, const DemandQuery& query,
                  double* sums) {
    DemandOfSituations(problem, part, block, query, sums).add(problem.weight(part));
  }

 private:
  DemandOfSituations(const Problem& problem, const Part& part, Block block,
                     const DemandQuery& query, double* sums)
      : query_(query),
        design_(*part.design),
        sums_(sums),
        now_(problem, part),
        later_(query.later == nullptr
                   ? nullptr
                   : std::make_unique<DemandPart>(*query.later, query.later->model.parts[0])),
        groups_(design_, block, later_ != nullptr || now_.part.kernel->reads_labels()),
        by_slot_(part.slots()),
        weight_(Vec{}) {}

  void add(const double* by_situation) {
    while (groups_.next(now_.part.rows)) {
      weight_ = groups_.weight(by_situation);
      now_.compute();
      const int size = now_.part.rows.rows();
      const Vec* before = now_.predict();
      for (int row = 0; row < size; ++row) add_to_cells(row, 0, before[row]);
      if (query_.inputs > 0) add_slopes();
      if (later_ == nullptr) continue;

      // The later part's utilities become the present ones, but for one row at a time.
      later_->take(groups_.situation);
      Vec* utility = later_->part.utility.values();
      changed_.grow_to(size);
      for (int row = 0; row < size; ++row) {
        changed_[row] = utility[row];
        utility[row] = now_.part.utility.values()[row];
      }
      for (int row = 0; row < size; ++row) {
        if (query_.target_of[cell(0, row)] == DemandQuery::kNoTarget) continue;
        utility[row] = changed_[row];
        add_change(row, before);
        utility[row] = now_.part.utility.values()[row];
      }
    }
  }

  // Returns a value, and leaves zero in its place.
  OPTANT_INLINE static Vec take(Vec& place) {
    const Vec value = place;
    place = Vec{};
    return value;
  }

  [[nodiscard]] int cell(int lane, int row) const {
    return query_.cell_of(design_, groups_.situation[lane], row);
  }

  void add_to_cells(int row, int at, Vec amount) {
    for (int lane = 0; lane < groups_.filled; ++lane) {
      sums_[query_.demand(cell(lane, row)) + at] += weight_[lane] * amount[lane];
    }
  }

  void add_slopes() {
    const LaneRows& rows = now_.part.rows;
    now_.slopes().begin(rows, 0, now_.part.utility.values());
    for (int row = 0; row < rows.rows(); ++row) {
      add_rows(rows, 0, rows.rows(), differentiate(now_, row, 1), by_slot_.data());
      for (const int slot : rows.active) {
        add_to_cells(row, 1 + slot, take(by_slot_[slot]));
      }
    }
  }

  // Returns the slopes of a row's probability, and adds `sign` times those by the kernel's slots.
  Vec* differentiate(DemandPart& own, int row, double sign) {
    LanePart& part = own.part;
    RowSlopes& slopes = own.slopes();
    row_sums_.grow_to(slopes.row_sum_count(part.rows));
    row_sums_.set_to_zero();
    Vec unused;
    slopes.predict_row(part.rows, 0, row, part.utility.values(), splat(sign), unused,
                       part.slope.data(), row_sums_.data());
    slopes.pull_back_row(part.rows, row, row_sums_.data(),
                         by_slot_.data() + part.spec.first_kernel_slot());
    return part.slope.data();
  }

  void add_change(int changed, const Vec* before) {
    const LaneRows& rows = now_.part.rows;
    const int target = query_.target_of[cell(0, changed)];
    const Vec* after = later_->predict();
    if (query_.inputs > 0)
      later_->slopes().begin(later_->part.rows, 0, later_->part.utility.values());
    const int last = query_.is_own ? changed + 1 : rows.rows();
    for (int row = query_.is_own ? changed : 0; row < last; ++row) {
      double* line = sums_ + query_.moved(target, cell(0, row));
      line[0] += sum(weight_ * (after[row] - before[row]));
      if (query_.inputs == 0) continue;
      const Vec* old_slope = differentiate(now_, row, -1);
      Vec* slope = differentiate(*later_, row, 1);
      later_->add_row(changed, take(slope[changed]), by_slot_.data());
      for (int other = 0; other < rows.rows(); ++other) slope[other] -= old_slope[other];
      add_rows(rows, 0, rows.rows(), slope, by_slot_.data());
      const auto empty = [&](int slot) { line[1 + slot] += sum(weight_ * take(by_slot_[slot])); };
      for (const int slot : rows.active) empty(slot);
      const LaneRows& others = later_->part.rows;
      for (int entry = others.first_entry[changed]; entry < others.first_entry[changed + 1];
           ++entry) {
        empty(others.slot[entry]);
      }
    }
  }

  const DemandQuery& query_;
  const Design& design_;
  double* sums_;
  DemandPart now_;
  std::unique_ptr<DemandPart> later_;
  LaneGroups groups_;
  VecArray by_slot_;  // all zero between rows
  VecArray row_sums_;
  VecArray changed_;
  Vec weight_;
};

}  // namespace optant::OPTANT_LEVEL
