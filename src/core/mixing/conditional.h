#pragma once

#include "core/draws/person_draws.h"
#include "core/mixing/draw_average.h"
#include "core/mixing/tastes.h"
#include "core/utility/chain_rule.h"
#include "core/utility/lane_groups.h"

namespace optant::OPTANT_LEVEL {

// The distribution of each person's tastes, given their choices (Train 2009, section 11.2): the
// population's draws, weighted by how likely each makes those choices.
template <class Kernel>
struct Condition {
  static void run(const Problem& problem, Block block, const Conditionals& out) {
    const Model& model = problem.model;
    const std::size_t moments = 2 * static_cast<std::size_t>(model.columns);
    Kernel kernel(problem);
    Tastes tastes(problem);
    PersonDraws draws(problem);
    LaneRows rows(problem.design, model, problem.point, true);
    DrawAverage average(moments);
    VecArray utility;
    VecArray slope;
    VecArray own_slope(model.kernel.parameters);
    for (int person = block.first; person < block.last; ++person) {
      gather_person(problem.design, person, rows);
      kernel.prepare(rows);
      utility.grow_to(rows.rows());
      slope.grow_to(rows.rows());
      tastes.set_person(person);
      average.restart(moments);
      for (int batch = 0; batch < draws.batches(); ++batch) {
        const Vec* draw = draws.batch(person, batch);
        tastes.set_draw(draw);
        if constexpr (Kernel::kSimulates) kernel.set_draw(draw + model.taste_dimensions());
        compute_utility(model, tastes.coefficient(), rows, utility.data());
        const Vec loglik =
            kernel.log_probability(rows, utility.data(), slope.data(), own_slope.data());
        const Vec weight = average.weigh(loglik + draw[model.draws.dimensions()]);
        for (int column = 0; column < model.columns; ++column) {
          const Vec taste = tastes.taste()[column];
          average.sums[column] += weight * taste;
          average.sums[model.columns + column] += weight * taste * taste;
        }
        if (out.draw_loglik != nullptr) draws.store(loglik, person, batch, out.draw_loglik);
      }
      out.loglik[person] = average.log_total();
      for (std::size_t moment = 0; moment < moments; ++moment) {
        out.moments[person * moments + moment] = average.normaliser() * sum(average.sums[moment]);
      }
    }
  }
};

}  // namespace optant::OPTANT_LEVEL
