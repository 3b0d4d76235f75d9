#pragma once

// The nested kernel's Hessian, in the notation of nested.h and nest_plan.h. With D for a gradient,
// e for that of a nest's lambda, and d = DW - z e for a child, each nest adds
//   (A / lambda) (sum of q d d' - DW DW')  -  (g e' + e g') / lambda^2,  g = sum of f (d - DW).
// An alternative with several leaves adds the covariance, over them, of D(the sum of z).
#include "core/kernels/nest_plan.h"
#include "core/utility/chain_rule.h"
#include "core/utility/local_hessian.h"

namespace optant::OPTANT_LEVEL {

class NestCurvature {
 public:
  NestCurvature(const NestPlan& plan, const NestValues& values, int parameters)
      : plan_(plan), at_(values), parameters_(parameters) {}

  LocalHessian& compute(const LaneRows& rows, int situation) {
    first_step_ = plan_.first_step[situation];
    first_row_ = rows.first_row[situation];
    first_own_ = rows.first_row[situation + 1] - first_row_;
    const int order = first_own_ + parameters_;
    hessian_.restart(order);
    path_.grow_to(order);
    mean_.grow_to(order);
    place_.resize(order, kNowhere);
    index_.clear();
    first_entry_.assign(1, 0);
    for (int step = first_step_; step <= plan_.root(situation); ++step) {
      list_gradient(step);
      add_step(step);
    }
    for (int row = LaneRows::kBase; row != LaneRows::kEnd; row = rows.next_chosen(situation, row)) {
      add_leaf_covariance(situation, row, order);
    }
    return hessian_;
  }

 private:
  static constexpr int kNowhere = -1;

  [[nodiscard]] SparseView gradient(int step) const {
    const int first = first_entry_[step - first_step_];
    return {index_.data() + first, value_.data() + first,
            first_entry_[step - first_step_ + 1] - first};
  }
  // The local index of a step's lambda or allocation, if it is a parameter.
  [[nodiscard]] int own_index(int step) const {
    const Setting& setting = plan_.nodes[plan_.steps[step].node].setting;
    return setting.is_parameter() ? first_own_ + setting.parameter : kNowhere;
  }
  [[nodiscard]] double inverse(int step) const { return plan_.inverse[plan_.steps[step].node]; }

  void add_entry(int index, Vec amount) {
    if (place_[index] == kNowhere) {
      place_[index] = static_cast<int>(index_.size());
      index_.push_back(index);
      value_[place_[index]] = Vec{};
    }
    value_[place_[index]] += amount;
  }

  // DW, from the children's.
  void list_gradient(int index) {
    const NestStep& step = plan_.steps[index];
    value_.grow_to(index_.size() + place_.size());
    Vec by_own = step.is_nest() ? Vec{} : splat(inverse(index));
    for (int child = step.first_child; child < step.last_child; ++child) {
      const int last = first_entry_[child - first_step_ + 1];
      for (int entry = first_entry_[child - first_step_]; entry < last; ++entry) {
        add_entry(index_[entry], at_.share[child] * value_[entry]);
      }
      by_own -= at_.share[child] * at_.log_share[child];
    }
    if (step.row >= 0) add_entry(step.row - first_row_, splat(1));
    if (own_index(index) != kNowhere) add_entry(own_index(index), by_own);
    const int last = static_cast<int>(index_.size());
    for (int entry = first_entry_.back(); entry < last; ++entry) place_[index_[entry]] = kNowhere;
    first_entry_.push_back(last);
  }

  // All the terms that hold a step's DW, as a nest and as a child.
  void add_step(int index) {
    const NestStep& step = plan_.steps[index];
    const int own = own_index(index);
    const Vec bend = at_.adjoint[index] * inverse(index);
    Vec square = step.is_nest() ? -bend : Vec{};
    if (own != kNowhere && step.is_nest()) {
      hessian_.add_cross(own, per_flow(index) * at_.flow[index], gradient(index));
    } else if (own != kNowhere) {
      hessian_.at(own, own) -= bend * inverse(index);
    }
    if (step.parent != NestNode::kNone) {
      const Vec weight = at_.adjoint[step.parent] * inverse(step.parent) * at_.share[index];
      const Vec pull = per_flow(step.parent) * at_.flow[index];
      const Vec z = at_.log_share[index];
      const int lambda = own_index(step.parent);
      square += weight;
      if (lambda != kNowhere) {
        hessian_.add_cross(lambda, -weight * z - pull, gradient(index));
        hessian_.at(lambda, lambda) += (weight * z + 2 * pull) * z;
      }
    }
    hessian_.add_outer(square, gradient(index));
  }

  [[nodiscard]] double per_flow(int nest) const {
    return plan_.nodes[plan_.steps[nest].node].counts ? inverse(nest) * inverse(nest) : 0;
  }

  void add_to_path(int step, double factor) {
    const SparseView own = gradient(step);
    for (int entry = 0; entry < own.count; ++entry) {
      path_[own.index[entry]] += factor * own.value[entry];
    }
  }

  void add_leaf_covariance(int situation, int row, int order) {
    int leaves = 0;
    for (int step = first_step_; step < plan_.root(situation); ++step) {
      if (plan_.steps[step].row == row) ++leaves;
    }
    if (leaves == 1) return;
    mean_.set_to_zero();
    Vec times{};
    for (int leaf = first_step_; leaf < plan_.root(situation); ++leaf) {
      if (plan_.steps[leaf].row != row) continue;
      path_.set_to_zero();
      for (int step = leaf; step != plan_.root(situation); step = plan_.steps[step].parent) {
        const int parent = plan_.steps[step].parent;
        add_to_path(step, inverse(parent));
        add_to_path(parent, -inverse(parent));
        if (own_index(parent) == kNowhere) continue;
        path_[own_index(parent)] -= inverse(parent) * at_.log_share[step];
      }
      hessian_.add_outer(at_.flow[leaf], hessian_.whole(path_.data()));
      for (int index = 0; index < order; ++index) mean_[index] += at_.flow[leaf] * path_[index];
      times += at_.flow[leaf];
    }
    hessian_.add_outer(times > 0 ? -1 / times : Vec{}, hessian_.whole(mean_.data()));
  }

  const NestPlan& plan_;
  const NestValues& at_;
  int parameters_;
  int first_step_ = 0;
  int first_row_ = 0;
  int first_own_ = 0;
  LocalHessian hessian_;
  // Every step's DW, one after another.
  std::vector<int> first_entry_;
  std::vector<int> index_;
  VecArray value_;
  std::vector<int> place_;  // by local index, its entry in the gradient that is being listed
  VecArray path_;
  VecArray mean_;
};

}  // namespace optant::OPTANT_LEVEL
