#pragma once

#include "core/kernels/factor_average.h"

namespace optant::OPTANT_LEVEL {

// Predicts all the rows of a situation from one draw: of the factors, and of the *level* of the
// highest utility. Given the factors, the density with which a row is the best at that level is its
// hazard there, times the probability that all rows lie below. The result is smooth in its inputs.
class alignas(sizeof(Vec)) FactorMaximum {
 public:
  FactorMaximum() : weight_(Vec{}), expected_(Vec{}) {}

  // `draw` has standard normals: for the level, and then for each factor.
  void take(const FactorErrors& errors, int size, const int* label, const Vec* utility,
            const Vec* draw) {
    size_ = size;
    width_ = errors.width();
    factor_.grow_to(width_);
    for (VecArray* array : {&mean_, &level_, &level_slope_, &hazard_, &by_variance_}) {
      array->grow_to(size);
    }
    inverse_sd_.resize(size);
    least_sd_.resize(size);
    LongProduct product;
    Vec log_weight = 0.5 * draw[0] * draw[0];
    const double wider = widening(width_);
    for (int value = 1; value < width_; ++value) {
      factor_[value] = wider * draw[value];
      product.multiply(splat(wider));
      log_weight += 0.5 * (1 - wider * wider) * draw[value] * draw[value];
    }
    Vec highest = utility[0];
    for (int row = 0; row < size; ++row) {
      const double* values = errors.values(label[row]);
      Vec mean = utility[row];
      highest = max(highest, mean);
      for (int value = 1; value < width_; ++value) mean += values[value] * factor_[value];
      mean_[row] = mean;
      least_sd_[row] = std::sqrt(values[0]);
      inverse_sd_[row] = 1 / least_sd_[row];
      level_slope_[row] = splat(kLevelWidening * least_sd_[row]);
      level_[row] = mean + level_slope_[row] * draw[0];
    }
    for (int left = size; left > 1; left -= left / 2) {
      for (int row = 0; row < left / 2; ++row) take_better(row, left - 1 - row);
    }
    const Vec level = level_[0];
    product.multiply(level_slope_[0] / kNormalDensityAtZero);
    Vec hazards{};
    for (int row = 0; row < size; ++row) {
      const double inverse = inverse_sd_[row];
      const Vec bound = (level - mean_[row]) * inverse;
      const QuickBelow range(bound, QuickBelow::bell_of(bound));
      product.multiply(range.factor);
      log_weight += range.log_factor;
      hazards += hazard_[row] = range.hazard * inverse;
      by_variance_[row] = 0.5 * inverse * bound;
    }
    weight_ = exp_or_zero(log_weight + product.logarithm());
    // The weights average 1 only nearly, so the origin of utility stays out of the product.
    expected_ = highest + weight_ * hazards * (level - highest);
  }

  // The draw's estimates of a row's probability, and of the expected maximum.
  [[nodiscard]] Vec probability(int row) const { return weight_ * hazard_[row]; }
  [[nodiscard]] Vec expected() const { return expected_; }

  // Sets its estimate of the derivatives of a row's probability by the utilities, and adds `weight`
  // times those by each row's values. They hold that row's own term still, and not the draw.
  void differentiate(int best, Vec weight, Vec* slope, Vec* by_values) const {
    const Vec own = probability(best);
    Vec total{};
    for (int row = 0; row < size_; ++row) {
      total += slope[row] = row == best ? Vec{} : -own * hazard_[row];
    }
    slope[best] = -total;
    for (int row = 0; row < size_; ++row, by_values += width_) {
      const Vec amount = weight * slope[row];
      by_values[0] += amount * by_variance_[row];
      for (int value = 1; value < width_; ++value) by_values[value] += amount * factor_[value];
    }
  }

 private:
  static constexpr double kLevelWidening = 1.4;

  // Each row proposes a quantile of its own utility as the level, and a rounded maximum joins two
  // proposals. That follows the best utility's quantiles, even into one wide row's long tail.
  void take_better(int one, int other) {
    constexpr double kRounding = 0.9;  // the better of two equals gains about half of this
    least_sd_[one] = std::min(least_sd_[one], least_sd_[other]);
    const double rounding = kRounding * least_sd_[one];
    const Vec gap = level_[one] - level_[other];
    const Vec distance = sqrt(gap * gap + rounding * rounding);
    level_[one] = level_[other] + 0.5 * (gap + distance);
    level_slope_[one] = level_slope_[other] +
                        (0.5 + 0.5 * gap / distance) * (level_slope_[one] - level_slope_[other]);
  }

  Vec weight_;
  Vec expected_;
  int size_ = 0;
  int width_ = 0;
  VecArray factor_;  // in the places of their loadings among an alternative's values
  // By row.
  VecArray mean_;  // given the factors
  std::vector<double> inverse_sd_;
  VecArray level_;  // these three end as those of the rows that were joined to it
  VecArray level_slope_;
  std::vector<double> least_sd_;
  VecArray hazard_;
  VecArray by_variance_;  // the derivative of its utility, where that is at the level
};

}  // namespace optant::OPTANT_LEVEL
