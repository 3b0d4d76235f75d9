#pragma once

#include "core/mixing/results.h"
#include "core/model/problem.h"

namespace optant {

// Adds a person's terms to a block's. Their packed `hessian` is read only if the sums have one.
inline void add_person(const Problem& problem, int person, double loglik, const double* score,
                       const double* hessian, const ByUnit& by_unit, Sums& sums) {
  const double weight = problem.weight_of(person);
  const auto people = static_cast<std::size_t>(problem.model.people());
  sums.loglik += weight * loglik;
  if (by_unit.loglik != nullptr) by_unit.loglik[person] = loglik;
  double* outer = sums.outer.data();
  for (int parameter = 0; parameter < problem.model.parameters(); ++parameter) {
    sums.gradient[parameter] += weight * score[parameter];
    if (by_unit.scores != nullptr) by_unit.scores[parameter * people + person] = score[parameter];
    for (int other = 0; other <= parameter; ++other) {
      *outer++ += weight * (score[parameter] * score[other]);
    }
  }
  for (std::size_t cell = 0; cell < sums.hessian.size(); ++cell) {
    sums.hessian[cell] += weight * hessian[cell];
  }
}

}  // namespace optant
