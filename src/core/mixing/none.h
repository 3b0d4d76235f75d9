#pragma once

// Everyone has the same coefficients. Situations go in the lanes, a part at a time. Sums are kept
// by the part's slots, and carried back to the parameters once for all the blocks.
#include "core/maps/make_map.h"
#include "core/mixing/lane_part.h"
#include "core/mixing/results.h"
#include "core/utility/lane_groups.h"

namespace optant::OPTANT_LEVEL {

class NoMixing {
 public:
  static void run(const Problem& problem, const Part& part, Block block, const ByUnit& by_unit,
                  Sums& by_slot) {
    NoMixing(problem, part, by_unit, !by_slot.hessian.empty()).add(block, by_slot);
  }

  // Adds the sums by a part's slots to those by the parameters.
  static void pull_back(const Problem& problem, const Part& part, const Sums& by_slot,
                        Sums& total) {
    const auto map = make_map(problem);
    VecArray gradient(problem.model.map.coefficients());
    // The scores' products change as would the Hessian of a function that has no slope.
    add_matrix(part, *map, gradient, by_slot.outer, total.outer);
    for (int slot = 0; slot < part.slots(); ++slot) {
      gradient[part.coefficient[slot]] += by_slot.gradient[slot];
    }
    if (!total.hessian.empty()) add_matrix(part, *map, gradient, by_slot.hessian, total.hessian);
    VecArray by_parameter(total.gradient.size());
    map->pull_back(gradient.data(), by_parameter.data());
    add_first_lanes(by_parameter, total.gradient);
    total.loglik += by_slot.loglik;
  }

 private:
  NoMixing(const Problem& problem, const Part& part, const ByUnit& by_unit, bool with_hessian)
      : problem_(problem),
        model_(problem.model),
        by_unit_(by_unit),
        is_direct_(model_.is_direct()),
        map_(make_map(problem)),
        part_(problem, part, *map_,
              with_hessian ? LanePart::Use::kHessian : LanePart::Use::kGradient),
        score_(part.slots()),
        gradient_(part.slots()),
        outer_(part.slots(), part.design->generic) {}

  void add(Block block, Sums& sums) {
    const double* by_situation = problem_.weight(part_.spec);
    Vec loglik{};
    for (LaneGroups groups(*part_.spec.design, block, part_.kernel->reads_labels());
         groups.next(part_.rows);) {
      const Vec weight = groups.weight(by_situation);
      part_.prepare();
      part_.utility.compute();
      const Vec log_probability = part_.log_probability();
      loglik += weight * log_probability;
      add_score(weight);
      if (by_unit_.scores != nullptr) write_units(groups, log_probability);
      if (part_.curvature != nullptr) part_.add_hessian(weight);
    }
    sums.loglik = sum(loglik);
    sum_each(gradient_, sums.gradient);
    sum_each(outer_.packed(), sums.outer);
    if (part_.curvature != nullptr) sum_each(part_.curvature->packed(), sums.hessian);
  }

  // Leaves the derivatives by the active slots in `score_`.
  void add_score(Vec weight) {
    part_.add_gradient();
    const int* active = part_.rows.active.data();
    const int count = static_cast<int>(part_.rows.active.size());
    for (int index = 0; index < count; ++index) {
      score_[index] = part_.by_slot[active[index]];
      part_.by_slot[active[index]] = Vec{};
      gradient_[active[index]] += weight * score_[index];
    }
    outer_.add(weight, count, active, score_.data());
  }

  void write_units(const LaneGroups& groups, Vec log_probability) {
    write(groups, log_probability, 0, by_unit_.loglik);
    const std::vector<int>& active = part_.rows.active;
    if (is_direct_) {
      for (std::size_t index = 0; index < active.size(); ++index) {
        write(groups, score_[index], active[index], by_unit_.scores);
      }
      return;
    }
    by_coefficient_.grow_to(model_.map.coefficients());
    by_parameter_.grow_to(model_.parameters());
    by_coefficient_.set_to_zero();
    for (std::size_t index = 0; index < active.size(); ++index) {
      by_coefficient_[part_.spec.coefficient[active[index]]] += score_[index];
    }
    map_->pull_back(by_coefficient_.data(), by_parameter_.data());
    for (int parameter = 0; parameter < model_.parameters(); ++parameter) {
      write(groups, by_parameter_[parameter], parameter, by_unit_.scores);
    }
  }

  OPTANT_INLINE void write(const LaneGroups& groups, Vec values, std::size_t column,
                           double* table) const {
    double* own = table + column * model_.situations + part_.spec.first_situation;
    for (int lane = 0; lane < groups.filled; ++lane) own[groups.situation[lane]] = values[lane];
  }

  static void add_matrix(const Part& part, CoefficientMap& map, const VecArray& gradient,
                         const std::vector<double>& by_slots, std::vector<double>& total) {
    VecArray by_coefficients(packed_size(static_cast<int>(gradient.size())));
    VecArray lanes(std::max(by_slots.size(), total.size()));
    for (std::size_t cell = 0; cell < by_slots.size(); ++cell) lanes[cell] = splat(by_slots[cell]);
    move_matrix(part, lanes.data(), by_coefficients.data());
    map.add_hessian(splat(1), gradient.data(), by_coefficients.data(), lanes.data());
    add_first_lanes(lanes, total);
  }

  static void add_first_lanes(const VecArray& lanes, std::vector<double>& total) {
    for (std::size_t index = 0; index < total.size(); ++index) total[index] += lanes[index][0];
  }

  const Problem& problem_;
  const Model& model_;
  const ByUnit& by_unit_;
  bool is_direct_;
  std::unique_ptr<CoefficientMap> map_;
  LanePart part_;
  VecArray score_;
  VecArray gradient_;
  OuterSum outer_;
  VecArray by_coefficient_;
  VecArray by_parameter_;
};

}  // namespace optant::OPTANT_LEVEL
