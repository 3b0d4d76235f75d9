#pragma once

#include "core/maps/make_map.h"
#include "core/mixing/lane_part.h"
#include "core/utility/lane_groups.h"

namespace optant::OPTANT_LEVEL {

// How the demand for every alternative moves when one alternative's utility does, for each in turn.
// It serves models without mixing, where a row's `change` in utility is one number. The result has
// a line of alternatives for each one that changes, and a last for the demand itself.
inline std::vector<double> change_demand(const Problem& problem, const Part& spec, Block block,
                                         int alternatives, const double* change) {
  const Design& design = *spec.design;
  LanePart part(problem, spec, *make_map(problem), LanePart::Use::kPrediction);
  const LaneRows& rows = part.rows;
  VecArray sums(static_cast<std::size_t>(alternatives) * (alternatives + 1));
  VecArray before(alternatives);
  VecArray after(alternatives);
  for (LaneGroups groups(design, block, true); groups.next(part.rows);) {
    const Vec weight = groups.weight(problem.weight(spec));
    part.prepare();
    part.utility.compute();
    Vec* utility = part.utility.values();
    part.kernel->predict(rows, utility, before.data(), nullptr);
    for (int changed = 0; changed < rows.rows(); ++changed) {
      sums[alternatives * alternatives + rows.label[changed]] += weight * before[changed];
      const Vec kept = utility[changed];
      for (int lane = 0; lane < kLanes; ++lane) {
        utility[changed][lane] +=
            change[design.data_row[design.first_row[groups.situation[lane]] + changed]];
      }
      part.kernel->predict(rows, utility, after.data(), nullptr);
      utility[changed] = kept;
      for (int row = 0; row < rows.rows(); ++row) {
        sums[rows.label[changed] * alternatives + rows.label[row]] +=
            weight * (after[row] - before[row]);
      }
    }
  }
  std::vector<double> totals;
  sum_each(sums, totals);
  return totals;
}

}  // namespace optant::OPTANT_LEVEL
