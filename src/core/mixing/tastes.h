#pragma once

#include "core/simd/math.h"
#include "core/simd/normal.h"
#include "core/utility/lane_rows.h"

namespace optant::OPTANT_LEVEL {

// From parameters to the coefficients of utility, and derivatives back again, in three steps:
//   index       = sum of parameter x factor
//   taste       = transform(index)
//   coefficient = taste; or, in willingness-to-pay space, -taste x the price's taste.
class Tastes {
 public:
  explicit Tastes(const Problem& problem)
      : design_(problem.design),
        model_(problem.model),
        parameters_(problem.point.parameters),
        factor_(model_.factors()),
        centre_(model_.slots()),
        taste_(model_.slots()),
        first_(model_.slots()),
        second_(model_.slots()),
        coefficient_(model_.slots()),
        scratch_(model_.slots()),
        variance_(model_.columns) {
    factor_[0] = splat(1);
    for (int slot = 0; slot < model_.slots(); ++slot) first_[slot] = splat(1);
    for (int column = 0; column < model_.columns; ++column) all_columns_.push_back(column);
    list_what_varies();
  }

  // The columns whose coefficients change from draw to draw, and all of them.
  [[nodiscard]] const std::vector<int>& varying() const { return varying_; }
  [[nodiscard]] const std::vector<int>& all_columns() const { return all_columns_; }
  [[nodiscard]] const Vec* factor() const { return factor_.data(); }
  [[nodiscard]] const Vec* taste() const { return taste_.data(); }
  [[nodiscard]] const Vec* coefficient() const {
    return in_money() ? coefficient_.data() : taste_.data();
  }

  // Without mixing, any person will do. With a `step` of 1, each lane has the next person.
  void set_person(int person, int step = 0) {
    for (int lane = 0; model_.shift_terms > 0 && lane < kLanes; ++lane) {
      const std::size_t own = std::min(person + step * lane, design_.people() - 1);
      for (int term = 0; term < model_.shift_terms; ++term) {
        factor_[1 + term][lane] = design_.shift_values[own * design_.shift_terms + term];
      }
    }
    centre_.set_to_zero();
    for (int parameter = 0; parameter < model_.parameters(); ++parameter) {
      const Loading loading = model_.loadings[parameter];
      if (loading.factor >= model_.first_draw_factor()) continue;
      centre_[loading.slot] += parameters_[parameter] * factor_[loading.factor];
    }
    for (const int column : all_columns_) taste_[column] = centre_[column];
    finish(all_columns_);
  }

  OPTANT_INLINE void set_draw(const Vec* draw) {
    Vec* factor = factor_.data() + model_.first_draw_factor();
    Vec* taste = taste_.data();
    for (int dimension = 0; dimension < dimensions_; ++dimension) {
      factor[dimension] = draw[dimension];
    }
    for (const int column : varying_) taste[column] = centre_[column];
    for (const Spread& spread : spreads_) {
      taste[spread.slot] += spread.size * draw[spread.dimension];
    }
    if (!is_linear_) finish(varying_);
  }

  // Turns derivatives by the coefficients of `columns` into derivatives by their indices.
  OPTANT_INLINE void pull_back(const std::vector<int>& columns, Vec* gradient) const {
    if (is_linear_) return;
    if (in_money()) gradient_to_money(columns, gradient);
    for (const int column : columns) gradient[column] *= first_[column];
  }

  // The derivatives by the dimensions of the draw, from those by the indices.
  void pull_back_to_draw(const Vec* by_index, Vec* by_draw) const {
    for (int dimension = 0; dimension < dimensions_; ++dimension) by_draw[dimension] = Vec{};
    for (const Spread& spread : spreads_) {
      by_draw[spread.dimension] += spread.size * by_index[spread.slot];
    }
  }

  // Pulls back all slots, with the packed Hessian too.
  void pull_back(Vec* gradient, Vec* hessian) {
    if (is_linear_) return;
    if (in_money()) {
      hessian_to_money(gradient, hessian);
      gradient_to_money(all_columns_, gradient);
    }
    for (int slot = 0; slot < model_.slots(); ++slot) {
      Vec* line = hessian + packed_size(slot);
      for (int other = 0; other <= slot; ++other) line[other] *= first_[slot] * first_[other];
      line[slot] += gradient[slot] * second_[slot];
      gradient[slot] *= first_[slot];
    }
  }

 private:
  struct Spread {
    int slot;
    int dimension;
    double size;
  };

