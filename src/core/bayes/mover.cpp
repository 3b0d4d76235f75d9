#include "core/bayes/mover.h"

#include <algorithm>
#include <cmath>

namespace optant {

MatrixXd local_covariance(const Density& density, const VectorXd& point) {
  constexpr double kStep = 1e-6;
  const Index size = point.size();
  VectorXd here(size);
  VectorXd there(size);
  MatrixXd precision = MatrixXd::Identity(size, size);
  if (!std::isfinite(density(point, &here))) return precision;
  for (Index place = 0; place < size; ++place) {
    const bool is_valid =
        std::isfinite(density(point + kStep * VectorXd::Unit(size, place), &there));
    if (is_valid) precision.col(place) = (here - there) / kStep;
  }
  // Where the density is not concave, a coordinate's own size is the only guide.
  const MatrixXd symmetric = (precision + precision.transpose()) / 2;
  return invert_positive(cholesky(symmetric).allFinite() ? symmetric
                                                         : raise_eigenvalues(symmetric, 1, true));
}

VectorXd find_mode(const Density& density, VectorXd point) {
  VectorXd gradient(point.size());
  for (int iteration = 0; iteration < 50; ++iteration) {
    const double here = density(point, &gradient);
    VectorXd move = cross_product(local_covariance(density, point), gradient);
    if (!(move.dot(gradient) > 0.01)) break;
    int halvings = 0;
    for (; halvings < 20 && !(density(point + move, nullptr) > here); ++halvings) move /= 2;
    if (halvings == 20) break;
    point += move;
  }
  return point;
}

Mover::Mover(const SamplerSpec& spec, Index size)
    : spec_(spec),
      factor_(MatrixXd::Identity(size, size)),
      step_(spec.kind == SamplerKind::kWalk ? 2.38 / std::sqrt(std::max<Index>(size, 1)) : 0.5) {}

void Mover::reshape(const MatrixXd& covariance) {
  const MatrixXd factor = cholesky(covariance);
  if (factor.allFinite()) factor_ = factor;
  moves_since_reshaping_ = 0;
}

void Mover::move(const Density& density, int iteration, VectorXd& point, double& log_density,
                 Random& random) {
  if (point.size() == 0) return;
  double surplus = 0;
  if (spec_.kind == SamplerKind::kWalk) {
    const VectorXd noise = random.normals(point.size());
    const VectorXd candidate = point + step_ * factor_.lazyProduct(noise);
    const double log_ratio = density(candidate, nullptr) - log_density;
    if (random.accepts(log_ratio)) {
      point = candidate;
      log_density += log_ratio;
    }
    surplus = 2 * (std::exp(std::min(0.0, log_ratio)) - 0.3);
  } else {
    const NutsResult result = move_by_nuts(density, factor_, step_, point, random);
    surplus = result.acceptance - 0.8;
    if (result.diverged && iteration >= spec_.warmup) ++divergences_;
  }
  if (iteration < spec_.warmup) {
    step_ *= std::exp(1.5 * surplus / std::pow(++moves_since_reshaping_ + 2, 0.7));
  }
}

void Mover::exchange(Archive& archive, const std::string& prefix) {
  archive(prefix + "factor", factor_);
  archive(prefix + "step", step_);
  archive(prefix + "tuning_moves", moves_since_reshaping_);
  archive(prefix + "divergences", divergences_);
}

}  // namespace optant
