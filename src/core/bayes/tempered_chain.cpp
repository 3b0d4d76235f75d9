// The chain of a model without random tastes. It has a replica for each temperature, whose
// likelihood is raised to one over that. Neighbours swap places, and only the cold one is kept.

#include <cmath>
#include <string>

#include "core/bayes/evaluator.h"
#include "core/bayes/mover.h"

namespace optant {
namespace {

struct Replica {
  double heat;  // one over the temperature
  Mover mover;
  VectorXd point;
  double log_density = 0;
  VectorXd sum;  // of the window's points, less the mode
  MatrixXd squares;
};

class TemperedChain final : public Chain {
 public:
  explicit TemperedChain(const Posterior& posterior)
      : posterior_(posterior),
        spec_(posterior.spec),
        evaluator_(posterior),
        size_(posterior.coordinates.size()),
        mode_(size_),
        laplace_(size_, size_) {
    for (const double temperature : spec_.temperatures) {
      replicas_.push_back({1 / temperature, Mover(spec_, size_), VectorXd(size_), 0,
                           VectorXd::Zero(size_), MatrixXd::Zero(size_, size_)});
    }
  }

  void start(Random& random) override {
    const Coordinates& coordinates = posterior_.coordinates;
    evaluator_.start(random);
    refresh(spec_.centre, kFirstRefreshes, random);
    mode_ = find_mode(density_at(1), coordinates.from_parameters(spec_.centre, 1));
    laplace_ = local_covariance(density_at(1), mode_);
    for (Replica& replica : replicas_) {
      replica.mover.reshape(laplace_ / replica.heat);
      const VectorXd noise = cholesky(laplace_).lazyProduct(random.normals(size_).matrix());
      double reach = kDispersion;
      do {
        if (reach < 1e-3) throw std::domain_error("start");
        replica.point = coordinates.from_parameters(posterior_.with_start(mode_ + reach * noise),
                                                    spec_.start_scale);
        replica.log_density = density_at(replica.heat)(replica.point, nullptr);
        reach /= 2;
      } while (!std::isfinite(replica.log_density));
    }
    refresh(keep(), kFirstRefreshes, random);
  }

  void advance(int iteration, Random& random) override {
    refresh(keep(), 1, random);
    for (Replica& replica : replicas_) {
      replica.mover.move(density_at(replica.heat), iteration, replica.point, replica.log_density,
                         random);
    }
    for (std::size_t hot = 1 + iteration % 2; hot < replicas_.size(); hot += 2) {
      offer_swap(replicas_[hot - 1], replicas_[hot], random);
    }
    if (iteration < spec_.warmup) tune(iteration);
  }

  VectorXd keep() override {
    VectorXd parameters;
    posterior_.coordinates.to_parameters(replicas_[0].point, parameters);
    return parameters;
  }

  void exchange(Archive& archive) override {
    evaluator_.exchange(archive);
    archive("mode", mode_);
    archive("laplace", laplace_);
    archive("window", window_);
    for (std::size_t place = 0; place < replicas_.size(); ++place) {
      const std::string prefix = place == 0 ? "" : "heated" + std::to_string(place) + "_";
      replicas_[place].mover.exchange(archive, prefix);
      archive(prefix + "point", replicas_[place].point);
      archive(prefix + "log_density", replicas_[place].log_density);
      archive(prefix + "sum", replicas_[place].sum);
      archive(prefix + "squares", replicas_[place].squares);
    }
  }

  [[nodiscard]] Density density_at(double heat) {
    return [this, heat](const VectorXd& point, VectorXd* gradient) {
      VectorXd parameters;
      const double prior = posterior_.coordinates.to_parameters(point, parameters);
      if (!std::isfinite(prior)) return -HUGE_VAL;
      const double loglik = evaluator_.loglik(parameters, {}, gradient != nullptr);
      if (gradient != nullptr) {
        *gradient = posterior_.coordinates.pull_back(point, parameters, heat * evaluator_.gradient);
      }
      return prior + heat * loglik;
    };
  }

 private:
  static constexpr double kDispersion = 2;  // in posterior standard deviations
  static constexpr int kFirstRefreshes = 10;

  void refresh(const VectorXd& parameters, int times, Random& random) {
    for (int time = 0; time < times; ++time) evaluator_.refresh(parameters, {}, random);
  }

  void offer_swap(Replica& cold, Replica& hot, Random& random) {
    const auto terms = [this](const Replica& replica) {
      VectorXd parameters;
      const double prior = posterior_.coordinates.to_parameters(replica.point, parameters);
      const bool is_known = spec_.kind == SamplerKind::kWalk;
      return std::pair(prior, is_known ? (replica.log_density - prior) / replica.heat
                                       : evaluator_.loglik(parameters, {}, false));
    };
    const auto [cold_prior, cold_loglik] = terms(cold);
    const auto [hot_prior, hot_loglik] = terms(hot);
    if (!random.accepts((cold.heat - hot.heat) * (hot_loglik - cold_loglik))) return;
    cold.point.swap(hot.point);
    cold.log_density = hot_prior + cold.heat * hot_loglik;
    hot.log_density = cold_prior + hot.heat * cold_loglik;
  }

  // A window's covariance is shrunk to the curvature at the mode, by how few draws it is worth.
  void tune(int iteration) {
    ++window_;
    const auto size = static_cast<double>(size_);
    const double doubt = 3 * size * (spec_.kind == SamplerKind::kWalk ? 2 * size : 1);
    for (Replica& replica : replicas_) {
      const VectorXd away = replica.point - mode_;
      replica.sum += away;
      replica.squares += away.lazyProduct(away.transpose());
      if (!spec_.ends_window(iteration)) continue;
      replica.squares -= replica.sum.lazyProduct(replica.sum.transpose()) / window_;
      replica.mover.reshape((replica.squares + doubt / replica.heat * laplace_) /
                            (window_ + doubt));
      replica.sum.setZero();
      replica.squares.setZero();
    }
    if (spec_.ends_window(iteration)) window_ = 0;
  }

  const Posterior& posterior_;
  const SamplerSpec& spec_;
  Evaluator evaluator_;
  Index size_;
  VectorXd mode_;
  MatrixXd laplace_;
  double window_ = 0;
  std::vector<Replica> replicas_;
};

}  // namespace

std::unique_ptr<Chain> make_tempered_chain(const Posterior& posterior) {
  return std::make_unique<TemperedChain>(posterior);
}

}  // namespace optant
