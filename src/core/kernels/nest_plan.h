#pragma once

#include "core/utility/lane_rows.h"

namespace optant::OPTANT_LEVEL {

// A node of the graph of nests, in one situation.
struct NestStep {
  static constexpr int kNest = -2;
  int node;
  int row;  // a leaf's row, LaneRows::kBase, or kNest
  int first_child;
  int last_child;
  int parent;

  [[nodiscard]] bool is_nest() const { return row == kNest; }
};

// For each of a run of situations, the nodes that are on offer, in the graph's order.
class NestPlan {
 public:
  NestPlan(const KernelSpec& spec, const double* own) : nodes(spec.nodes), children_(nodes.size()) {
    for (const NestNode& node : nodes) {
      const double value = node.setting.at(own);
      setting.push_back(value);
      inverse.push_back(1 / value);
      log_allocation.push_back(node.is_leaf() && value > 0 ? std::log(value) : 0);
      if (node.alternative >= static_cast<int>(row_of_.size())) {
        row_of_.resize(node.alternative + 1);
      }
    }
  }

  void prepare(const LaneRows& rows) {
    steps.clear();
    first_step.assign(1, 0);
    for (int situation = 0; situation < rows.situations(); ++situation) {
      std::fill(row_of_.begin(), row_of_.end(), kAbsent);
      row_of_[rows.base_label[situation]] = LaneRows::kBase;
      for (int row = rows.first_row[situation]; row < rows.first_row[situation + 1]; ++row) {
        row_of_[rows.label[row]] = row;
      }
      add_steps();
      first_step.push_back(static_cast<int>(steps.size()));
    }
  }

  [[nodiscard]] int root(int situation) const { return first_step[situation + 1] - 1; }

  // By node.
  const std::vector<NestNode>& nodes;
  std::vector<double> setting;
  std::vector<double> inverse;
  std::vector<double> log_allocation;

  std::vector<NestStep> steps;
  std::vector<int> first_step;  // by situation

 private:
  struct Span {
    int first = 0;
    int last = 0;
  };

  static constexpr int kAbsent = -3;

  void add_steps() {
    std::fill(children_.begin(), children_.end(), Span{});
    for (int node = 0; node < static_cast<int>(nodes.size()); ++node) {
      const Span children = children_[node];
      const bool is_leaf = nodes[node].is_leaf();
      const int row = is_leaf ? row_of_[nodes[node].alternative] : NestStep::kNest;
      if (is_leaf ? row == kAbsent || setting[node] <= 0 : children.last == 0) continue;
      const int step = static_cast<int>(steps.size());
      steps.push_back({node, row, children.first, children.last, NestNode::kNone});
      for (int child = children.first; child < children.last; ++child) steps[child].parent = step;
      if (nodes[node].parent == NestNode::kNone) continue;
      Span& siblings = children_[nodes[node].parent];
      siblings = {siblings.last == 0 ? step : siblings.first, step + 1};
    }
  }

  std::vector<int> row_of_;     // by alternative
  std::vector<Span> children_;  // by node, their steps
};

// What the passes over the graph leave at each step.
struct NestValues {
  void grow_to(std::size_t steps) {
    for (VecArray* array : {&worth, &log_share, &share, &log_reach, &flow, &adjoint}) {
      array->grow_to(steps);
    }
  }

  VecArray worth;      // W: utility plus log allocation, or a nest's expected maximum
  VecArray log_share;  // z: the log-probability of the step, given its parent
  VecArray share;      // q = exp(z)
  VecArray log_reach;  // the sum of z from the root down
  VecArray flow;       // f: how many of the choices passed through the step
  VecArray adjoint;    // A: the derivative of the log-likelihood by W
};

}  // namespace optant::OPTANT_LEVEL
