#pragma once

// Demand, how changes move it, and the derivatives of both, as demand_query.h describes.
#include "core/mixing/demand_logit.h"
#include "core/mixing/demand_people.h"
#include "core/mixing/demand_situations.h"

namespace optant::OPTANT_LEVEL {

// `sums` start as zeros.
inline void add_demand(const Problem& problem, const Part& part, Block block,
                       const DemandQuery& query, double* sums) {
  if (problem.model.is_mixed) return DemandOfPeople::run(problem, part, block, query, sums);
  if (DemandPart(problem, part).part.kernel->predicts_logit()) {
    if (LogitDemand::run(problem, part, block, query, sums)) return;
    std::memset(sums, 0, query.figures() * query.width() * sizeof(double));
  }
  DemandOfSituations::run(problem, part, block, query, sums);
}

// From the sums of some figures, writes their values and their slopes along the axes. `out` has a
// column of all the figures for each of those.
inline void project_demand(const Problem& problem, const Part& part, Block figures,
                           const DemandQuery& query, const double* sums, Axes axes, double* out) {
  const Model& model = problem.model;
  const int parameters = model.parameters();
  const int depth = (parameters + kLanes - 1) / kLanes;
  const auto map = make_map(problem);
  KeyedLines gradients(figures.last - figures.first, depth);
  KeyedLines directions(axes.count, depth);
  for (std::ptrdiff_t axis = 0; axis < axes.count; ++axis) {
    std::copy_n(axes.values + axis * parameters, parameters, directions.of(axis));
  }
  VecArray by_coefficient(model.map.coefficients());
  VecArray by_parameter(parameters + model.taste_dimensions);
  for (int figure = figures.first; figure < figures.last; ++figure) {
    const double* line = sums + figure * query.width();
    out[figure] = *line++;
    if (axes.count == 0) continue;
    double* gradient = gradients.of(figure - figures.first);
    if (model.is_mixed || model.is_direct()) {
      std::copy_n(line, parameters, gradient);
      continue;
    }
    by_coefficient.set_to_zero();
    for (const int coefficient : part.coefficient) by_coefficient[coefficient] += *line++;
    map->pull_back(by_coefficient.data(), by_parameter.data());
    for (int input = 0; input < parameters; ++input) gradient[input] = by_parameter[input][0];
  }
  std::vector<double> slopes;
  dot_products(directions.list(), gradients.list(), depth, 0, slopes);
  for (std::size_t axis = 0; axis < directions.keys.size(); ++axis) {
    std::copy_n(slopes.data() + axis * gradients.size(), gradients.size(),
                out + (1 + axis) * query.figures() + figures.first);
  }
}

}  // namespace optant::OPTANT_LEVEL
