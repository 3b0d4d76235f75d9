#pragma once

#include "core/kernels/slopes_by_score.h"
#include "core/maps/make_map.h"
#include "core/mixing/lane_part.h"
#include "core/utility/lane_groups.h"

namespace optant::OPTANT_LEVEL {

// A part that predicts, with its own map and the derivatives of its kernel.
class DemandPart {
 public:
  DemandPart(const Problem& problem, const Part& spec)
      : map(make_map(problem)), part(problem, spec, *map, LanePart::Use::kPrediction) {}

  // Without mixing: takes the situations of a group, which may be those of a like design.
  void take(const LaneIndex& situation) {
    bool alike = true;
    for (const int other : situation) {
      alike = alike && part.spec.design->same_alternatives(situation[0], other);
    }
    part.rows.clear();
    part.rows.append(situation, alike, true);
    compute();
  }
  void compute() {
    part.prepare();
    part.utility.compute();
  }

  // Each row's probability, at the present utilities. `summary` is the kernel's.
  const Vec* predict(Vec* summary = nullptr) {
    probability_.grow_to(part.rows.rows());
    part.kernel->predict(part.rows, part.utility.values(), probability_.data(), summary);
    return probability_.data();
  }

  RowSlopes& slopes() {
    if (RowSlopes* own = part.kernel->row_slopes()) return *own;
    if (by_score_ == nullptr) {
      for (int slot = part.spec.first_kernel_slot(); slot < part.spec.slots(); ++slot) {
        own_.push_back(map->coefficient()[part.spec.coefficient[slot]][0]);
      }
      by_score_ = std::make_unique<SlopesByScore>(part.spec, own_.data());
    }
    return *by_score_;
  }

  // Adds `amount` times one row's entries.
  OPTANT_INLINE void add_row(int row, Vec amount, Vec* by_slot) const {
    const int* slot = part.rows.slot.data();
    const Vec* value = part.rows.value;
    const int last = part.rows.first_entry[row + 1];
    for (int entry = part.rows.first_entry[row]; entry < last; ++entry) {
      by_slot[slot[entry]] += amount * value[entry];
    }
  }

  std::unique_ptr<CoefficientMap> map;
  LanePart part;

 private:
  VecArray probability_;
  std::vector<double> own_;
  std::unique_ptr<SlopesByScore> by_score_;
};

}  // namespace optant::OPTANT_LEVEL
