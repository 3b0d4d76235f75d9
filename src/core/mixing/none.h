#pragma once

#include "core/mixing/tastes.h"
#include "core/utility/chain_rule.h"
#include "core/utility/lane_groups.h"

namespace optant::OPTANT_LEVEL {

// Everyone has the same tastes. Situations go in the lanes, and the parameters are the slots.
template <class Kernel>
class NoMixing {
 public:
  NoMixing(const Problem& problem, BlockSums& sums)
      : design_(problem.design),
        model_(problem.model),
        sums_(sums),
        weight_(problem.weight()),
        kernel_(problem),
        tastes_(problem),
        rows_(design_, model_, problem.point, true),
        curvature_(model_, rows_, with_hessian()),
        score_(model_.slots()),
        compact_(model_.slots()),
        gradient_(model_.slots()),
        outer_(model_.slots(), design_.generic) {
    tastes_.set_person(0);
    if (model_.price != Model::kNoPrice) touched_.resize(model_.slots());
    for (std::size_t slot = 0; slot < touched_.size(); ++slot) {
      touched_[slot] = static_cast<int>(slot);
    }
  }

  void add(Block block) {
    Vec loglik{};
    for (LaneGroups groups(design_, block, Kernel::kReadsLabels); groups.next(rows_);) {
      const Vec weight = groups.weight(weight_);
      kernel_.prepare(rows_);
      utility_.grow_to(rows_.rows());
      slope_.grow_to(rows_.rows());
      compute_utility(model_, tastes_.coefficient(), rows_, utility_.data());
      const Vec log_probability = kernel_.log_probability(
          rows_, utility_.data(), slope_.data(), score_.data() + model_.first_kernel_slot());
      loglik += weight * log_probability;
      for (int lane = 0; sums_.unit_loglik != nullptr && lane < groups.filled; ++lane) {
        sums_.unit_loglik[groups.situation[lane]] = log_probability[lane];
      }
      add_score(groups, weight);
      if (!with_hessian()) continue;
      curvature_.weight = weight;
      kernel_.add_curvature(rows_, utility_.data(), slope_.data(), curvature_);
      curvature_.add_utility_curvature(slope_.data());
    }
    sums_.loglik = sum(loglik);
    finish();
  }

 private:
  [[nodiscard]] bool with_hessian() const { return !sums_.hessian.empty(); }

  void add_score(const LaneGroups& groups, Vec weight) {
    add_rows(rows_, 0, rows_.rows(), slope_.data(), score_.data());
    for (const int slot : rows_.active) gradient_[slot] += weight * score_[slot];
    tastes_.pull_back(tastes_.all_columns(), score_.data());

    const std::vector<int>& slots = touched_.empty() ? rows_.active : touched_;
    const int count = static_cast<int>(slots.size());
    for (int index = 0; index < count; ++index) {
      compact_[index] = score_[slots[index]];
      score_[slots[index]] = Vec{};
    }
    outer_.add(weight, count, slots.data(), compact_.data());
    for (int index = 0; sums_.scores != nullptr && index < count; ++index) {
      double* column = sums_.scores + static_cast<std::size_t>(slots[index]) * design_.situations();
      for (int lane = 0; lane < groups.filled; ++lane) {
        column[groups.situation[lane]] = compact_[index][lane];
      }
    }
  }

  // Tastes are the same throughout, so the sums are pulled back once.
  void finish() {
    if (with_hessian()) {
      tastes_.pull_back(gradient_.data(), curvature_.packed().data());
    } else {
      tastes_.pull_back(tastes_.all_columns(), gradient_.data());
    }
    sum_each(gradient_, sums_.gradient);
    sum_each(outer_.packed(), sums_.outer);
    sum_each(curvature_.packed(), sums_.hessian);
  }

  const Design& design_;
  const Model& model_;
  BlockSums& sums_;
  const double* weight_;
  Kernel kernel_;
  Tastes tastes_;
  LaneRows rows_;
  Curvature curvature_;
  std::vector<int> touched_;  // all slots, if a score can reach beyond the situation's own
  VecArray utility_;
  VecArray slope_;
  VecArray score_;  // by slot; all zero between groups
  VecArray compact_;
  VecArray gradient_;
  OuterSum outer_;
};

}  // namespace optant::OPTANT_LEVEL
