#pragma once

#include <cstddef>
#include <vector>

#include "core/data/design.h"
#include "core/draws/uniform_draws.h"
#include "core/likelihood/model.h"

namespace optant {

// A range of units: people in a mixed model, else positions in the design's lane order.
struct Block {
  int first = 0;
  int last = 0;
};

// Everything that the work on a block reads.
struct Problem {
  const Design& design;
  const Model& model;
  const Point& point;
  const UniformDraws* uniforms;  // null without mixing
  const double* cached_draws;    // null if draws are made as they are needed

  [[nodiscard]] const double* weight() const {
    return point.weight != nullptr ? point.weight : design.weight.data();
  }
};

// Symmetric matrices are packed: the lower triangle, a row at a time.
constexpr std::size_t packed_size(int order) {
  return static_cast<std::size_t>(order) * (order + 1) / 2;
}
constexpr std::size_t packed_index(int row, int column) { return packed_size(row) + column; }
constexpr std::size_t symmetric_index(int one, int other) {
  return one > other ? packed_index(one, other) : packed_index(other, one);
}

// A block's weighted sums over its units.
struct BlockSums {
  double loglik = 0;
  std::vector<double> gradient;
  std::vector<double> outer;      // of the scores, packed
  std::vector<double> hessian;    // packed; empty if it is not wanted
  double* scores = nullptr;       // units x parameters, unweighted; null if they are not wanted
  double* unit_loglik = nullptr;  // by unit, likewise
};

// How each column differs between rivals and the chosen row, for the checks of identification.
struct ColumnSurvey {
  std::vector<double> lowest;
  std::vector<double> highest;
  std::vector<double> products;  // packed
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
  double* moments = nullptr;  // each column's mean taste, and then its mean square
  double* loglik = nullptr;
  double* draw_loglik = nullptr;  // a line of draws for each person; null if it is not wanted
};

struct Responses {
  int alternatives = 0;
  const double* change = nullptr;  // in utility, by row of the user's data
  std::vector<double> sums;
};

}  // namespace optant
