// The proposal starts from the normal that maximises the variational lower bound. A regression of
// the gradient on the draws gives the average Hessian, and so a Newton step for the mean and the
// precision. The draws need no weights, so this holds up in many dimensions.

#include "core/draws/proposal.h"

#include <algorithm>
#include <cmath>

#include "core/algebra/dense.h"

namespace optant {
namespace {

constexpr int kMostTrials = 40;
constexpr double kEnoughGain = 0.02;
// Where the likelihood curves upwards, the proposal is only a little wider than the population.
constexpr double kLeastPrecision = 0.8;
// The conditional distribution has longer tails than a normal, so the data count for only this
// much.
constexpr double kTempering = 0.55;
// Closer than this to the population, in Kullback-Leibler divergence, plain draws do better.
constexpr double kLeastDivergence = 0.4;

struct Normal {
  VectorXd mean;
  MatrixXd precision;

  [[nodiscard]] MatrixXd factor() const { return cholesky(invert_positive(precision)); }
};

class Search {
 public:
  Search(const MatrixXd& pilot, const PilotLikelihood& likelihood)
      : likelihood_(likelihood), loglik_(pilot.rows()), gradient_(pilot.rows(), pilot.cols()) {
    // Once whitened, the draws make every regression a plain average.
    const MatrixXd centred = pilot.rowwise() - pilot.colwise().mean();
    const MatrixXd variance = cross_product(centred, centred) / pilot.rows();
    pilot_ = centred.lazyProduct(invert_lower(cholesky(variance)).transpose());
  }

  // Returns the lower bound, and sets the precision and the pull on the mean that it suggests.
  double evaluate(const Normal& normal, Normal& suggested) {
    const MatrixXd factor = normal.factor();
    z_ = pilot_.lazyProduct(factor.transpose());
    z_.rowwise() += normal.mean.transpose();
    likelihood_(z_.data(), loglik_.data(), gradient_.data());
    if (!gradient_.allFinite()) return -HUGE_VAL;

    const MatrixXd slopes = cross_product(pilot_, gradient_) / pilot_.rows();
    MatrixXd precision = -cross_product(invert_lower(factor), slopes);
    precision.diagonal().array() += 1;
    suggested.precision = raise_eigenvalues(precision, kLeastPrecision, false);
    suggested.mean = gradient_.colwise().mean().transpose() - normal.mean;
    return loglik_.mean() - divergence(normal.mean, factor);
  }

  static double divergence(const VectorXd& mean, const MatrixXd& factor) {
    return (mean.squaredNorm() + factor.squaredNorm() - static_cast<double>(mean.size())) / 2 -
           factor.diagonal().array().log().sum();
  }

 private:
  const PilotLikelihood& likelihood_;
  MatrixXd pilot_;
  MatrixXd z_;
  VectorXd loglik_;
  MatrixXd gradient_;
};

Normal maximise_bound(Search& search, int dimensions) {
  Normal best{VectorXd::Zero(dimensions), MatrixXd::Identity(dimensions, dimensions)};
  Normal direction;
  double bound = search.evaluate(best, direction);
  double step = 1;
  for (int trial = 0; trial < kMostTrials && std::isfinite(bound); ++trial) {
    Normal next;
    next.precision = (1 - step) * best.precision + step * direction.precision;
    next.mean = best.mean + step * cross_product(invert_positive(next.precision), direction.mean);
    Normal next_direction;
    const double gain = search.evaluate(next, next_direction) - bound;
    if (gain > 0) {
      best = next;
      direction = next_direction;
      bound += gain;
    }
    if (std::abs(gain) < kEnoughGain) break;
    step = gain > 0 ? std::min(1.0, 2 * step) : step / 4;
  }
  return best;
}

}  // namespace

void fit_proposal(int dimensions, int draws, const double* pilot, const PilotLikelihood& likelihood,
                  double* proposal) {
  Search search(Eigen::Map<const MatrixXd>(pilot, draws, dimensions), likelihood);
  Normal normal = maximise_bound(search, dimensions);
  std::fill_n(proposal, proposal_size(dimensions), 0);
  if (!(Search::divergence(normal.mean, normal.factor()) > kLeastDivergence)) return;

  normal.precision *= kTempering;
  normal.precision.diagonal().array() += 1 - kTempering;
  const MatrixXd factor = normal.factor();
  proposal = std::copy_n(normal.mean.data(), dimensions, proposal);
  for (int row = 0; row < dimensions; ++row) {
    for (int column = 0; column <= row; ++column) *proposal++ = factor(row, column);
  }
}

}  // namespace optant
