#include "core/market/market.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "core/base/check_in.h"

namespace optant {
namespace {

constexpr int kMostCycles = 2000;
// Constants stay within this of those at which the exponentials were taken.
constexpr double kLongestMove = 30;

// Constants, as their distance from the base, and the shares that they give.
struct Guess {
  VectorXd move;
  VectorXd denominator;  // by agent
  VectorXd share;
  VectorXd gap;  // the contraction's step: log observed shares less log predicted ones

  [[nodiscard]] double size() const { return gap.squaredNorm(); }
};

double longest(const VectorXd& values) { return values.cwiseAbs().maxCoeff(); }

// Solves factor x factor' x result = values, in place.
void solve_factored(const MatrixXd& factor, VectorXd& values) {
  const Index order = values.size();
  for (Index row = 0; row < order; ++row) {
    const double solved = values[row] /= factor(row, row);
    values.tail(order - row - 1) -= solved * factor.col(row).tail(order - row - 1);
  }
  for (Index row = order - 1; row >= 0; --row) {
    const Index below = order - row - 1;
    values[row] =
        (values[row] - factor.col(row).tail(below).dot(values.tail(below))) / factor(row, row);
  }
}

class Inversion {
 public:
  Inversion(const Market& market, VectorXd start) : market_(market), base_(std::move(start)) {
    exponentiate();
  }

  // SQUAREM (Varadhan and Roland 2008) on the contraction, with a Newton step whenever the cycles
  // since the last have cost as much as one.
  void solve(double tolerance) {
    const Index between = base_.size() / 32 + 1;
    for (int cycle = 0; cycle < kMostCycles && longest(here_.gap) >= tolerance; ++cycle) {
      check_in();
      if (cycle % between != between - 1 || !try_newton()) extrapolate();
      if (longest(here_.move) > kLongestMove) {
        base_ += here_.move;
        exponentiate();
      }
    }
  }

  [[nodiscard]] MarketSolution solution() const {
    MarketSolution out{base_ + here_.move, longest(here_.gap), {}, {}};
    if (!here_.gap.allFinite()) out.miss = HUGE_VAL;
    const Index parameters = market_.taste_slopes.cols();
    const MatrixXd probability = probabilities();
    const MatrixXd factor = parameters > 0 ? share_factor(probability) : MatrixXd();
    out.jacobian.resize(base_.size(), parameters);
    out.choices.resize(static_cast<Index>(market_.chosen.size()), 1 + parameters);
    for (Index agent = 0; agent < out.choices.rows(); ++agent) {
      const int chosen = market_.chosen[agent];
      out.choices(agent, 0) =
          chosen < 0 ? outside_[agent] / here_.denominator[agent] : probability(agent, chosen);
    }
    for (Index parameter = 0; parameter < parameters; ++parameter) {
      check_in();
      differentiate(parameter, probability, factor, out);
    }
    return out;
  }

 private:
  // Each agent's utilities are measured from their best, so nothing overflows.
  void exponentiate() {
    odds_.resize(market_.weight.size(), base_.size());
    VectorXd best = VectorXd::Zero(odds_.rows());
    for (Index product = 0; product < base_.size(); ++product) {
      odds_.col(product).setConstant(base_[product]);
      for (Index column = 0; column < market_.tastes.cols(); ++column) {
        odds_.col(product) += market_.attributes(product, column) * market_.tastes.col(column);
      }
      best = best.cwiseMax(odds_.col(product));
    }
    for (Index product = 0; product < base_.size(); ++product) {
      odds_.col(product) = (odds_.col(product) - best).array().max(-700).exp();
    }
    outside_ = (-best).array().max(-700).exp();
    here_ = guess(VectorXd::Zero(base_.size()));
  }

  [[nodiscard]] Guess guess(VectorXd move) const {
    const Index products = base_.size();
    Guess out{std::move(move), outside_, VectorXd(products), VectorXd(products)};
    for (Index product = 0; product < products; ++product) {
      out.share[product] = std::exp(out.move[product]);
      out.denominator += out.share[product] * odds_.col(product);
    }
    const VectorXd weight = market_.weight.cwiseQuotient(out.denominator);
    for (Index product = 0; product < products; ++product) {
      out.share[product] *= odds_.col(product).dot(weight);
      out.gap[product] = std::clamp(std::log(market_.share[product] / out.share[product]),
                                    -kLongestMove, kLongestMove);
    }
    return out;
  }

