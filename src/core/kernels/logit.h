#pragma once

// The logit kernel (Train 2009, chapter 3).
//
// In:  the utilities of a run of situations' rivals, less that of the chosen row.
// Out: log P = -sum over situations of log(1 + sum of exp(utility)), and its derivatives by those
//      utilities. With counts n that add to N, a situation gives sum(n utility) - N log(...).
#include "core/kernels/kernel.h"
#include "core/simd/math.h"

namespace optant::OPTANT_LEVEL {

class LogitKernel : public Kernel {
 public:
  LogitKernel(const KernelSpec& /*spec*/, const double* /*own*/) {}

  [[nodiscard]] bool reads_labels() const override { return false; }
  [[nodiscard]] bool predicts_logit() const override { return true; }

  Vec log_probability(const LaneRows& rows, const Vec* utility, Vec* slope,
                      Vec* /*own_slope*/) override {
    if (rows.has_counts()) return guarded_log_probability(rows, utility, slope);
    const int row_count = rows.rows();
    Vec highest{};
    for (int row = 0; row < row_count; ++row) {
      highest = max(highest, utility[row]);
      slope[row] = exp(max(utility[row], splat(kNegligibleLog)));
    }
    if (any_above(highest, kSafeLog)) return guarded_log_probability(rows, utility, slope);

    LongProduct denominators;
    const int* first_row = rows.first_row.data();
    for (int left = rows.situations(); left > 0; --left, ++first_row) {
      const int first = first_row[0];
      const int last = first_row[1];
      Vec denominator = splat(1);
      for (int row = first; row < last; ++row) denominator += slope[row];
      denominators.multiply(denominator);
      const Vec factor = -1 / denominator;
      for (int row = first; row < last; ++row) slope[row] *= factor;
    }
    return -denominators.logarithm();
  }

  // The Hessian by the utilities is N (p p' - diag(p)).
  void add_curvature(const LaneRows& rows, const Vec* /*utility*/, const Vec* slope,
                     Curvature& curvature) override {
    expected_.grow_to(rows.rows());
    for (int situation = 0; situation < rows.situations(); ++situation) {
      for (int row = rows.first_row[situation]; row < rows.first_row[situation + 1]; ++row) {
        expected_[row] = rows.count[row] - slope[row];
        curvature.add_diagonal(row, -expected_[row]);
      }
      const Vec factor = rows.has_counts() ? 1 / rows.total[situation] : splat(1);
      curvature.add_rank_one(situation, factor, expected_.data());
    }
  }

  void predict(const LaneRows& rows, const Vec* utility, Vec* probability, Vec* summary) override {
    for (int situation = 0; situation < rows.situations(); ++situation) {
      const int first = rows.first_row[situation];
      const int last = rows.first_row[situation + 1];
      Vec highest = utility[first];
      for (int row = first; row < last; ++row) highest = max(highest, utility[row]);
      Vec denominator{};
      for (int row = first; row < last; ++row) {
        probability[row] = exp_or_zero(utility[row] - highest);
        denominator += probability[row];
      }
      const Vec normaliser = 1 / denominator;
      for (int row = first; row < last; ++row) probability[row] *= normaliser;
      if (summary != nullptr) summary[situation] = highest + log(denominator);
    }
  }

 private:
  // Below this, a sum of exponentials cannot overflow.
  static constexpr double kSafeLog = 600;

  static Vec guarded_log_probability(const LaneRows& rows, const Vec* utility, Vec* slope) {
    Vec result{};
    for (int situation = 0; situation < rows.situations(); ++situation) {
      const int first = rows.first_row[situation];
      const int last = rows.first_row[situation + 1];
      Vec highest{};
      for (int row = first; row < last; ++row) highest = max(highest, utility[row]);
      Vec denominator = exp_or_zero(-highest);
      for (int row = first; row < last; ++row) {
        slope[row] = exp_or_zero(utility[row] - highest);
        denominator += slope[row];
      }
      const Vec total = rows.has_counts() ? rows.total[situation] : splat(1);
      result -= total * (highest + log(denominator));
      const Vec factor = total / denominator;
      for (int row = first; row < last; ++row) {
        result += rows.count[row] * utility[row];
        slope[row] = rows.count[row] - factor * slope[row];
      }
    }
    return result;
  }

  VecArray expected_;  // N p, by row
};

}  // namespace optant::OPTANT_LEVEL
