#pragma once

// Rankings as a series of logits (Train 2009, section 7.3.1). Rows come in the order of their
// ranks, and a count above zero marks a ranked one, which was chosen from among itself and the rows
// after it. In a best-worst choice, the second row is the worst of the rest: a logit in minus
// utility.
#include "core/kernels/logit.h"

namespace optant::OPTANT_LEVEL {

class RankedKernel : public LogitKernel {
 public:
  RankedKernel(const KernelSpec& spec, const double* own, double later_sign = 1)
      : LogitKernel(spec, own), later_sign_(later_sign) {}

  Vec log_probability(const LaneRows& rows, const Vec* utility, Vec* slope,
                      Vec* /*own_slope*/) override {
    for (int row = 0; row < rows.rows(); ++row) slope[row] = Vec{};
    Vec result{};
    for (int situation = 0; situation < rows.situations(); ++situation) {
      for (int chosen = LaneRows::kBase; is_stage(rows, situation, chosen);
           chosen = rows.next_chosen(situation, chosen)) {
        const Vec times = times_made(rows, chosen);
        result += times * choose(rows, situation, chosen, utility);
        const Vec signed_times = chosen == LaneRows::kBase ? times : later_sign_ * times;
        if (chosen != LaneRows::kBase) slope[chosen] += signed_times;
        for (int row = rows.first_row[situation]; row < rows.first_row[situation + 1]; ++row) {
          slope[row] -= signed_times * share_[row];
        }
      }
    }
    return result;
  }

  void add_curvature(const LaneRows& rows, const Vec* utility, const Vec* /*slope*/,
                     Curvature& curvature) override {
    diagonal_.grow_to(rows.rows());
    for (int situation = 0; situation < rows.situations(); ++situation) {
      const int first = rows.first_row[situation];
      const int last = rows.first_row[situation + 1];
      for (int row = first; row < last; ++row) diagonal_[row] = Vec{};
      for (int chosen = LaneRows::kBase; is_stage(rows, situation, chosen);
           chosen = rows.next_chosen(situation, chosen)) {
        const Vec times = times_made(rows, chosen);
        choose(rows, situation, chosen, utility);
        curvature.add_rank_one(situation, times, share_.data());
        for (int row = first; row < last; ++row) diagonal_[row] -= times * share_[row];
      }
      for (int row = first; row < last; ++row) curvature.add_diagonal(row, diagonal_[row]);
    }
  }

 private:
  // Whether any lane made a choice here. The last row is left over, and is no choice.
  static bool is_stage(const LaneRows& rows, int situation, int chosen) {
    if (chosen < 0) return chosen == LaneRows::kBase;
    return chosen + 1 < rows.first_row[situation + 1] && any_above(rows.count[chosen], 0);
  }

  static Vec times_made(const LaneRows& rows, int chosen) {
    if (chosen == LaneRows::kBase) return splat(1);
    return rows.count[chosen] > 0 ? splat(1) : Vec{};
  }

  // Returns one stage's log-probability, and leaves each row's probability in it.
  Vec choose(const LaneRows& rows, int situation, int chosen, const Vec* utility) {
    share_.grow_to(rows.rows());
    const bool is_first = chosen == LaneRows::kBase;
    const double sign = is_first ? 1 : later_sign_;
    const int from = is_first ? rows.first_row[situation] : chosen;
    const int last = rows.first_row[situation + 1];
    const Vec own = is_first ? Vec{} : sign * utility[chosen];
    Vec highest = own;
    for (int row = from; row < last; ++row) highest = max(highest, sign * utility[row]);
    Vec total = is_first ? exp_or_zero(-highest) : Vec{};
    for (int row = from; row < last; ++row) {
      total += share_[row] = exp_or_zero(sign * utility[row] - highest);
    }
    const Vec normaliser = 1 / total;
    for (int row = rows.first_row[situation]; row < last; ++row) {
      share_[row] = row < from ? Vec{} : share_[row] * normaliser;
    }
    return own - highest - log(total);
  }

  double later_sign_;
  VecArray share_;
  VecArray diagonal_;
};

class BestWorstKernel final : public RankedKernel {
 public:
  BestWorstKernel(const KernelSpec& spec, const double* own) : RankedKernel(spec, own, -1) {}
};

}  // namespace optant::OPTANT_LEVEL