  void extrapolate() {
    Guess once = guess(here_.move + here_.gap);
    const VectorXd bend = once.gap - here_.gap;
    const double reach =
        std::min(here_.gap.norm() / bend.norm(), kLongestMove / longest(here_.gap));
    if (reach > 1) {
      const Guess leap = guess(here_.move + 2 * reach * here_.gap + reach * reach * bend);
      Guess settled = guess(leap.move + leap.gap);
      if (settled.size() <= once.size()) once = std::move(settled);
    }
    here_ = std::move(once);
  }

  bool try_newton() {
    VectorXd step = here_.share.cwiseProduct(here_.gap);
    solve_factored(share_factor(probabilities()), step);
    if (!step.allFinite()) return false;
    step *= std::min(1.0, kLongestMove / longest(step));
    for (int attempt = 0; attempt < 4; ++attempt, step /= 3) {
      Guess next = guess(here_.move + step);
      if (!(next.size() < 0.9 * here_.size())) continue;
      here_ = std::move(next);
      return true;
    }
    return false;
  }

  // Agents x products.
  [[nodiscard]] MatrixXd probabilities() const {
    MatrixXd probability(odds_.rows(), odds_.cols());
    const VectorXd inverse = here_.denominator.cwiseInverse();
    for (Index product = 0; product < base_.size(); ++product) {
      probability.col(product) =
          std::exp(here_.move[product]) * odds_.col(product).cwiseProduct(inverse);
    }
    return probability;
  }

  // The Cholesky factor of the shares' derivatives by the constants.
  [[nodiscard]] MatrixXd share_factor(const MatrixXd& probability) const {
    MatrixXd slopes(base_.size(), base_.size());
    VectorXd weighted;
    Pulse pulse;
    for (Index column = 0; column < base_.size(); ++column) {
      pulse.add(column * probability.rows());
      weighted = probability.col(column).cwiseProduct(market_.weight);
      for (Index row = 0; row <= column; ++row) {
        slopes(row, column) = -probability.col(row).dot(weighted);
      }
      slopes(column, column) += here_.share[column];
    }
    return cholesky(slopes);
  }

  // The constants move so that the shares do not.
  void differentiate(Index parameter, const MatrixXd& probability, const MatrixXd& factor,
                     MarketSolution& out) const {
    const VectorXd attribute = market_.attributes.col(market_.column[parameter]);
    const auto average = [&](const VectorXd& values) {
      VectorXd total = VectorXd::Zero(probability.rows());
      for (Index product = 0; product < base_.size(); ++product) {
        total += values[product] * probability.col(product);
      }
      return total;
    };
    const VectorXd mean_attribute = average(attribute);
    const VectorXd pull = market_.taste_slopes.col(parameter).cwiseProduct(market_.weight);
    const VectorXd mean_pull = pull.cwiseProduct(mean_attribute);
    VectorXd change(base_.size());
    for (Index product = 0; product < base_.size(); ++product) {
      change[product] = probability.col(product).dot(mean_pull - attribute[product] * pull);
    }
    solve_factored(factor, change);
    out.jacobian.col(parameter) = change;
    if (market_.chosen.empty()) return;
    const VectorXd mean_change = average(change);
    for (Index agent = 0; agent < out.choices.rows(); ++agent) {
      const int chosen = market_.chosen[agent];
      const double slope = market_.taste_slopes(agent, parameter);
      const double own = chosen < 0 ? 0 : change[chosen] + slope * attribute[chosen];
      out.choices(agent, 1 + parameter) =
          out.choices(agent, 0) * (own - mean_change[agent] - slope * mean_attribute[agent]);
    }
  }

  const Market& market_;
  VectorXd base_;
  MatrixXd odds_;  // agents x products, at the base
  VectorXd outside_;
  Guess here_;
};

}  // namespace

MarketSolution solve_market(const Market& market, const VectorXd& start, double tolerance) {
  Inversion inversion(market, start);
  inversion.solve(tolerance);
  return inversion.solution();
}

}  // namespace optant
