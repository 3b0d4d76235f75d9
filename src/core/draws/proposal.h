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

// Averages over a person's standard normal pilot draws u, at z = mean + factor x u for a lower
// triangular factor. Returns that of the log-likelihood. Each column of `moments` is set to that of
// (u, 1) times one of the log-likelihood's derivatives by z. Matrices are by column.
using PilotLikelihood =
    std::function<double(const double* mean, const double* factor, double* moments)>;

// Finds one person's proposal. `pilot` is as those `moments`, with u for the derivatives.
void fit_proposal(int dimensions, const double* pilot, const PilotLikelihood& likelihood,
                  double* proposal);

// That proposal sits on the bulk of a person's tastes, and may miss a long, thin tail. This one
// covers it, from the `moments` of their z: the mean, and then the packed mean of z z'.
void match_moments(int dimensions, const double* moments, const double* old, double* proposal);

}  // namespace optant