  // The width, in standard deviations, over which a censored taste's kink counts as curvature.
  static constexpr double kKinkWidth = 0.05;

  [[nodiscard]] bool in_money() const { return model_.price != Model::kNoPrice; }

  void list_what_varies() {
    std::vector<bool> varies(model_.columns);
    for (int parameter = 0; parameter < model_.parameters(); ++parameter) {
      const Loading loading = model_.loadings[parameter];
      if (loading.factor < model_.first_draw_factor() || loading.factor == model_.zero_factor()) {
        continue;
      }
      const double size = parameters_[parameter];
      spreads_.push_back({loading.slot, loading.factor - model_.first_draw_factor(), size});
      variance_[loading.slot] += size * size;
      varies[loading.slot] = true;
    }
    is_linear_ = !in_money();
    for (const int column : all_columns_) {
      // Every coefficient in money passes its derivative to the price's.
      const bool with_price = in_money() && (column == model_.price || varies[model_.price]);
      if (varies[column] || with_price) varying_.push_back(column);
      is_linear_ = is_linear_ && model_.transform[column] == Transform::kIdentity;
    }
  }

  void finish(const std::vector<int>& columns) {
    for (const int column : columns) transform(column);
    if (!in_money()) return;
    for (const int column : columns) coefficient_[column] = -taste_[model_.price] * taste_[column];
    coefficient_[model_.price] = taste_[model_.price];
  }

  void transform(int column) {
    const Transform kind = model_.transform[column];
    if (kind == Transform::kIdentity) return;
    const Vec index = taste_[column];
    const double sign = kind == Transform::kExp || kind == Transform::kPositivePart ? 1 : -1;
    if (kind == Transform::kExp || kind == Transform::kMinusExp) {
      taste_[column] = first_[column] = second_[column] = sign * bounded_exp(index);
      return;
    }
    taste_[column] = sign * max(index, Vec{});
    first_[column] = index > 0 ? splat(sign) : Vec{};
    // No draw falls on the kink, yet the likelihood that is being simulated curves because of it.
    const double width = kKinkWidth * std::sqrt(variance_[column]);
    if (width < std::numeric_limits<double>::min()) return;
    const Vec distance = index / width;
    second_[column] = sign * kNormalDensityAtZero / width * exp_or_zero(-0.5 * distance * distance);
  }

  void gradient_to_money(const std::vector<int>& columns, Vec* gradient) const {
    for (const int column : columns) {
      if (column == model_.price) continue;
      gradient[model_.price] -= taste_[column] * gradient[column];
      gradient[column] *= -taste_[model_.price];
    }
  }

  OPTANT_INLINE static Vec& at(Vec* packed, int row, int column) {
    return packed[symmetric_index(row, column)];
  }

  // The derivative of a slot's coefficient by the price's taste, and by its own.
  [[nodiscard]] Vec by_price(int slot) const {
    return slot == model_.price ? splat(1) : -taste_[slot];
  }
  [[nodiscard]] Vec by_own(int slot) const {
    return slot < model_.columns ? -taste_[model_.price] : splat(1);
  }

  void hessian_to_money(const Vec* gradient, Vec* hessian) {
    Vec corner{};
    for (int slot = 0; slot < model_.slots(); ++slot) {
      scratch_[slot] = Vec{};
      for (const int column : all_columns_) {
        scratch_[slot] += at(hessian, slot, column) * by_price(column);
      }
      if (slot < model_.columns) corner += scratch_[slot] * by_price(slot);
    }
    for (int slot = 0; slot < model_.slots(); ++slot) {
      for (int other = 0; other <= slot; ++other) {
        at(hessian, slot, other) *= by_own(slot) * by_own(other);
      }
    }
    for (int slot = 0; slot < model_.slots(); ++slot) {
      at(hessian, slot, model_.price) =
          by_own(slot) * scratch_[slot] - (slot < model_.columns ? gradient[slot] : Vec{});
    }
    at(hessian, model_.price, model_.price) = corner;
  }

  const Design& design_;
  const Model& model_;
  const double* parameters_;
  int dimensions_ = model_.taste_dimensions();
  bool is_linear_ = true;
  std::vector<int> all_columns_;
  std::vector<int> varying_;
  std::vector<Spread> spreads_;
  VecArray factor_;
  VecArray centre_;  // the index at a draw of zero
  VecArray taste_;
  VecArray first_;  // the transform's first and second derivatives
  VecArray second_;
  VecArray coefficient_;
  VecArray scratch_;
  std::vector<double> variance_;
};

}  // namespace optant::OPTANT_LEVEL
