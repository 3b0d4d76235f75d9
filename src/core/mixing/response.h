#pragma once

#include "core/mixing/tastes.h"
#include "core/utility/chain_rule.h"
#include "core/utility/lane_groups.h"

namespace optant::OPTANT_LEVEL {

// How the demand for every alternative moves when one alternative's utility does, for each in turn.
// It serves models without draws, where a row's change in utility is one number.
template <class Kernel>
struct Respond {
  // `sums` has a line of alternatives for each one that changes, and a last for the demand itself.
  static void run(const Problem& problem, Block block, Responses& out) {
    if constexpr (!Kernel::kSimulates) {
      const Design& design = problem.design;
      Kernel kernel(problem);
      Tastes tastes(problem);
      LaneRows rows(design, problem.model, problem.point, false);
      VecArray sums(static_cast<std::size_t>(out.alternatives) * (out.alternatives + 1));
      VecArray extras(problem.model.kernel.extras);
      VecArray utility(out.alternatives);
      VecArray before(out.alternatives);
      VecArray after(out.alternatives);
      tastes.set_person(0);
      for (LaneGroups groups(design, block, true); groups.next(rows);) {
        const Vec weight = groups.weight(problem.weight());
        kernel.prepare(rows);
        compute_utility(problem.model, tastes.coefficient(), rows, utility.data());
        kernel.probabilities(rows, 0, utility.data(), before.data(), extras.data());
        for (int changed = 0; changed < rows.rows(); ++changed) {
          sums[out.alternatives * out.alternatives + rows.label[changed]] +=
              weight * before[changed];
          const Vec kept = utility[changed];
          for (int lane = 0; lane < kLanes; ++lane) {
            utility[changed][lane] +=
                out.change[design.data_row[design.first_row[groups.situation[lane]] + changed]];
          }
          kernel.probabilities(rows, 0, utility.data(), after.data(), extras.data());
          utility[changed] = kept;
          for (int row = 0; row < rows.rows(); ++row) {
            sums[rows.label[changed] * out.alternatives + rows.label[row]] +=
                weight * (after[row] - before[row]);
          }
        }
      }
      sum_each(sums, out.sums);
    }
  }
};

}  // namespace optant::OPTANT_LEVEL
