#pragma once

#include <memory>
#include <vector>

#include "core/base/executor.h"
#include "core/bayes/chain.h"

namespace optant {

// A piece of the sampling: some of the chains, over some of the iterations, warm-up included.
struct Leg {
  int first_chain;
  int done;
  int until;
  int thin;
};

// Several chains, each with its own random numbers, so that threads cannot change a draw.
class Run {
 public:
  // Chains go on from `states` where there are any.
  Run(Posterior posterior, const std::vector<int>& seeds, std::vector<ChainState> states, Leg leg);

  // Works for about `seconds`, and returns the share of the run that is finished.
  double advance(double seconds, const Executor& executor);

  // Parameters by kept iterations.
  [[nodiscard]] const MatrixXd& draws(std::size_t chain) const { return chains_[chain].draws; }
  [[nodiscard]] ChainState state(std::size_t chain);
  [[nodiscard]] std::size_t chains() const { return chains_.size(); }

 private:
  struct Progress {
    std::unique_ptr<Chain> chain;
    RandomBits bits;
    int next;  // -1 before the start
    MatrixXd draws;
  };

  void step(Progress& progress) const;
  // The draws that this leg has kept after so many iterations.
  [[nodiscard]] int kept(int iterations) const;

  Posterior posterior_;
  Leg leg_;
  std::vector<Progress> chains_;
};

}  // namespace optant
