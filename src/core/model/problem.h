#pragma once

#include <cstddef>

#include "core/model/model.h"

namespace optant {

// A stretch of units: people in a mixed model, else positions in a design's lane order.
struct Block {
  int first = 0;
  int last = 0;
};

// It comes from R, a column at a time, in the order of the user's rows.
struct NonlinearTerm {
  const double* value = nullptr;
  const double* gradient = nullptr;  // rows x terms
  const double* hessian = nullptr;   // rows x terms x terms; may be null
  std::size_t data_rows = 0;
};

// Where a model is evaluated.
struct Point {
  const double* parameters = nullptr;
  const double* weight = nullptr;  // by situation of all the parts, in place of the designs'
  NonlinearTerm nonlinear;         // of the part that has one
};

// Everything that the work on a block reads.
struct Problem {
  const Model& model;
  Point point;
  DrawSource between;
  DrawSource within;
  const std::vector<double>* guides = nullptr;  // by person, if the kernel's are held

  // By situation.
  [[nodiscard]] const double* weight(const Part& part) const {
    return point.weight != nullptr ? point.weight + part.first_situation
                                   : part.design->weight.data();
  }

  // In a mixed model, all of a person's situations have the person's weight.
  [[nodiscard]] double weight_of(int person) const {
    for (const Part& part : model.parts) {
      if (part.design->has(person)) return weight(part)[part.design->first_situation[person]];
    }
    return 0;
  }
};

}  // namespace optant
