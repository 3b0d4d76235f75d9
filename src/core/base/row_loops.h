#pragma once

#include <cstddef>

namespace optant {

// Vector loops over the rows of one situation. They work on *lines*: a number for each row, and
// zeros up to a multiple of kPadding.
struct RowLoops {
  static constexpr int kPadding = 8;

  // Writes to `line` every `step`th value less the first, and adds a multiple of it to `sum`.
  void (*add_differences)(int rows, const double* values, std::size_t step, double factor,
                          double* line, double* sum);
  // Turns utilities into logit probabilities times `total`, and returns their log-sum.
  double (*share_out)(int rows, double total, double* line);
  // Returns the weighted sum of some values, and sets that of their squares.
  double (*weigh)(int rows, const double* weight, const double* values, double& squares);
};

}  // namespace optant
