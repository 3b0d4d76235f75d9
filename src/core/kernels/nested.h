#pragma once

// The kernel of every nested form (Train 2009, sections 4.2 to 4.4).
//
// An alternative that is in several nests has a leaf in each, so the graph is a tree. A leaf's
// worth W is its utility plus the log of its allocation, and a nest's is
//   lambda log(sum over children of exp(W / lambda)),  with lambda = 1 at the root.
// Given its parent, a child has the log-probability z = (W - the parent's W) / lambda. An
// alternative's probability is the sum over its leaves of exp(the z along the path).
#include "core/kernels/kernel.h"
#include "core/kernels/nest_curvature.h"
#include "core/kernels/nest_plan.h"
#include "core/simd/math.h"

namespace optant::OPTANT_LEVEL {

class NestedKernel final : public Kernel, RowSlopes {
 public:
  NestedKernel(const KernelSpec& spec, const double* own)
      : RowSlopes(spec.parameters),
        spec_(spec),
        plan_(spec, own),
        second_(plan_, at_, spec_.parameters) {}

  void prepare(const LaneRows& rows) override {
    plan_.prepare(rows);
    at_.grow_to(plan_.steps.size());
  }

  Vec log_probability(const LaneRows& rows, const Vec* utility, Vec* slope,
                      Vec* own_slope) override {
    for (int row = 0; row < rows.rows(); ++row) slope[row] = Vec{};
    for (int own = 0; own < spec_.parameters; ++own) own_slope[own] = Vec{};
    Vec result{};
    for (int situation = 0; situation < rows.situations(); ++situation) {
      compute_shares(situation, utility);
      for (int row = LaneRows::kBase; row != LaneRows::kEnd;
           row = rows.next_chosen(situation, row)) {
        result += add_flow(situation, row, rows.times_chosen(situation, row));
      }
      differentiate(situation, slope, own_slope);
    }
    return result;
  }

  void add_curvature(const LaneRows& rows, const Vec* /*utility*/, const Vec* /*slope*/,
                     Curvature& curvature) override {
    for (int situation = 0; situation < rows.situations(); ++situation) {
      curvature.add_local(situation, second_.compute(rows, situation));
    }
  }

  void predict(const LaneRows& rows, const Vec* utility, Vec* probability, Vec* summary) override {
    for (int row = 0; row < rows.rows(); ++row) probability[row] = Vec{};
    for (int situation = 0; situation < rows.situations(); ++situation) {
      compute_shares(situation, utility);
      for (int step = plan_.first_step[situation]; step < plan_.root(situation); ++step) {
        if (plan_.steps[step].is_nest()) continue;
        probability[plan_.steps[step].row] += exp_or_zero(at_.log_reach[step]);
      }
      if (summary != nullptr) summarise(situation, summary + situation * (1 + spec_.extras));
    }
  }

  RowSlopes* row_slopes() override { return this; }

 private:
  // All the rows of a situation have the same shares of nests.
  void begin(const LaneRows& /*rows*/, int situation, const Vec* utility) override {
    compute_shares(situation, utility);
  }

  void predict_row(const LaneRows& rows, int situation, int row, const Vec* /*utility*/,
                   const Vec& weight, Vec& probability, Vec* slope, Vec* sums) override {
    probability = Vec{};
    for (int step = plan_.first_step[situation]; step <= plan_.root(situation); ++step) {
      at_.flow[step] = plan_.steps[step].row == row ? exp_or_zero(at_.log_reach[step]) : Vec{};
      probability += at_.flow[step];
    }
    for (int other = rows.first_row[situation]; other < rows.first_row[situation + 1]; ++other) {
      slope[other] = Vec{};
    }
    own_slope_.grow_to(spec_.parameters);
    own_slope_.set_to_zero();
    differentiate(situation, slope, own_slope_.data());
    for (int own = 0; own < spec_.parameters; ++own) sums[own] += weight * own_slope_[own];
  }

  // Stands for minus infinity, which could not be averaged over draws.
  static constexpr double kEmptyNest = -1e250;

  // The extras are each nest's probability and then its inclusive value.
  void summarise(int situation, Vec* summary) const {
    *summary++ = at_.worth[plan_.root(situation)];
    int step = plan_.first_step[situation];
    for (int node = 0; node < static_cast<int>(spec_.nodes.size()); ++node) {
      const bool on_offer = plan_.steps[step].node == node;
      if (!spec_.nodes[node].is_leaf()) {
        *summary++ = on_offer ? exp_or_zero(at_.log_reach[step]) : Vec{};
        *summary++ = on_offer ? at_.worth[step] * plan_.inverse[node] : splat(kEmptyNest);
      }
      if (on_offer) ++step;
    }
  }

