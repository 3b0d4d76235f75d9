#pragma once

// Importance sampling. Each of a person's taste dimensions is a function of a standard normal z. A
// proposal is a normal distribution for z near the one that their choices imply. It is stored as
// its mean, and then its packed Cholesky factor; all zeros stand for plain draws.

#include <cstddef>
#include <functional>

namespace optant {

constexpr int kMostAdapted = 100;

constexpr std::size_t proposal_size(int dimensions) {
  return static_cast<std::size_t>(dimensions) * (dimensions + 3) / 2;
}

// Given values of z, sets the log-likelihood at each and its gradient. Tables hold `draws` values
// for one dimension after another.
using PilotLikelihood = std::function<void(const double* z, double* loglik, double* gradient)>;

// Finds one person's proposal from a table of standard normal pilot draws.
void fit_proposal(int dimensions, int draws, const double* pilot, const PilotLikelihood& likelihood,
                  double* proposal);

}  // namespace optant
