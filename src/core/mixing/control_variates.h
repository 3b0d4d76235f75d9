#pragma once

// A person's score is an average over draws of a slope that grows with the number of their choices,
// while the average does not, so its noise soon swamps it. The *pull*, which is the gradient by z
// of the log of their conditional density, grows alike, and averages exactly zero (Stein's
// identity). Taking out what the pull predicts leaves the same score with little noise.

#include <cstddef>

#include "core/model/model.h"

namespace optant {

// The averages that this needs. A draw's *values* are the derivatives by the map's indices, the
// pull, the likelihood's share of the pull, the draw, and its derivative by z. They are averaged as
// they are, and then times each dimension of the pull and of that share.
struct MomentLayout {
  explicit MomentLayout(const Model& model)
      : indices(model.map.indices), dimensions(model.between.adapted) {}

  [[nodiscard]] int pull() const { return indices; }
  [[nodiscard]] int by_z() const { return indices + dimensions; }
  [[nodiscard]] int draw() const { return indices + 2 * dimensions; }
  [[nodiscard]] int draw_slope() const { return indices + 3 * dimensions; }
  [[nodiscard]] int values() const { return indices + 4 * dimensions; }
  [[nodiscard]] std::size_t size() const {
    return static_cast<std::size_t>(values()) * (2 * dimensions + 1);
  }

  int indices;
  int dimensions;
};

// Under a wide lognormal the gradient has rare, huge values. A regression on draws that lack them
// trusts it too much, which biases the scores. This is the penalty on that trust. Where it is
// large, the scores are those of tastes held still and reweighted, which need no gradient.
double distrust_of_gradients(const Model& model, const double* parameters);

// Corrects a person's scores by their `moments`.
void steady_scores(const Model& model, std::size_t person, double distrust, const double* moments,
                   double* score);

}  // namespace optant