  void compute_shares(int situation, const Vec* utility) {
    const int first = plan_.first_step[situation];
    const int root = plan_.root(situation);
    for (int index = first; index <= root; ++index) {
      const NestStep& step = plan_.steps[index];
      at_.flow[index] = Vec{};
      at_.worth[index] = step.is_nest()
                             ? share_out(step)
                             : (step.row == LaneRows::kBase ? Vec{} : utility[step.row]) +
                                   plan_.log_allocation[step.node];
    }
    at_.log_reach[root] = Vec{};
    for (int index = root - 1; index >= first; --index) {
      const int parent = plan_.steps[index].parent;
      const bool counts = spec_.nodes[plan_.steps[parent].node].counts;
      at_.log_reach[index] = at_.log_reach[parent] + (counts ? at_.log_share[index] : Vec{});
    }
  }

  // Sets the children's shares, and returns the nest's worth.
  Vec share_out(const NestStep& nest) {
    const double inverse = plan_.inverse[nest.node];
    Vec highest = at_.worth[nest.first_child] * inverse;
    for (int child = nest.first_child; child < nest.last_child; ++child) {
      at_.log_share[child] = at_.worth[child] * inverse;
      highest = max(highest, at_.log_share[child]);
    }
    Vec total{};
    for (int child = nest.first_child; child < nest.last_child; ++child) {
      at_.log_share[child] -= highest;
      total += at_.share[child] = exp_or_zero(at_.log_share[child]);
    }
    const Vec log_total = log(total);
    const Vec normaliser = 1 / total;
    for (int child = nest.first_child; child < nest.last_child; ++child) {
      at_.log_share[child] -= log_total;
      at_.share[child] *= normaliser;
    }
    return plan_.setting[nest.node] * (highest + log_total);
  }

  // Spreads a row's choices over its leaves by their probabilities; returns their log-likelihood.
  Vec add_flow(int situation, int row, Vec times) {
    leaves_.clear();
    for (int step = plan_.first_step[situation]; step < plan_.root(situation); ++step) {
      if (plan_.steps[step].row == row) leaves_.push_back(step);
    }
    Vec highest = at_.log_reach[leaves_[0]];
    if (leaves_.size() == 1) {
      at_.flow[leaves_[0]] = times;
      return times * highest;
    }
    for (const int leaf : leaves_) highest = max(highest, at_.log_reach[leaf]);
    Vec total{};
    for (const int leaf : leaves_) {
      total += at_.flow[leaf] = exp_or_zero(at_.log_reach[leaf] - highest);
    }
    const Vec factor = times / total;
    for (const int leaf : leaves_) at_.flow[leaf] *= factor;
    return times * (highest + log(total));
  }

  // The gradient is that of the sum of f z with the flows held still.
  void differentiate(int situation, Vec* slope, Vec* own_slope) {
    const int first = plan_.first_step[situation];
    const int root = plan_.root(situation);
    for (int index = first; index < root; ++index) {
      at_.flow[plan_.steps[index].parent] += at_.flow[index];
    }
    at_.adjoint[root] = Vec{};
    for (int index = root; index >= first; --index) {
      const NestStep& step = plan_.steps[index];
      const NestNode& node = spec_.nodes[step.node];
      Vec by_setting = at_.adjoint[index] * plan_.inverse[step.node];
      if (step.is_nest()) {
        by_setting = pass_to_children(index, node.counts ? plan_.inverse[step.node] : 0);
      } else if (step.row != LaneRows::kBase) {
        slope[step.row] += at_.adjoint[index];
      }
      if (node.setting.is_parameter()) own_slope[node.setting.parameter] += by_setting;
    }
  }

  // Completes a nest's adjoint and starts its children's; returns the derivative by its lambda.
  Vec pass_to_children(int index, double per_flow) {
    const NestStep& nest = plan_.steps[index];
    const Vec adjoint = at_.adjoint[index] -= per_flow * at_.flow[index];
    Vec by_lambda{};
    for (int child = nest.first_child; child < nest.last_child; ++child) {
      at_.adjoint[child] = per_flow * at_.flow[child] + adjoint * at_.share[child];
      by_lambda -= at_.adjoint[child] * at_.log_share[child];
    }
    return by_lambda;
  }

  const KernelSpec& spec_;
  NestPlan plan_;
  NestValues at_;
  NestCurvature second_;
  std::vector<int> leaves_;
  VecArray own_slope_;
};

}  // namespace optant::OPTANT_LEVEL
