#pragma once

// Binary, ordered and valuation responses (Train 2009, sections 7.4 and 7.5): a latent utility is
// known to lie above a cut, below one, or between two.
//
// In:  a row for each of those cuts, the lower first, whose utility is the latent one less the cut.
//      Its count is positive if the response is above the cut, and negative if below. In grouped
//      data the counts are numbers of responses, and each row stands alone.
// Out: log P and its derivatives, by the rows' utilities and by sigma, where that is estimated.

#include "core/kernels/kernel.h"
#include "core/kernels/link.h"

namespace optant::OPTANT_LEVEL {

// Stands for the log-probability of what cannot happen, as between cuts that are out of order.
constexpr double kImpossible = -std::numeric_limits<double>::infinity();

class ThresholdKernel : public Kernel {
 public:
  ThresholdKernel(const KernelSpec& spec, const double* own)
      : spec_(spec.threshold),
        own_parameters_(spec.parameters),
        inverse_(1 / spec_.sigma.at(own)) {}

  void prepare(const LaneRows& rows) override {
    opens_interval_.assign(rows.rows(), 0);
    for (int situation = 0; !spec_.is_grouped && situation < rows.situations(); ++situation) {
      for (int row = rows.first_row[situation] + 1; row < rows.first_row[situation + 1]; ++row) {
        opens_interval_[row - 1] = static_cast<char>(same_response(rows, row - 1, row));
      }
    }
  }

  Vec log_probability(const LaneRows& rows, const Vec* utility, Vec* slope,
                      Vec* own_slope) override {
    LongProduct product;
    Vec result{};
    for (int row = 0; row < rows.rows(); ++row) {
      if (opens_interval_[row] != 0) {
        product.multiply(between(utility + row, slope + row, result));
        ++row;
        continue;
      }
      const Vec count = rows.count[row];
      const Tail side = tail(spec_.link, inverse_ * utility[row], count > 0 ? splat(1) : splat(-1));
      slope[row] = inverse_ * abs(count) * side.hazard;
      result += abs(count) * side.log_factor;
      if (spec_.is_grouped) {
        result += abs(count) * log(side.factor);
      } else {
        product.multiply(side.factor);
      }
    }
    if (spec_.sigma.is_parameter()) {
      *own_slope = Vec{};
      for (int row = 0; row < rows.rows(); ++row) {
        *own_slope -= inverse_ * utility[row] * slope[row];
      }
    }
    return result + product.logarithm();
  }

  // With g for the slopes of n responses, their Hessian is diag(g x the density's slope) - g g' /
  // n.
  void add_curvature(const LaneRows& rows, const Vec* utility, const Vec* slope,
                     Curvature& curvature) override {
    for (int situation = 0; situation < rows.situations(); ++situation) {
      const int first = rows.first_row[situation];
      const int size = rows.first_row[situation + 1] - first;
      hessian_.restart(size + own_parameters_);
      for (int place = 0, row = first; place < size; ++place, ++row) {
        const Vec bend = inverse_ * density_slope(spec_.link, inverse_ * utility[row]);
        hessian_.at(place, place) = slope[row] * (bend - slope[row] / abs(rows.count[row]));
        if (opens_interval_[row] != 0) hessian_.at(place + 1, place) = -slope[row] * slope[row + 1];
      }
      if (spec_.sigma.is_parameter()) add_sigma_curvature(size, utility + first, slope + first);
      curvature.add_local(situation, hessian_);
    }
  }

  // Each category is a row, whose cut is the one above it. The summary is the expected maximum of
  // the utility and 0 where there are two categories, and otherwise the expected utility.
  void predict(const LaneRows& rows, const Vec* utility, Vec* probability, Vec* summary) override {
    for (int situation = 0; situation < rows.situations(); ++situation) {
      const int first = rows.first_row[situation];
      const int last = rows.first_row[situation + 1] - 1;
      Vec above = splat(1);
      Vec below{};
      for (int row = first; row <= last; ++row) {
        const bool is_top = row == last || !same_response(rows, row, row + 1);
        const Vec next_above = is_top ? Vec{} : side_probability(utility[row], 1);
        const Vec next_below = is_top ? splat(1) : side_probability(utility[row], -1);
        // The difference of the two smaller numbers keeps its digits.
        probability[row] = max(above < next_below ? above - next_above : next_below - below, Vec{});
        above = is_top ? splat(1) : next_above;
        below = is_top ? Vec{} : next_below;
      }
      if (summary == nullptr) continue;
      summary[situation] = last > first + 1
                               ? utility[last]
                               : expected_excess(spec_.link, inverse_ * utility[first]) / inverse_;
    }
  }

 private:
  [[nodiscard]] bool same_response(const LaneRows& rows, int one, int other) const {
    return spec_.response[rows.label[one]] == spec_.response[rows.label[other]];
  }

  [[nodiscard]] Vec side_probability(Vec utility, double side) const {
    const Tail own = tail(spec_.link, inverse_ * utility, splat(side));
    return own.factor * exp_or_zero(own.log_factor);
  }

  // The interval is a wide tail less a narrow one, on the side where both are small. Returns a
  // factor of its probability, and adds the log of the rest to `log_rest`.
  OPTANT_INLINE Vec between(const Vec* utility, Vec* slope, Vec& log_rest) const {
    const Vec lower = inverse_ * utility[0];
    const Vec upper = inverse_ * utility[1];
    const Vec side = lower + upper < 0 ? splat(1) : splat(-1);
    const Tail wide = tail(spec_.link, side > 0 ? lower : upper, side);
    const Tail narrow = tail(spec_.link, side > 0 ? upper : lower, side);
    Vec outside = narrow.factor;
    const Vec gap = wide.log_factor - narrow.log_factor;
    if (any_above(gap, 0)) outside *= exp_or_zero(-max(gap, Vec{}));
    const Vec inside = max(wide.factor - outside, 0x1p-60 * wide.factor);
    const Vec share = inverse_ / inside;
    const Vec by_wide = share * wide.factor * wide.hazard;
    const Vec by_narrow = -share * outside * narrow.hazard;
    slope[0] = side > 0 ? by_wide : by_narrow;
    slope[1] = side > 0 ? by_narrow : by_wide;
    log_rest += lower > upper ? wide.log_factor : splat(kImpossible);
    return inside;
  }

  // log P depends on utility / sigma alone, so the derivatives by sigma follow from the others.
  void add_sigma_curvature(int size, const Vec* utility, const Vec* slope) {
    for (int place = 0; place < size; ++place) {
      Vec total = slope[place];
      for (int other = 0; other < size; ++other) {
        total += hessian_.at(place, other) * utility[other];
      }
      hessian_.at(size, place) = -inverse_ * total;
      hessian_.at(size, size) += inverse_ * inverse_ * utility[place] * (total + slope[place]);
    }
  }

  const ThresholdSpec& spec_;
  int own_parameters_;
  double inverse_;  // of sigma
  std::vector<char>
      opens_interval_;  // by row: whether the next row is the same response's upper cut
  LocalHessian hessian_;
};

}  // namespace optant::OPTANT_LEVEL
