#pragma once

// The usual map, in three steps:
//   index       = sum of parameter x factor
//   taste       = transform(index)
//   coefficient = taste; or, in willingness-to-pay space, -taste x the price's taste.
#include "core/maps/coefficient_map.h"
#include "core/simd/math.h"
#include "core/simd/normal.h"

namespace optant::OPTANT_LEVEL {

class TasteMap final : public CoefficientMap {
 public:
  TasteMap(const Model& model, const Tastes& form, const double* parameters)
      : CoefficientMap(model),
        spec_(model.map),
        form_(form),
        parameters_(parameters),
        size_(spec_.coefficients()),
        is_linear_(form.is_linear()),
        factor_(spec_.first_draw_factor() + model.taste_dimensions),
        centre_(size_),
        in_money_(form.in_money() ? size_ : 0),
        taste_(form.in_money() ? in_money_.data() : coefficient_.data()),
        first_(is_linear_ ? 0 : size_),
        second_(first_.size()),
        variance_(first_.size()) {
    factor_[0] = splat(1);
    for (std::size_t index = 0; index < first_.size(); ++index) first_[index] = splat(1);
    list_terms();
    find_centre();
  }

  void set_person(int person, int step) override {
    if (spec_.traits == 0) return;
    load_traits(person, step, factor_.data() + 1);
    find_centre();
  }

  void set_between(const Vec* draw) override {
    Vec* factor = factor_.data();
    Vec* taste = taste_;
    for (const Spread& spread : spreads_) {
      factor[spread.factor] = draw[spread.dimension];
      taste[spread.index] = *spread.before + spread.size * draw[spread.dimension];
    }
    if (is_linear_) return;
    for (const int index : unspread_) taste[index] = centre_[index];
    finish(varying_);
  }

  void set_within(const Vec* /*draw*/) override {}

  [[nodiscard]] const Vec* taste() const override { return taste_; }

  const Vec* pull_back(Vec* by_coefficient, Vec* by_input) override {
    to_indices(tastes_, by_coefficient);
    for (const Loading loading : spec_.loadings) {
      *by_input++ = by_coefficient[loading.index] * factor_[loading.factor];
    }
    for (int dimension = 0; dimension < model_.taste_dimensions; ++dimension) {
      by_input[dimension] = Vec{};
    }
    for (const Spread& spread : spreads_) {
      by_input[spread.dimension] += spread.size * by_coefficient[spread.index];
    }
    return by_coefficient;
  }

  void add_varying(Vec weight, Vec* by_coefficient, Vec* by_parameter) override {
    to_indices(varying_, by_coefficient);
    const Vec* factor = factor_.data();
    for (const Term& term : varying_terms_) {
      by_parameter[term.parameter] += weight * (by_coefficient[term.index] * factor[term.factor]);
    }
    for (const int index : varying_) by_coefficient[index] = Vec{};
  }

  void add_hessian(Vec weight, const Vec* gradient, Vec* hessian, Vec* sums) override {
    if (scratch_.size() == 0) prepare_for_hessians();
    if (!is_linear_) hessian_to_indices(gradient, hessian);
    const Loading* loadings = spec_.loadings.data();
    Vec* factor = parameter_factor_.data();
    const int* cell = cells_.data();
    // The first parameters are the indices' own means, whose factor is 1.
    const int means = means_;
    for (std::size_t own = 0; own < packed_size(means); ++own) *sums++ += weight * hessian[own];
    for (int parameter = means, count = spec_.parameters(); parameter < count; ++parameter) {
      factor[parameter] = factor_[loadings[parameter].factor];
      const Vec weighted = weight * factor[parameter];
      for (int other = 0; other < means; ++other) *sums++ += weighted * hessian[*cell++];
      for (int other = means; other <= parameter; ++other) {
        *sums++ += weighted * factor[other] * hessian[*cell++];
      }
    }
  }

 private:
  struct Term {
    int parameter;
    int index;
    int factor;
  };
  struct Spread {
    int index;
    int factor;
    int dimension;
    double size;
    const Vec* before;  // what it adds to: the centre, or the sum of the index's earlier spreads
  };

  // The width, in standard deviations, over which a censored taste's kink counts as curvature.
  static constexpr double kKinkWidth = 0.05;

  // Every coefficient in money passes its derivative to the price's, so that counts as varying.
  [[nodiscard]] bool varies(int index) const {
    return spec_.level[index] == Level::kBetween || index == form_.price;
  }

  void list_terms() {
    tastes_.resize(spec_.tastes);
    if (model_.is_mixed) {
      varying_.reserve(spec_.tastes);
      varying_terms_.reserve(spec_.parameters());
      spreads_.reserve(spec_.parameters());
    }
    for (int index = 0; index < spec_.tastes; ++index) {
      tastes_[index] = index;
      if (varies(index)) varying_.push_back(index);
    }
    std::vector<bool> is_spread(size_);
    for (int parameter = 0; parameter < spec_.parameters(); ++parameter) {
      const auto [index, factor] = spec_.loadings[parameter];
      if (varies(index)) varying_terms_.push_back({parameter, index, factor});
      if (factor < spec_.first_draw_factor()) continue;
      const double size = parameters_[parameter];
      const Vec* before = (is_spread[index] ? taste_ : centre_.data()) + index;
      spreads_.push_back({index, factor, factor - spec_.first_draw_factor(), size, before});
      is_spread[index] = true;
      if (!is_linear_) variance_[index] += size * size;
    }
    for (const int index : varying_) {
      if (!is_spread[index]) unspread_.push_back(index);
    }
  }

