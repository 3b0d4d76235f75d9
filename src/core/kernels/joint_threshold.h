#pragma once

// Several ordered responses with correlated normal errors, by GHK (Train 2009, section 7.4.1). The
// rows are those of ThresholdKernel, one response after another. Each situation takes a dimension
// of the draw for every response but the last.

#include "core/kernels/ghk.h"
#include "core/kernels/threshold.h"

namespace optant::OPTANT_LEVEL {

class JointThresholdKernel final : public Kernel {
 public:
  JointThresholdKernel(const KernelSpec& spec, const double* own)
      : margins_(spec, own),
        response_(spec.threshold.response),
        errors_(spec, own),
        order_(response_.back() + 1),
        eta_(order_),
        by_eta_(order_),
        ends_(static_cast<std::size_t>(order_) * kEndValues),
        by_factor_(packed_size(order_)) {
    // Each error is its difference from a further one that is always 0.
    for (int response = 0; response < order_; ++response) {
      errors_.add({response, order_, 0, 0}, nullptr);
    }
    factor_ = errors_.factorise();
  }

  Vec log_probability(const LaneRows& rows, const Vec* utility, Vec* slope,
                      Vec* /*own_slope*/) override {
    if (!(factor_.values[packed_size(order_) - 1] > 0)) return splat(kImpossible);
    by_factor_.set_to_zero();
    Vec result{};
    for (int situation = 0; situation < rows.situations(); ++situation) {
      result += simulate(rows, situation, utility, draw_ + situation * (order_ - 1));
      differentiate(rows, situation, slope);
    }
    return result;
  }

  // Each response on its own, which needs no draws.
  void predict(const LaneRows& rows, const Vec* utility, Vec* probability, Vec* summary) override {
    margins_.predict(rows, utility, probability, summary);
  }
  Kernel& predicts_as() override { return margins_; }

  [[nodiscard]] std::size_t sum_count() const override { return by_factor_.size(); }

  void add_sums(Vec weight, const Vec* /*slope*/, Vec* sums) const override {
    for (std::size_t cell = 0; cell < sum_count(); ++cell) sums[cell] += weight * by_factor_[cell];
  }

  void pull_back(const Vec* sums, Vec* own_slope) override {
    pull_back_factor(errors_, sums, sum_count(), own_slope);
  }

 private:
  // A response's range has a lower and an upper end. Each keeps its standardised value, and the
  // derivatives by it of the log-probability and of eta.
  static constexpr int kEndValues = 6;
  static constexpr int kBySelf = 2;
  static constexpr int kOfEta = 4;
  static constexpr double kNoBound = 1e4;

  Vec* ends(int response) { return ends_.data() + static_cast<std::size_t>(response) * kEndValues; }

  Vec simulate(const LaneRows& rows, int situation, const Vec* utility, const Vec* units) {
    Vec result{};
    int row = rows.first_row[situation];
    for (int response = 0; response < order_; ++response) {
      const Vec settled = settled_error(factor_, response, eta_.data());
      const double inverse = 1 / factor_.values[packed_index(response, response)];
      Vec* end = ends(response);
      end[0] = splat(-kNoBound);
      end[1] = splat(kNoBound);
      for (; row < rows.first_row[situation + 1] && response_[rows.label[row]] == response; ++row) {
        end[rows.count[row][0] > 0 ? 0 : 1] = -inverse * (utility[row] + settled);
      }
      const Vec unit = response + 1 < order_ ? units[response] : splat(0.5);
      const Vec log_share = draw_between(end[0], end[1], unit, eta_[response]);
      result += end[0] < end[1] ? log_share : splat(kImpossible);
      for (int side = 0; side < 2; ++side) {
        const Vec log_bell = -0.5 * end[side] * end[side];
        end[kBySelf + side] = (side == 0 ? -kNormalDensityAtZero : kNormalDensityAtZero) *
                              exp_or_zero(min(log_bell - log_share, splat(kLargestLog)));
        end[kOfEta + side] =
            (side == 0 ? 1 - unit : unit) *
            exp_or_zero(min(log_bell + 0.5 * eta_[response] * eta_[response], splat(kLargestLog)));
      }
    }
    return result;
  }

  void differentiate(const LaneRows& rows, int situation, Vec* slope) {
    by_eta_.set_to_zero();
    int row = rows.first_row[situation + 1] - 1;
    for (int response = order_ - 1; response >= 0; --response) {
      const double* line = factor_.values + packed_size(response);
      Vec* by_line = by_factor_.data() + packed_size(response);
      const Vec* end = ends(response);
      for (; row >= rows.first_row[situation] && response_[rows.label[row]] == response; --row) {
        const int side = rows.count[row][0] > 0 ? 0 : 1;
        slope[row] =
            (end[kBySelf + side] + by_eta_[response] * end[kOfEta + side]) / -line[response];
        by_line[response] += slope[row] * end[side];
        for (int column = 0; column < response; ++column) {
          by_line[column] += slope[row] * eta_[column];
          by_eta_[column] += slope[row] * line[column];
        }
      }
    }
  }

  ThresholdKernel margins_;
  const std::vector<int>& response_;
  ProbitErrors errors_;
  int order_;
  Triangle factor_{};
  VecArray eta_;
  VecArray by_eta_;
  VecArray ends_;
  VecArray by_factor_;  // packed
};

}  // namespace optant::OPTANT_LEVEL
