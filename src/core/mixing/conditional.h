#pragma once

#include "core/draws/draw_average.h"
#include "core/draws/lane_draws.h"
#include "core/mixing/person_likelihood.h"
#include "core/mixing/results.h"

namespace optant::OPTANT_LEVEL {

// The distribution of each person's tastes, given their choices (Train 2009, section 11.2): the
// population's draws, weighted by how likely each makes those choices. A taste that varies within
// a person has no one value for them, and its moments are not a number.
inline void condition(const Problem& problem, Block block, const Conditionals& out) {
  const Model& model = problem.model;
  const std::size_t tastes = model.map.tastes;
  PersonLikelihood likelihood(problem, Derivatives::kMeanScore);
  const Vec* taste = likelihood.map().taste();
  LaneDraws draws(problem.between);
  DrawAverage average;
  for (int person = block.first; person < block.last; ++person) {
    likelihood.set_person(person);
    average.restart(2 * tastes);
    for (int batch = 0; batch < draws.batches(); ++batch) {
      const Vec* draw = draws.batch(person, batch);
      const Vec loglik = likelihood.log_likelihood(draw);
      const Vec weight = average.weigh(loglik + draw[model.between.dimensions()]);
      for (std::size_t one = 0; one < tastes; ++one) {
        average.sums[one] += weight * taste[one];
        average.sums[tastes + one] += weight * taste[one] * taste[one];
      }
      if (out.draw_loglik != nullptr) draws.store(loglik, person, batch, out.draw_loglik);
    }
    out.loglik[person] = average.log_total();
    for (std::size_t moment = 0; moment < 2 * tastes; ++moment) {
      const bool is_within = model.map.level[moment % tastes] == Level::kWithin;
      out.moments[2 * tastes * person + moment] =
          is_within ? NAN : average.normaliser() * sum(average.sums[moment]);
    }
  }
}

}  // namespace optant::OPTANT_LEVEL
