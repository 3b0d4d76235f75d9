#pragma once

// Metropolis moves of many coordinates at once, shaped by a covariance matrix.

#include <functional>
#include <string>

#include "core/bayes/chain.h"

namespace optant {

// A log density; minus infinity where it has none. It sets the gradient unless that is null.
using Density = std::function<double(const VectorXd& point, VectorXd* gradient)>;

// The inverse of minus the Hessian, by differences, made positive definite.
MatrixXd local_covariance(const Density& density, const VectorXd& point);

VectorXd find_mode(const Density& density, VectorXd point);

struct NutsResult {
  double acceptance;
  bool diverged;
};

// One move of the no-U-turn sampler (Hoffman and Gelman 2014), with multinomial sampling.
NutsResult move_by_nuts(const Density& density, const MatrixXd& factor, double step,
                        VectorXd& point, Random& random);

class Mover {
 public:
  Mover(const SamplerSpec& spec, Index size);

  void reshape(const MatrixXd& covariance);

  // A walk needs the density at the point, and keeps it up to date. The step's size is tuned during
  // the warm-up.
  void move(const Density& density, int iteration, VectorXd& point, double& log_density,
            Random& random);

  void exchange(Archive& archive, const std::string& prefix);

 private:
  const SamplerSpec& spec_;
  MatrixXd factor_;
  double step_;
  double moves_since_reshaping_ = 0;
  double divergences_ = 0;
};

}  // namespace optant
