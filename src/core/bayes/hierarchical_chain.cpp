// The chain of a model with random tastes. An iteration moves the population given people's tastes,
// then the people, and then the parameters given people's normals. The first of these is fast where
// choices say much about a person, and the last where they say little (Yu and Meng 2011).
//
// In Train's sampler the moves are walks, and the last takes only what the first leaves alone.

#include <cmath>
#include <numeric>

#include "core/bayes/mover.h"
#include "core/bayes/people.h"
#include "core/bayes/population.h"
#include "core/bayes/taste_sums.h"

namespace optant {
namespace {

class HierarchicalChain final : public Chain {
 public:
  explicit HierarchicalChain(const Posterior& posterior)
      : posterior_(posterior),
        coordinates_(posterior.coordinates),
        spec_(posterior.spec),
        walks_(spec_.kind == SamplerKind::kWalk),
        evaluator_(posterior),
        people_(posterior, evaluator_),
        population_(posterior),
        moving_(walks_ ? population_.others() : all_coordinates()),
        mover_(spec_, static_cast<Index>(moving_.size())),
        parameters_(spec_.centre),
        normal_sum_(people_.normals),
        parameter_sum_(VectorXd::Zero(parameters_.size())),
        taste_sums_(posterior) {}

  void start(Random& random) override {
    evaluator_.start(random);
    settle_people(random);
    reshape();

    const VectorXd centre = coordinates_.from_parameters(spec_.centre, 1);
    const VectorXd noise = random.normals(centre.size());
    error_scale_ = spec_.start_scale;
    double reach = kDispersion;
    do {
      if (reach < 1e-4) throw std::domain_error("start");
      parameters_ = posterior_.with_start(centre + reach * noise);
      reach /= 2;
    } while (!std::isfinite(conditional()(own_point(), nullptr)));

    settle_people(random);
  }

  void advance(int iteration, Random& random) override {
    const bool tunes = iteration < spec_.warmup;
    evaluator_.refresh(parameters_, people_.normals, random);
    for (int sweep = 0; sweep < (walks_ ? 1 : kSweeps); ++sweep) {
      population_.move(parameters_, people_.normals, random);
      move_people(tunes, random);
    }
    if (!moving_.empty()) move_parameters(iteration, random);
    if (!tunes) return;

    ++window_;
    normal_sum_ += people_.normals;
    parameter_sum_ += parameters_;
    if (!spec_.ends_window(iteration)) return;
    if (!walks_) people_.fit(parameter_sum_ / window_, normal_sum_ / window_);
    reshape();
    window_ = 0;
    normal_sum_.setZero();
    parameter_sum_.setZero();
  }

  VectorXd keep() override {
    taste_sums_.add(parameters_, people_.normals);
    return parameters_;
  }

  void exchange(Archive& archive) override {
    evaluator_.exchange(archive);
    people_.exchange(archive);
    mover_.exchange(archive, "");
    archive("parameters", parameters_);
    archive("error_scale", error_scale_);
    archive("window", window_);
    archive("normal_sum", normal_sum_);
    archive("parameter_sum", parameter_sum_);
    taste_sums_.exchange(archive);
  }

  // The density of the moving coordinates, with everything else as it is now.
  Density conditional() {
    return [this, whole = coordinates_.from_parameters(parameters_, error_scale_)](
               const VectorXd& own, VectorXd* gradient) {
      const VectorXd point = with_own(whole, own);
      VectorXd parameters;
      const double prior = coordinates_.to_parameters(point, parameters);
      if (!std::isfinite(prior)) return -HUGE_VAL;
      const ArrayXXd normals = walks_ ? people_.normals : people_.carried(parameters - parameters_);
      const double loglik = evaluator_.loglik(parameters, normals, gradient != nullptr);
      if (gradient != nullptr) {
        if (!walks_) people_.pull_back(evaluator_.by_normals - normals, evaluator_.gradient);
        *gradient = only_own(coordinates_.pull_back(point, parameters, evaluator_.gradient));
      }
      return prior + loglik - normals.square().sum() / 2;
    };
  }

 private:
  static constexpr double kDispersion = 0.3;  // in units of utility
  // A sweep costs a third of the last move, and gains about as much.
  static constexpr int kSweeps = 3;
  static constexpr int kSettlingMoves = 10;

  [[nodiscard]] std::vector<Index> all_coordinates() const {
    std::vector<Index> all(coordinates_.size());
    std::iota(all.begin(), all.end(), 0);
    return all;
  }

  [[nodiscard]] VectorXd only_own(const VectorXd& whole) const {
    VectorXd own(moving_.size());
    for (Index place = 0; place < own.size(); ++place) own(place) = whole(moving_[place]);
    return own;
  }

  [[nodiscard]] VectorXd with_own(VectorXd whole, const VectorXd& own) const {
    for (Index place = 0; place < own.size(); ++place) whole(moving_[place]) = own(place);
    return whole;
  }

  [[nodiscard]] VectorXd own_point() const {
    return only_own(coordinates_.from_parameters(parameters_, error_scale_));
  }

  void reshape() {
    if (!moving_.empty()) mover_.reshape(local_covariance(conditional(), own_point()));
  }

  void move_people(bool tunes, Random& random) {
    if (walks_) return people_.walk(parameters_, tunes, random);
    people_.move_by_gradient(parameters_, tunes, random);
  }

  void settle_people(Random& random) {
    if (!walks_) people_.fit(parameters_, people_.normals);
    evaluator_.loglik(parameters_, people_.normals, false);
    people_.loglik = evaluator_.person_loglik;
    for (int move = 0; move < kSettlingMoves * (walks_ ? 10 : 1); ++move) {
      evaluator_.refresh(parameters_, people_.normals, random);
      move_people(true, random);
    }
  }

  void move_parameters(int iteration, Random& random) {
    const Density density = conditional();
    const VectorXd whole = coordinates_.from_parameters(parameters_, error_scale_);
    VectorXd own = only_own(whole);
    VectorXd parameters;
    double log_density = coordinates_.to_parameters(whole, parameters) + people_.loglik.sum() -
                         people_.normals.square().sum() / 2;
    mover_.move(density, iteration, own, log_density, random);
    if (own == only_own(whole)) return;

    const VectorXd point = with_own(whole, own);
    coordinates_.to_parameters(point, parameters);
    if (!walks_) people_.normals = people_.carried(parameters - parameters_);
    people_.loglik = evaluator_.person_loglik;  // a walk's last evaluation is where it went
    parameters_ = parameters;
    error_scale_ = coordinates_.error_scale(point);
  }

  const Posterior& posterior_;
  const Coordinates& coordinates_;
  const SamplerSpec& spec_;
  bool walks_;
  Evaluator evaluator_;
  People people_;
  Population population_;
  std::vector<Index> moving_;
  Mover mover_;
  VectorXd parameters_;
  double error_scale_ = 1;

  double window_ = 0;
  ArrayXXd normal_sum_;
  VectorXd parameter_sum_;
  TasteSums taste_sums_;
};

}  // namespace

std::unique_ptr<Chain> make_hierarchical_chain(const Posterior& posterior) {
  return std::make_unique<HierarchicalChain>(posterior);
}

}  // namespace optant
