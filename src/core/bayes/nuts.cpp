#include <algorithm>
#include <cmath>

#include "core/bayes/mover.h"

namespace optant {
namespace {

constexpr int kMostDoublings = 9;
constexpr double kDivergentEnergy = 1000;

// The momentum and the force are whitened by the factor.
struct Phase {
  VectorXd point;
  VectorXd momentum;
  VectorXd force;
};

// A stretch of the trajectory, from its inner end to its outer.
struct Stretch {
  VectorXd inner;
  VectorXd outer;
  VectorXd total;  // of the momenta
  VectorXd chosen;
  double log_weight = 0;
  bool goes_on = true;
};

bool keeps_ahead(const VectorXd& one_end, const VectorXd& other_end, const VectorXd& total) {
  return one_end.dot(total) > 0 && other_end.dot(total) > 0;
}

class Trajectory {
 public:
  Trajectory(const Density& density, const MatrixXd& factor, Random& random)
      : density_(density), factor_(factor), random_(random) {}

  NutsResult run(double step, VectorXd& point) {
    Phase ends[2];
    ends[0].point = point;
    ends[0].momentum = random_.normals(point.size());
    first_energy_ = update_force(ends[0]) - 0.5 * ends[0].momentum.squaredNorm();
    ends[1] = ends[0];
    Stretch whole{{}, {}, ends[0].momentum, point};
    for (int depth = 0; depth < kMostDoublings && whole.goes_on; ++depth) {
      const int side = random_.uniform() < 0.5 ? 0 : 1;
      whole.inner = ends[1 - side].momentum;
      whole.outer = ends[side].momentum;
      const Stretch next = build(ends[side], side == 0 ? -step : step, depth);
      if (!next.goes_on) break;
      join(whole, next, true);
    }
    point = whole.chosen;
    return {acceptance_ / steps_, diverged_};
  }

 private:
  double update_force(Phase& phase) {
    gradient_.setZero(phase.point.size());
    const double value = density_(phase.point, &gradient_);
    phase.force = factor_.transpose().lazyProduct(gradient_);
    return value;
  }

  Stretch leap(Phase& phase, double step) {
    phase.momentum += step / 2 * phase.force;
    phase.point += step * factor_.lazyProduct(phase.momentum);
    const double value = update_force(phase);
    phase.momentum += step / 2 * phase.force;
    const double log_weight = value - 0.5 * phase.momentum.squaredNorm() - first_energy_;
    const bool is_sound = log_weight > -kDivergentEnergy;
    diverged_ = diverged_ || !is_sound;
    acceptance_ += is_sound ? std::exp(std::min(log_weight, 0.0)) : 0;
    ++steps_;
    return {phase.momentum, phase.momentum, phase.momentum, phase.point, log_weight, is_sound};
  }

  // NOLINTNEXTLINE(misc-no-recursion): at most kMostDoublings deep
  Stretch build(Phase& end, double step, int depth) {
    if (depth == 0) return leap(end, step);
    Stretch first = build(end, step, depth - 1);
    if (!first.goes_on) return first;
    Stretch second = build(end, step, depth - 1);
    if (!second.goes_on) return second;
    join(first, second, false);
    return first;
  }

  // At the top, the new half is favoured, which carries the chain further.
  void join(Stretch& old, const Stretch& next, bool favours_next) {
    const double top = std::max(old.log_weight, next.log_weight);
    const double both = top + std::log1p(std::exp(-std::abs(old.log_weight - next.log_weight)));
    if (random_.accepts(next.log_weight - (favours_next ? old.log_weight : both))) {
      old.chosen = next.chosen;
    }
    old.goes_on = keeps_ahead(old.inner, next.outer, old.total + next.total) &&
                  keeps_ahead(old.inner, next.inner, old.total + next.inner) &&
                  keeps_ahead(old.outer, next.outer, old.outer + next.total);
    old.log_weight = both;
    old.total += next.total;
    old.outer = next.outer;
  }

  const Density& density_;
  const MatrixXd& factor_;
  Random& random_;
  VectorXd gradient_;
  double first_energy_ = 0;
  double acceptance_ = 0;
  int steps_ = 0;
  bool diverged_ = false;
};

}  // namespace

NutsResult move_by_nuts(const Density& density, const MatrixXd& factor, double step,
                        VectorXd& point, Random& random) {
  return Trajectory(density, factor, random).run(step, point);
}

}  // namespace optant
