#pragma once

// The GHK simulator (Train 2009, section 5.6.3), a draw in each lane. With errors L x eta, each eta
// in turn is drawn from the range that keeps its row within bounds, and the draw's value is the
// product of those ranges' probabilities.
#include "core/draws/draw_average.h"
#include "core/draws/lane_draws.h"
#include "core/kernels/probit_errors.h"
#include "core/simd/truncated_normal.h"

namespace optant::OPTANT_LEVEL {

// How much of a row's error the earlier etas have settled.
OPTANT_INLINE Vec settled_error(const Triangle& factor, int row, const Vec* eta) {
  const double* line = factor.values + packed_size(row);
  Vec total{};
  for (int column = factor.first[row]; column < row; ++column) total += line[column] * eta[column];
  return total;
}

// From sums of derivatives by the errors' factor, adds those by the parameters to the first lane.
inline void pull_back_factor(ProbitErrors& errors, const Vec* sums, std::size_t count,
                             Vec* own_slope) {
  std::vector<double> by_factor(count);
  for (std::size_t cell = 0; cell < count; ++cell) by_factor[cell] = sum(sums[cell]);
  const std::vector<double>& score = errors.pull_back(by_factor);
  for (std::size_t own = 0; own < score.size(); ++own) own_slope[own][0] += score[own];
}

// The probability that utility + error < 0 in every row.
class Ghk {
 public:
  void grow_to(int order) {
    for (VecArray* array : {&eta, &bound, &hazard_, &eta_slope_, &by_eta_}) array->grow_to(order);
  }

  // Returns the log of the draw's value, and sets its derivatives by the utilities. Those by L are
  // slope[row] x eta[column] below the diagonal, and slope[row] x bound[row] on it.
  Vec simulate(const Triangle& factor, const Vec* utility, const Vec* units, Vec* slope) {
    LongProduct product;
    Vec log_product{};
    for (int row = 0; row < factor.order; ++row) {
      const double inverse = 1 / factor.values[packed_index(row, row)];
      bound[row] = -inverse * (utility[row] + settled_error(factor, row, eta.data()));
      const NormalBelow range(bound[row]);
      product.multiply(range.factor);
      log_product += range.log_factor;
      hazard_[row] = range.hazard;
      by_eta_[row] = eta_slope_[row] = Vec{};
      const bool is_needed = row + 1 < factor.order && factor.first[row + 1] <= row;
      eta[row] = is_needed ? range.draw(*units++, eta_slope_[row]) : Vec{};
    }
    for (int row = factor.order - 1; row >= 0; --row) {
      const double* line = factor.values + packed_size(row);
      const Vec by_utility = slope[row] =
          (hazard_[row] + by_eta_[row] * eta_slope_[row]) * (-1 / line[row]);
      for (int column = factor.first[row]; column < row; ++column) {
        by_eta_[column] += line[column] * by_utility;
      }
    }
    return product.logarithm() + log_product;
  }

  // Adds `weight` times those derivatives by L to packed sums.
  void add_by_factor(const Triangle& factor, Vec weight, const Vec* slope, Vec* sums) const {
    for (int row = 0; row < factor.order; ++row) {
      const Vec amount = weight * slope[row];
      Vec* line = sums + packed_size(row);
      for (int column = factor.first[row]; column < row; ++column) {
        line[column] += amount * eta[column];
      }
      line[row] += amount * bound[row];
    }
  }

  VecArray eta;
  VecArray bound;

 private:
  VecArray hazard_;
  VecArray eta_slope_;
  VecArray by_eta_;
};

// The log-probability of a range, and in `eta` the value at the share `unit` of it.
inline Vec draw_between(Vec lower, Vec upper, Vec unit, Vec& eta) {
  // Mirrored into the lower tail, where probabilities keep their digits.
  const auto mirrored = lower + upper > 0;
  const NormalBelow inner(mirrored ? -lower : upper);
  const Vec log_inner = inner.log_probability();
  const Vec outside =
      exp_or_zero(NormalBelow(mirrored ? -upper : lower).log_probability() - log_inner);
  const Vec inside = max(1 - outside, splat(0x1p-53));
  Vec unused;
  eta =
      inner.draw(min(outside + (mirrored ? 1 - unit : unit) * inside, splat(1 - 0x1p-53)), unused);
  eta = mirrored ? -eta : eta;
  return log_inner + log(inside);
}

// The log-probability that L x eta lies between finite bounds.
inline double log_rectangle(const Triangle& factor, const double* lower, const double* upper,
                            const DrawSpec& spec, const UniformDraws& uniforms) {
  const std::size_t stride = spec.dimensions() + 1;
  VecArray chunk(stride * kChunk / kLanes);
  VecArray eta(factor.order);
  DrawAverage average;
  average.restart(0);
  for (int first = 0; first < spec.count; first += kLanes) {
    if (first % kChunk == 0) fill_chunk(spec, uniforms, 0, first, nullptr, chunk.data());
    const Vec* units = chunk.data() + (first % kChunk) / kLanes * stride;
    Vec log_value = units[spec.dimensions()];
    for (int row = 0; row < factor.order; ++row) {
      const Vec settled = settled_error(factor, row, eta.data());
      const double inverse = 1 / factor.values[packed_index(row, row)];
      log_value += draw_between((lower[row] - settled) * inverse, (upper[row] - settled) * inverse,
                                units[row], eta[row]);
    }
    average.weigh(log_value);
  }
  return average.log_total();
}

}  // namespace optant::OPTANT_LEVEL
