#pragma once

// Several ordered responses with correlated normal errors, by GHK (Train 2009, section 7.4.1). The
// rows are those of ThresholdKernel, one outcome after another. Each situation takes a dimension of
// the draw for every outcome but the last.

#include "core/kernels/ghk.h"
#include "core/kernels/threshold.h"

namespace optant::OPTANT_LEVEL {

class JointThresholdKernel : public ThresholdKernel {
 public:
  static constexpr bool kSimulates = true;

  explicit JointThresholdKernel(const Problem& problem)
      : ThresholdKernel(problem),
        outcome_(problem.model.kernel.threshold.outcome),
        first_slot_(problem.model.first_kernel_slot()),
        errors_(problem.model.kernel.probit, problem.point.parameters + first_slot_),
        order_(outcome_.back() + 1),
        eta_(order_),
        by_eta_(order_),
        ends_(static_cast<std::size_t>(order_) * kEndValues),
        by_factor_(packed_size(order_)) {
    // Each error is its difference from a further one that is always 0.
    for (int outcome = 0; outcome < order_; ++outcome) {
      errors_.add({outcome, order_, 0, 0}, nullptr);
    }
    factor_ = errors_.factorise();
  }

  void set_draw(const Vec* draw) { draw_ = draw; }

  Vec log_probability(const LaneRows& rows, const Vec* utility, Vec* slope, Vec* /*own_slope*/) {
    if (!(factor_.values[packed_size(order_) - 1] > 0)) return splat(kImpossible);
    by_factor_.set_to_zero();
    Vec result{};
    for (int situation = 0; situation < rows.situations(); ++situation) {
      result += simulate(rows, situation, utility, draw_ + situation * (order_ - 1));
      differentiate(rows, situation, slope);
    }
    return result;
  }

  [[nodiscard]] static double least_loglik() { return kImpossible; }

  [[nodiscard]] std::size_t sum_count() const { return by_factor_.size(); }

  void add_sums(Vec weight, const Vec* /*slope*/, Vec* sums) const {
    for (std::size_t cell = 0; cell < sum_count(); ++cell) sums[cell] += weight * by_factor_[cell];
  }

  void add_scores(const Vec* sums, double normaliser, double* score) {
    errors_.pull_back(average_each(sums, sum_count(), normaliser), score + first_slot_);
  }

 private:
  // An outcome's range has a lower and an upper end. Each keeps its standardised value, and the
  // derivatives by it of the log-probability and of eta.
  static constexpr int kEndValues = 6;
  static constexpr int kBySelf = 2;
  static constexpr int kOfEta = 4;
  static constexpr double kNoBound = 1e4;

  Vec* ends(int outcome) { return ends_.data() + static_cast<std::size_t>(outcome) * kEndValues; }

  Vec simulate(const LaneRows& rows, int situation, const Vec* utility, const Vec* units) {
    Vec result{};
    int row = rows.first_row[situation];
    for (int outcome = 0; outcome < order_; ++outcome) {
      const Vec settled = settled_error(factor_, outcome, eta_.data());
      const double inverse = 1 / factor_.values[packed_index(outcome, outcome)];
      Vec* end = ends(outcome);
      end[0] = splat(-kNoBound);
      end[1] = splat(kNoBound);
      for (; row < rows.first_row[situation + 1] && outcome_[rows.label[row]] == outcome; ++row) {
        end[rows.count[row][0] > 0 ? 0 : 1] = -inverse * (utility[row] + settled);
      }
      const Vec unit = outcome + 1 < order_ ? units[outcome] : splat(0.5);
      const Vec log_share = draw_between(end[0], end[1], unit, eta_[outcome]);
      result += end[0] < end[1] ? log_share : splat(kImpossible);
      for (int side = 0; side < 2; ++side) {
        const Vec log_bell = -0.5 * end[side] * end[side];
        end[kBySelf + side] = (side == 0 ? -kNormalDensityAtZero : kNormalDensityAtZero) *
                              exp_or_zero(min(log_bell - log_share, splat(kLargestLog)));
        end[kOfEta + side] =
            (side == 0 ? 1 - unit : unit) *
            exp_or_zero(min(log_bell + 0.5 * eta_[outcome] * eta_[outcome], splat(kLargestLog)));
      }
    }
    return result;
  }

  void differentiate(const LaneRows& rows, int situation, Vec* slope) {
    by_eta_.set_to_zero();
    int row = rows.first_row[situation + 1] - 1;
    for (int outcome = order_ - 1; outcome >= 0; --outcome) {
      const double* line = factor_.values + packed_size(outcome);
      Vec* by_line = by_factor_.data() + packed_size(outcome);
      const Vec* end = ends(outcome);
      for (; row >= rows.first_row[situation] && outcome_[rows.label[row]] == outcome; --row) {
        const int side = rows.count[row][0] > 0 ? 0 : 1;
        slope[row] = (end[kBySelf + side] + by_eta_[outcome] * end[kOfEta + side]) / -line[outcome];
        by_line[outcome] += slope[row] * end[side];
        for (int column = 0; column < outcome; ++column) {
          by_line[column] += slope[row] * eta_[column];
          by_eta_[column] += slope[row] * line[column];
        }
      }
    }
  }

  const std::vector<int>& outcome_;
  int first_slot_;
  ProbitErrors errors_;
  int order_;
  Triangle factor_{};
  const Vec* draw_ = nullptr;
  VecArray eta_;
  VecArray by_eta_;
  VecArray ends_;
  VecArray by_factor_;  // packed
};

}  // namespace optant::OPTANT_LEVEL
