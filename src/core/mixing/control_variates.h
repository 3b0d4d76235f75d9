#pragma once

// A person's score is an average over draws of a slope that grows with the number of their choices,
// while the average does not, so its noise soon swamps it. The *pull*, which is the gradient by z
// of the log of their conditional density, grows alike, and averages exactly zero (Stein's
// identity). Taking out what the pull predicts leaves the same score with little noise.

#include <cstddef>

#include "core/model/model.h"

namespace optant {

// The averages that this needs. A draw's *values* are the derivatives by the map's indices, the
// pull, the draw, and its derivative by z. They are averaged as they are, and then times each
// dimension of the pull.
struct MomentLayout {
  explicit MomentLayout(const Model& model)
      : indices(model.map.indices), dimensions(model.between.adapted) {}

  [[nodiscard]] int pull() const { return indices; }
  [[nodiscard]] int draw() const { return indices + dimensions; }
  [[nodiscard]] int draw_slope() const { return indices + 2 * dimensions; }
  [[nodiscard]] int values() const { return indices + 3 * dimensions; }
  [[nodiscard]] std::size_t size() const {
    return static_cast<std::size_t>(values()) * (dimensions + 1);
  }

  int indices;
  int dimensions;
};

// Corrects a person's scores by their `moments`.
void steady_scores(const Model& model, std::size_t person, const double* moments, double* score);

}  // namespace optant