  void find_centre() {
    centre_.set_to_zero();
    for (int parameter = 0; parameter < spec_.parameters(); ++parameter) {
      const Loading loading = spec_.loadings[parameter];
      if (loading.factor >= spec_.first_draw_factor()) continue;
      centre_[loading.index] += parameters_[parameter] * factor_[loading.factor];
    }
    for (int index = 0; index < size_; ++index)
      coefficient_[index] = taste_[index] = centre_[index];
    if (!is_linear_) finish(tastes_);
  }

  void finish(const std::vector<int>& tastes) {
    for (const int index : tastes) transform(index);
    if (!form_.in_money()) return;
    for (const int index : tastes) coefficient_[index] = -taste_[form_.price] * taste_[index];
    coefficient_[form_.price] = taste_[form_.price];
  }

  void transform(int index) {
    const Transform kind = form_.transform[index];
    if (kind == Transform::kIdentity) return;
    const Vec value = taste_[index];
    const double sign = kind == Transform::kExp || kind == Transform::kPositivePart ? 1 : -1;
    if (kind == Transform::kExp || kind == Transform::kMinusExp) {
      taste_[index] = first_[index] = second_[index] = sign * bounded_exp(value);
      return;
    }
    taste_[index] = sign * max(value, Vec{});
    first_[index] = value > 0 ? splat(sign) : Vec{};
    // No draw falls on the kink, yet the likelihood that is being simulated curves because of it.
    const double width = kKinkWidth * std::sqrt(variance_[index]);
    if (width < std::numeric_limits<double>::min()) return;
    const Vec distance = value / width;
    second_[index] = sign * kNormalDensityAtZero / width * exp_or_zero(-0.5 * distance * distance);
  }

  // Turns derivatives by the coefficients of some tastes into derivatives by their indices.
  OPTANT_INLINE void to_indices(const std::vector<int>& tastes, Vec* gradient) const {
    if (is_linear_) return;
    if (form_.in_money()) gradient_to_money(tastes, gradient);
    for (const int index : tastes) gradient[index] *= first_[index];
  }

  void gradient_to_money(const std::vector<int>& tastes, Vec* gradient) const {
    for (const int index : tastes) {
      if (index == form_.price) continue;
      gradient[form_.price] -= taste_[index] * gradient[index];
      gradient[index] *= -taste_[form_.price];
    }
  }

  void prepare_for_hessians() {
    for (const Loading loading : spec_.loadings) {
      if (loading.index != means_ || loading.factor != 0) break;
      ++means_;
    }
    cells_.reserve(packed_size(spec_.parameters()) - packed_size(means_));
    for (int parameter = means_; parameter < spec_.parameters(); ++parameter) {
      for (int other = 0; other <= parameter; ++other) {
        cells_.push_back(static_cast<int>(
            symmetric_index(spec_.loadings[parameter].index, spec_.loadings[other].index)));
      }
    }
    parameter_factor_.grow_to(spec_.parameters());
    scratch_.grow_to(size_);
  }

  void hessian_to_indices(const Vec* gradient, Vec* hessian) {
    if (form_.in_money()) {
      hessian_to_money(gradient, hessian);
      for (int index = 0; index < size_; ++index) scratch_[index] = gradient[index];
      gradient_to_money(tastes_, scratch_.data());
      gradient = scratch_.data();
    }
    for (int index = 0; index < size_; ++index) {
      Vec* line = hessian + packed_size(index);
      for (int other = 0; other <= index; ++other) line[other] *= first_[index] * first_[other];
      line[index] += gradient[index] * second_[index];
    }
  }

  OPTANT_INLINE static Vec& at(Vec* packed, int row, int column) {
    return packed[symmetric_index(row, column)];
  }

  // The derivative of a coefficient by the price's taste, and by its own.
  [[nodiscard]] Vec by_price(int index) const {
    return index == form_.price ? splat(1) : -taste_[index];
  }
  [[nodiscard]] Vec by_own(int index) const {
    return index < spec_.tastes ? -taste_[form_.price] : splat(1);
  }

  void hessian_to_money(const Vec* gradient, Vec* hessian) {
    Vec corner{};
    for (int index = 0; index < size_; ++index) {
      scratch_[index] = Vec{};
      for (const int taste : tastes_)
        scratch_[index] += at(hessian, index, taste) * by_price(taste);
      if (index < spec_.tastes) corner += scratch_[index] * by_price(index);
    }
    for (int index = 0; index < size_; ++index) {
      for (int other = 0; other <= index; ++other) {
        at(hessian, index, other) *= by_own(index) * by_own(other);
      }
    }
    for (int index = 0; index < size_; ++index) {
      at(hessian, index, form_.price) =
          by_own(index) * scratch_[index] - (index < spec_.tastes ? gradient[index] : Vec{});
    }
    at(hessian, form_.price, form_.price) = corner;
  }

  const MapSpec& spec_;
  const Tastes& form_;
  const double* parameters_;
  int size_;
  bool is_linear_;
  std::vector<int> tastes_;  // all of them, and those that change from draw to draw
  std::vector<int> varying_;
  std::vector<int> unspread_;  // those that vary only through the price
  std::vector<Term> varying_terms_;
  std::vector<Spread> spreads_;
  VecArray factor_;
  VecArray centre_;  // the index at a draw of zero
  VecArray in_money_;
  Vec* taste_;      // those in money, or else the coefficients themselves
  VecArray first_;  // the transform's first and second derivatives
  VecArray second_;
  std::vector<double> variance_;
  int means_ = 0;
  std::vector<int> cells_;  // for each later pair of parameters, that of their indices
  VecArray parameter_factor_;
  VecArray scratch_;
};

}  // namespace optant::OPTANT_LEVEL
