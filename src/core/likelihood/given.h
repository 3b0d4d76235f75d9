#pragma once

// The likelihood given every person's tastes, which a sampler evaluates many thousands of times.
// The situations are arranged in vector lanes once, and kept so.

#include <cstddef>
#include <vector>

#include "core/data/design.h"
#include "core/likelihood/model.h"

namespace optant {

// Situations in groups that fill the lanes. The groups of a run have one shape.
struct ShapeRuns {
  struct alignas(64) Line {
    double values[8];
  };

  std::vector<int> first_group;  // by run, and one more
  std::vector<int> situation;    // groups x lanes; spare lanes repeat the first
  std::vector<int> person;       // likewise; spare lanes have the one after the last person
  std::vector<int> filled;       // by group
  std::vector<char> adjacent;    // by group: whether its people follow one another
  std::vector<Line> values;      // written by the engine
};

ShapeRuns arrange_in_runs(const Design& design, const Model& model, int lanes);

// Tables by person have this many rows, so that a vector never runs past the end.
inline int padded_people(const Design& design) { return design.people() / 8 * 8 + 8; }

// One evaluation. Tables hold one column after another, and what is null is not computed.
struct GivenPass {
  const double* normals = nullptr;  // people x taste dimensions: the z behind each person's tastes
  const double* shifts = nullptr;   // situations x the kernel's dimensions: they place its draws
  double conjugate = 0;             // the made-up choices, spread evenly, that each situation adds

  double loglik = 0;
  double* gradient = nullptr;    // by parameter
  double* by_normals = nullptr;  // comes with the gradient
  double* person_loglik = nullptr;
  double* situation_loglik = nullptr;
  double* tastes = nullptr;  // people x columns; if it is asked for, nothing else is computed
};

}  // namespace optant
