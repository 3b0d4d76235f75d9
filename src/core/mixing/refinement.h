#pragma once

#include "core/draws/draw_average.h"
#include "core/draws/lane_draws.h"
#include "core/mixing/person_likelihood.h"

namespace optant::OPTANT_LEVEL {

// Improves each person's proposal, from the model's draws, which are centred on it.
inline void refine_proposals(const Problem& problem, Block block, double* proposals) {
  const DrawSpec& spec = problem.model.between;
  const int dimensions = spec.adapted;
  const std::size_t size = proposal_size(dimensions);
  PersonLikelihood likelihood(problem, Derivatives::kMeanScore);
  LaneDraws draws(problem.between);
  DrawAverage average;
  VecArray z(dimensions);
  std::vector<double> moments(size);
  for (int person = block.first; person < block.last; ++person) {
    likelihood.set_person(person);
    average.restart(size);
    for (int batch = 0, batches = draws.batches(); batch < batches; ++batch) {
      const Vec* draw = draws.batch(person, batch);
      const Vec weight = average.weigh(likelihood.log_likelihood(draw) + draw[spec.dimensions()]);
      Vec* second = average.sums.data() + dimensions;
      for (int row = 0; row < dimensions; ++row) {
        z[row] = to_normal(spec.shapes[row], draw[row]);
        average.sums[row] += weight * z[row];
        for (int column = 0; column <= row; ++column) *second++ += weight * z[row] * z[column];
      }
    }
    for (std::size_t cell = 0; cell < size; ++cell) {
      moments[cell] = average.normaliser() * sum(average.sums[cell]);
    }
    match_moments(dimensions, moments.data(), spec.proposal(person), proposals + size * person);
  }
}

}  // namespace optant::OPTANT_LEVEL
