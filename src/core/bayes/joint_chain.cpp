// The chain of a model with many random tastes. An iteration moves the population given people's
// tastes, and then the parameters and everyone's normals together, by Hamiltonian Monte Carlo. The
// first is fast where choices say much about a person, and the second where they say little (Yu and
// Meng 2011).

#include <algorithm>
#include <array>
#include <cmath>

#include "core/bayes/joint_density.h"
#include "core/bayes/population.h"
#include "core/bayes/taste_sums.h"

namespace optant {
namespace {

double squares(const JointVector& momentum) {
  return momentum.point.squaredNorm() + momentum.own.square().sum();
}

class JointChain final : public Chain {
 public:
  explicit JointChain(const Posterior& posterior)
      : posterior_(posterior),
        density_(posterior),
        population_(posterior),
        taste_sums_(posterior),
        state_{posterior.spec.centre, density_.gradient.own, posterior.spec.start_scale} {}

  void start(Random& random) override {
    density_.start(random);
    const Index people = posterior_.model.people();
    state_.normals.topRows(people) = random.normals(people, state_.normals.cols());
    disperse(random);
    // People settle first, as the parameters' masses come from them.
    for (int move = 0; move < kSettlingMoves; ++move) {
      if (travel({2, 0, false}, random) < 0.3) step_ /= 2;
    }
    density_.evaluate(density_.position_of(state_));
    density_.observe();
    density_.tune(state_);
  }

  void advance(int iteration, Random& random) override {
    const int warmup = posterior_.spec.warmup;
    const bool tunes = iteration < warmup;
    // Between a chain's arrival and the last tuning of its step, short paths serve as well.
    const bool is_short = iteration >= kArrival && iteration < warmup - kArrival / 2;
    population_.move(state_.parameters, state_.normals, random);
    const double acceptance =
        travel({draw_steps(is_short ? 0.3 : 1, random), kPace, tunes}, random);
    if (!tunes) {
      if (acceptance == 0) ++divergences_;
      return;
    }
    step_ *= std::exp(0.7 * (acceptance - kAcceptance) / std::pow(++tuning_moves_ + 2, 0.7));
    if (!posterior_.spec.ends_window(iteration)) return;
    density_.tune(state_);
    tuning_moves_ = 0;
  }

  VectorXd keep() override {
    taste_sums_.add(state_.parameters, state_.normals);
    return state_.parameters;
  }

  void exchange(Archive& archive) override {
    density_.exchange(archive);
    taste_sums_.exchange(archive);
    archive("parameters", state_.parameters);
    archive("normals", state_.normals);
    archive("error_scale", state_.error_scale);
    archive("step", step_);
    archive("tuning_moves", tuning_moves_);
    archive("divergences", divergences_);
  }

 private:
  static constexpr double kDispersion = 0.3;  // in units of utility
  static constexpr int kSettlingMoves = 8;
  static constexpr int kArrival = 100;
  static constexpr double kAcceptance = 0.8;
  // The parameters are few, and add little to a path's error, so they may be faster than people.
  static constexpr double kPace = 1.5;
  static constexpr double kDivergentEnergy = 1000;

  struct Path {
    int steps;
    double pace;
    bool observes;
  };

  // Correlations are left alone: a triangle of noise would be all but singular.
  void disperse(Random& random) {
    const Coordinates& coordinates = posterior_.coordinates;
    const VectorXd centre = coordinates.from_parameters(posterior_.spec.centre, 1);
    VectorXd noise = random.normals(centre.size());
    auto next = static_cast<Index>(coordinates.scalars.size());
    for (const FreeMatrix& matrix : coordinates.matrices) {
      for (Index height = matrix.unit.size(); height > 0; next += height--) {
        noise.segment(next + 1, height - 1).setZero();
      }
    }
    double reach = kDispersion;
    do {
      if (reach < 1e-4) throw std::domain_error("start");
      state_.parameters = posterior_.with_start(centre + reach * noise);
      reach /= 2;
    } while (!std::isfinite(density_.evaluate(density_.position_of(state_))));
  }

  // A path is long enough for a spread near 0 to cross its range, and varies so that no orbit is
  // in tune with it. Steps shrink as people grow in number, and the path shrinks with them, which
  // keeps the work in proportion to the data.
  [[nodiscard]] int draw_steps(double share, Random& random) const {
    constexpr double kLength = 4.5;
    constexpr double kUsualNormals = 2e4;
    constexpr double kMostSteps = 32;
    const auto normals = static_cast<double>(state_.normals.size());
    const double length = kLength * std::min(std::pow(kUsualNormals / normals, 0.2), 1.5);
    const double steps = share * std::min(length / step_, kMostSteps);
    return static_cast<int>(std::ceil(steps * (0.6 + 0.7 * random.uniform())));
  }

  // The integrator of three stages of Blanes, Casas and Sanz-Serna (2014). In many dimensions it
  // goes much further for each gradient than the leapfrog. Gives the density at the end.
  double integrate(const Path& path, double step, JointVector& position, JointVector& momentum) {
    constexpr double kOuterKick = 0.11888010966548;
    constexpr double kOuterDrift = 0.29619504261126;
    constexpr std::array<double, 3> kDrifts{kOuterDrift, 1 - 2 * kOuterDrift, kOuterDrift};
    constexpr std::array<double, 3> kKicks{0.5 - kOuterKick, 0.5 - kOuterKick, 2 * kOuterKick};
    double density = 0;
    density_.kick(kOuterKick * step, path.pace, momentum);
    for (int stage = 0, last = 3 * path.steps - 1; stage <= last; ++stage) {
      density_.drift(kDrifts[stage % 3] * step, path.pace, momentum, position);
      density = density_.evaluate(position);
      if (!std::isfinite(density)) break;
      density_.kick((stage == last ? kOuterKick : kKicks[stage % 3]) * step, path.pace, momentum);
    }
    return density;
  }

  // One move. Gives its probability of acceptance, which is 0 only if the path diverged.
  double travel(const Path& path, Random& random) {
    JointVector position = density_.position_of(state_);
    double before = density_.evaluate(position);
    if (std::isfinite(before) && density_.refresh(random)) before = density_.evaluate(position);
    if (!std::isfinite(before)) return 0;
    if (path.observes) density_.observe();

    // An occasional short step frees a chain from a place whose curvature is unusual.
    const double luck = random.uniform();
    const double step = step_ * std::min(12 * luck, 0.8 + 0.3 * luck);
    JointVector momentum{random.normals(position.point.size()),
                         random.normals(position.own.rows(), position.own.cols())};
    before -= squares(momentum) / 2;
    const double after = integrate(path, step, position, momentum);
    const double log_ratio = after - squares(momentum) / 2 - before;
    if (!(log_ratio > -kDivergentEnergy)) return 0;
    if (random.accepts(log_ratio)) state_ = density_.state();
    return std::exp(std::clamp(log_ratio, -700.0, 0.0));
  }

  const Posterior& posterior_;
  JointDensity density_;
  Population population_;
  TasteSums taste_sums_;
  JointState state_;
  double step_ = 0.6;
  double tuning_moves_ = 0;
  double divergences_ = 0;
};

}  // namespace

std::unique_ptr<Chain> make_joint_chain(const Posterior& posterior) {
  return std::make_unique<JointChain>(posterior);
}

}  // namespace optant
