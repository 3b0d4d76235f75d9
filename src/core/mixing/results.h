#pragma once

// What the work on a block writes.

#include <vector>

#include "core/base/packed.h"

namespace optant {

// Weighted sums over units, with derivatives by the parameters or by a part's slots.
struct Sums {
  Sums() = default;
  Sums(int order, bool with_hessian)
      : gradient(order), outer(packed_size(order)), hessian(with_hessian ? outer.size() : 0) {}

  double loglik = 0;
  std::vector<double> gradient;
  std::vector<double> outer;    // of the scores, packed
  std::vector<double> hessian;  // packed; empty if it is not wanted
};

// Unweighted results for each of a model's units; both are null if they are not wanted.
struct ByUnit {
  double* scores = nullptr;  // units x parameters, a parameter at a time; it starts as zeros
  double* loglik = nullptr;
};

// Results by row of the user's data.
struct Predictions {
  double* probability = nullptr;
  double* utility = nullptr;  // null if only probabilities are wanted
  double* logsum = nullptr;
  double* extras = nullptr;  // by situation instead, a situation at a time; null if not wanted
  // Tables with a line of draws for each person or situation; null where they are not wanted.
  const double* draw_loglik = nullptr;  // by person: to condition on
  double* draw_logsum = nullptr;
  double* draw_utility = nullptr;  // of a situation's first row
};

// Results by person.
struct Conditionals {
  double* moments = nullptr;  // each taste's mean, and then its mean square
  double* loglik = nullptr;
  double* draw_loglik = nullptr;  // a line of draws for each person; null if it is not wanted
};

// The likelihood given every person's tastes, which a sampler evaluates many thousands of times.
// Tables hold one column after another, and what is null is not computed. Situations are those of
// all the parts, and people are padded.
struct GivenPass {
  const double* normals = nullptr;  // people x taste dimensions: the z behind each person's tastes
  const double* shifts = nullptr;   // situations x a kernel's dimensions: they place its draws
  double conjugate = 0;             // the made-up choices, spread evenly, that each situation adds

  double loglik = 0;
  double* gradient = nullptr;    // by parameter
  double* by_normals = nullptr;  // comes with the gradient
  double* person_loglik = nullptr;
  double* situation_loglik = nullptr;
  double* tastes = nullptr;  // people x tastes; if it is asked for, nothing else is computed
};

// The rows of a pass's tables by person: so many that a vector never runs past the end.
constexpr int padded(int people) { return people / 8 * 8 + 8; }

}  // namespace optant
