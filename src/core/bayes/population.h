#pragma once

#include <vector>

#include "core/bayes/chain.h"

namespace optant {

// Draws the means and covariances of normal tastes while each person's tastes stay as they are: the
// first two layers of Train (2009, section 12.6). It needs no likelihood.
class Population {
 public:
  explicit Population(const Posterior& posterior);

  void move(VectorXd& parameters, ArrayXXd& normals, Random& random) const;

  // The coordinates that this step leaves alone.
  [[nodiscard]] const std::vector<Index>& others() const { return others_; }

 private:
  // -1 if the parameter is not that of a normal taste that varies.
  [[nodiscard]] int dimension_of(int parameter) const {
    return dimension_[posterior_.model.map.loadings[parameter].index];
  }
  [[nodiscard]] MatrixXd factor_at(const VectorXd& parameters) const;
  void draw_means(const MatrixXd& factor, VectorXd& parameters, MatrixXd& deviations,
                  Random& random) const;
  void draw_covariances(const MatrixXd& deviations, VectorXd& parameters, Random& random) const;

  const Posterior& posterior_;
  MatrixXd traits_;             // by person: 1, and their traits
  std::vector<int> dimension_;  // by index
  std::vector<const FreeScalar*> means_;
  std::vector<const FreeScalar*> spreads_;
  std::vector<const FreeMatrix*> matrices_;
  std::vector<Index> others_;
};

}  // namespace optant
