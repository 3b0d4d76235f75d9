#pragma once

#include <cstdint>
#include <map>
#include <memory>
#include <stdexcept>
#include <string>
#include <utility>
#include <vector>

#include "core/base/check_in.h"
#include "core/bayes/coordinates.h"
#include "core/bayes/random.h"
#include "core/engine/engine.h"

namespace optant {

// Walks are random-walk Metropolis: Train's layers with random tastes, and else Lahiri and Gao's.
enum class SamplerKind : std::uint8_t { kHamiltonian, kWalk, kGibbs, kHybrid, kJoint };

// Nobile's (1995) candidates (a) to (d) for the factor that rescales a probit.
enum class Candidates : std::uint8_t { kTwoPoint, kTwoUniform, kReciprocal, kGamma };

struct SamplerSpec {
  SamplerKind kind = SamplerKind::kHamiltonian;
  int warmup = 0;
  std::vector<double> temperatures;  // the first is 1
  Candidates candidates = Candidates::kGamma;
  double candidate_size = 1;
  double conjugate = 0;
  int reference = 0;

  VectorXd centre;  // parameters near the posterior, at which the first tuning is done
  VectorXd start;   // by parameter; not a number where a chain starts at random near the centre
  double start_scale = 1;
  VectorXd unit;  // by parameter: its effect on utility

  // Whether a chain is tuned anew after this iteration. The gaps double until late in the warm-up.
  [[nodiscard]] bool ends_window(int iteration) const {
    for (int end = warmup * 4 / 5; end >= 5; end /= 2) {
      if (iteration + 1 == end) return true;
    }
    return false;
  }
};

// What all chains share, and none changes.
struct Posterior {
  Posterior(Model of_model, const Engine& on_engine, Coordinates in_coordinates,
            SamplerSpec sampler)
      : model(std::move(of_model)),
        engine(&on_engine),
        coordinates(std::move(in_coordinates)),
        spec(std::move(sampler)) {
    for (const Part& part : model.parts) runs.push_back(engine->keep_rows(at(spec.centre), part));
  }

  Model model;
  const Engine* engine;
  Coordinates coordinates;
  SamplerSpec spec;
  std::vector<ShapeRuns> runs;  // by part

  [[nodiscard]] Problem at(const VectorXd& parameters) const {
    return {model, {parameters.data(), nullptr, {}}, {}, {}};
  }
  void evaluate(const VectorXd& parameters, GivenPass& pass) const {
    evaluate(model, parameters, pass);
  }
  // Of a model with the same parts, and another map.
  void evaluate(const Model& alike, const VectorXd& parameters, GivenPass& pass) const {
    check_in();
    engine->evaluate_given({alike, at(parameters).point, {}, {}}, runs, pass);
  }

  // Where a chain starts, from a point that it has drawn.
  [[nodiscard]] VectorXd with_start(const VectorXd& point) const {
    VectorXd parameters;
    coordinates.to_parameters(point, parameters);
    return spec.start.array().isNaN().select(parameters, spec.start);
  }
};

using ChainState = std::map<std::string, std::vector<double>>;

// Copies named values out of a chain, or into it. The names belong to a stored fit's format.
class Archive {
 public:
  Archive(ChainState& state, bool is_loading) : state_(state), is_loading_(is_loading) {}

  void operator()(const std::string& name, double* values, std::size_t count) {
    std::vector<double>& stored = state_[name];
    if (!is_loading_) return stored.assign(values, values + count);
    if (stored.size() != count) {
      throw std::invalid_argument("a chain's stored " + name + " is damaged");
    }
    std::copy(stored.begin(), stored.end(), values);
  }
  void operator()(const std::string& name, double& value) { (*this)(name, &value, 1); }
  template <class Array>
  void operator()(const std::string& name, Array& array) {
    (*this)(name, array.data(), array.size());
  }

 private:
  ChainState& state_;
  bool is_loading_;
};

class Chain {
 public:
  virtual ~Chain() = default;

  // A chain that goes on from a stored state is not started.
  virtual void start(Random& random) = 0;
  virtual void advance(int iteration, Random& random) = 0;
  // Counts the present state as a draw, and returns its parameters.
  virtual VectorXd keep() = 0;
  virtual void exchange(Archive& archive) = 0;
};

std::unique_ptr<Chain> make_tempered_chain(const Posterior& posterior);
std::unique_ptr<Chain> make_hierarchical_chain(const Posterior& posterior);
std::unique_ptr<Chain> make_joint_chain(const Posterior& posterior);
std::unique_ptr<Chain> make_probit_chain(const Posterior& posterior);

}  // namespace optant
