#pragma once

#include "core/maps/graph_map.h"
#include "core/maps/taste_map.h"
#include "core/model/problem.h"

namespace optant::OPTANT_LEVEL {

inline std::unique_ptr<CoefficientMap> make_map(const Problem& problem) {
  const Model& model = problem.model;
  if (const Tastes* usual = std::get_if<Tastes>(&model.map.form)) {
    return std::make_unique<TasteMap>(model, *usual, problem.point.parameters);
  }
  return std::make_unique<GraphMap>(model, *std::get_if<Graph>(&model.map.form),
                                    problem.point.parameters);
}

}  // namespace optant::OPTANT_LEVEL
