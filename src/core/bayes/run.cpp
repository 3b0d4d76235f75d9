#include "core/bayes/run.h"

#include <algorithm>
#include <chrono>
#include <utility>

namespace optant {
namespace {

std::unique_ptr<Chain> make_chain(const Posterior& posterior) {
  if (posterior.spec.conjugate > 0 && posterior.model.parts.size() > 1) {
    throw std::invalid_argument("the conjugate prior is for a logit alone");
  }
  const SamplerKind kind = posterior.spec.kind;
  if (kind == SamplerKind::kGibbs || kind == SamplerKind::kHybrid) {
    return make_probit_chain(posterior);
  }
  if (kind == SamplerKind::kJoint) return make_joint_chain(posterior);
  return posterior.model.taste_dimensions > 0 ? make_hierarchical_chain(posterior)
                                              : make_tempered_chain(posterior);
}

}  // namespace

Run::Run(Posterior posterior, const std::vector<int>& seeds, std::vector<ChainState> states,
         Leg leg)
    : posterior_(std::move(posterior)), leg_(leg) {
  for (const int seed : seeds) {
    const std::size_t place = chains_.size();
    chains_.push_back({make_chain(posterior_), RandomBits(leg.first_chain + place).branch(seed),
                       states.empty() ? -1 : leg.done,
                       MatrixXd(posterior_.model.parameters(), kept(leg.until))});
    if (states.empty()) continue;
    Archive archive(states[place], true);
    chains_.back().chain->exchange(archive);
  }
}

void Run::step(Progress& progress) const {
  const int iteration = progress.next++;
  Random random(progress.bits.branch(iteration + 1), *posterior_.engine);
  if (iteration < 0) return progress.chain->start(random);
  progress.chain->advance(iteration, random);
  if (kept(progress.next) > kept(iteration)) {
    progress.draws.col(kept(iteration)) = progress.chain->keep();
  }
}

int Run::kept(int iterations) const {
  const int warmup = posterior_.spec.warmup;
  return std::max(iterations - warmup, 0) / leg_.thin - std::max(leg_.done - warmup, 0) / leg_.thin;
}

double Run::advance(double seconds, const Executor& executor) {
  using Clock = std::chrono::steady_clock;
  const int count = static_cast<int>(chains_.size());
  const std::chrono::duration<double> turn(seconds * std::min(executor.threads(), count) / count);
  executor.run(count, [&](int place) {
    const auto began = Clock::now();
    while (chains_[place].next < leg_.until && Clock::now() - began < turn) step(chains_[place]);
  });
  executor.check_interrupt();
  double done = 0;
  for (const Progress& progress : chains_) done += progress.next;
  return done / leg_.until / count;
}

ChainState Run::state(std::size_t chain) {
  ChainState state;
  Archive archive(state, false);
  chains_[chain].chain->exchange(archive);
  return state;
}

}  // namespace optant
