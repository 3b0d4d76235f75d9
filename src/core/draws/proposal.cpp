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
// A refined proposal has this multiple of the variance that was found, and this much of the old
// one's in case a few draws had all the weight.
constexpr double kWidening = 1.7;
constexpr double kOldShare = 0.1;

struct Normal {
  VectorXd mean;
  MatrixXd precision;

  [[nodiscard]] MatrixXd factor() const { return cholesky(invert_positive(precision)); }
};

class Search {
 public:
  Search(const MatrixXd& pilot, const PilotLikelihood& likelihood)
      : likelihood_(likelihood),
        dimensions_(pilot.cols()),
        centre_(pilot.row(dimensions_).transpose()),
        // Once whitened, the draws make every regression a plain average.
        whitening_(invert_lower(cholesky(covariance(pilot)))),
        moments_(pilot.rows(), dimensions_) {}

  // Returns the lower bound, and sets the precision and the pull on the mean that it suggests.
  double evaluate(const Normal& normal, Normal& suggested) {
    const MatrixXd factor = normal.factor();
    const MatrixXd whole = cross_product(factor.transpose(), whitening_);
    const VectorXd origin = normal.mean - whole.lazyProduct(centre_);
    const double loglik = likelihood_(origin.data(), whole.data(), moments_.data());
    if (!moments_.allFinite()) return -HUGE_VAL;

    const MatrixXd slopes = cross_product(whitening_.transpose(), covariance(moments_));
    MatrixXd precision = -cross_product(invert_lower(factor), slopes);
    precision.diagonal().array() += 1;
    suggested.precision = raise_eigenvalues(precision, kLeastPrecision, false);
    suggested.mean = moments_.row(dimensions_).transpose() - normal.mean;
    return loglik - divergence(normal.mean, factor);
  }

  static double divergence(const VectorXd& mean, const MatrixXd& factor) {
    return (mean.squaredNorm() + factor.squaredNorm() - static_cast<double>(mean.size())) / 2 -
           factor.diagonal().array().log().sum();
  }

 private:
  [[nodiscard]] MatrixXd covariance(const MatrixXd& moments) const {
    return moments.topRows(dimensions_) - centre_.lazyProduct(moments.row(dimensions_));
  }

  const PilotLikelihood& likelihood_;
  Index dimensions_;
  VectorXd centre_;  // of the pilot draws
  MatrixXd whitening_;
  MatrixXd moments_;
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

void write_proposal(const VectorXd& mean, const MatrixXd& factor, double* proposal) {
  proposal = std::copy_n(mean.data(), mean.size(), proposal);
  for (Index row = 0; row < mean.size(); ++row) {
    for (Index column = 0; column <= row; ++column) *proposal++ = factor(row, column);
  }
}

}  // namespace

void fit_proposal(int dimensions, const double* pilot, const PilotLikelihood& likelihood,
                  double* proposal) {
  Search search(Eigen::Map<const MatrixXd>(pilot, dimensions + 1, dimensions), likelihood);
  Normal normal = maximise_bound(search, dimensions);
  std::fill_n(proposal, proposal_size(dimensions), 0);
  if (!(Search::divergence(normal.mean, normal.factor()) > kLeastDivergence)) return;

  normal.precision *= kTempering;
  normal.precision.diagonal().array() += 1 - kTempering;
  write_proposal(normal.mean, normal.factor(), proposal);
}

void match_moments(int dimensions, const double* moments, const double* old, double* proposal) {
  const VectorXd mean = Eigen::Map<const VectorXd>(moments, dimensions);
  MatrixXd variance(dimensions, dimensions);
  MatrixXd before = MatrixXd::Identity(dimensions, dimensions);  // the old factor's transpose
  const bool was_plain = old[dimensions] == 0;
  for (int row = 0, cell = dimensions; row < dimensions; ++row) {
    for (int column = 0; column <= row; ++column, ++cell) {
      variance(row, column) = variance(column, row) = moments[cell] - mean[row] * mean[column];
      if (!was_plain) before(column, row) = old[cell];
    }
  }
  const MatrixXd factor =
      cholesky(kWidening * variance + kOldShare * cross_product(before, before));
  if (!factor.allFinite()) {
    std::copy_n(old, proposal_size(dimensions), proposal);
    return;
  }
  write_proposal(mean, factor, proposal);
}

}  // namespace optant
