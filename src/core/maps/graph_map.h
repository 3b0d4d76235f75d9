#pragma once

// Any map that is a graph. Gradients go backwards through it. With D for a gradient by the
// parameters, a function of the coefficients c with the Hessian H has the Hessian
//   sum of H(c, d) Dc Dd'  +  sum over nodes of adjoint x (second partial by a and b) Da Db',
// where a and b are the node's operands. Each D holds only the parameters that reach its node.
#include "core/maps/coefficient_map.h"
#include "core/maps/operations.h"

namespace optant::OPTANT_LEVEL {

class GraphMap final : public CoefficientMap {
 public:
  GraphMap(const Model& model, const Graph& graph, const double* parameters)
      : CoefficientMap(model),
        graph_(graph),
        nodes_(static_cast<int>(graph.nodes.size())),
        partials_(graph.nodes.size() * sizeof(Partials) / sizeof(Vec)),
        adjoint_(nodes_),
        trait_(model.map.traits),
        by_input_(model.parameters() + model.taste_dimensions) {
    for (int parameter = 0; parameter < model.parameters(); ++parameter) {
      by_input_[parameter] = splat(parameters[parameter]);
    }
    compute(Level::kParameters, by_input_.data());
  }

  void set_person(int person, int step) override {
    load_traits(person, step, trait_.data());
    compute(Level::kPerson, trait_.data());
  }
  void set_between(const Vec* draw) override { compute(Level::kBetween, draw); }
  void set_within(const Vec* draw) override { compute(Level::kWithin, draw); }

  [[nodiscard]] const Vec* taste() const override { return coefficient(); }

  const Vec* pull_back(Vec* by_coefficient, Vec* by_input) override {
    find_adjoints(by_coefficient);
    for (std::size_t input = 0; input < by_input_.size(); ++input) by_input[input] = Vec{};
    for (int place = 0; place < nodes_; ++place) {
      const Node& node = graph_.nodes[place];
      if (node.kind == Node::Kind::kParameter) by_input[node.which] += adjoint_[place];
      if (node.kind != Node::Kind::kBetween) continue;
      by_input[model_.parameters() + node.which] += adjoint_[place];
    }
    return by_input;
  }

  void add_varying(Vec weight, Vec* by_coefficient, Vec* by_parameter) override {
    pull_back(by_coefficient, by_input_.data());
    for (int parameter = 0; parameter < model_.parameters(); ++parameter) {
      by_parameter[parameter] += weight * by_input_[parameter];
    }
    for (std::size_t one = 0; one < coefficient_.size(); ++one) by_coefficient[one] = Vec{};
  }

  void add_hessian(Vec weight, const Vec* gradient, Vec* hessian, Vec* sums) override {
    if (first_entry_.empty()) list_entries();
    find_adjoints(gradient);
    for (int place = 0; place < nodes_; ++place) {
      const Node& node = graph_.nodes[place];
      if (node.kind != Node::Kind::kOperation) continue;
      const Partials& own = at(place);
      for (int entry = first_entry_[place]; entry < first_entry_[place + 1]; ++entry) {
        slope_[entry] =
            own.left * slope_[entries_[entry].left] + own.right * slope_[entries_[entry].right];
      }
      const Vec amount = weight * adjoint_[place];
      add_cross(0.5 * amount * own.left_left, node.left, node.left, sums);
      add_cross(amount * own.left_right, node.left, node.right, sums);
      add_cross(0.5 * amount * own.right_right, node.right, node.right, sums);
    }
    for (std::size_t one = 0; one < coefficient_.size(); ++one) {
      for (std::size_t other = 0; other <= one; ++other) {
        add_cross((one == other ? 0.5 : 1) * weight * *hessian++, graph_.output[one],
                  graph_.output[other], sums);
      }
    }
  }

 private:
  // A parameter that reaches a node, with its entries in the operands. Entry 0 is always zero.
  struct Entry {
    int parameter;
    int left;
    int right;
  };

  Partials& at(int place) { return reinterpret_cast<Partials*>(partials_.data())[place]; }

  // `input` holds the level's own inputs.
  void compute(Level level, const Vec* input) {
    for (int place = graph_.first(level), last = graph_.last(level); place < last; ++place) {
      const Node& node = graph_.nodes[place];
      if (node.kind == Node::Kind::kOperation) {
        kOperations[node.which].apply(at(node.left).value, at(node.right).value, at(place));
      } else {
        at(place).value =
            node.kind == Node::Kind::kConstant ? splat(node.constant) : input[node.which];
      }
    }
    for (std::size_t one = 0; one < coefficient_.size(); ++one) {
      if (model_.map.level[one] == level) coefficient_[one] = at(graph_.output[one]).value;
    }
  }

  void find_adjoints(const Vec* by_coefficient) {
    adjoint_.set_to_zero();
    for (const int place : graph_.output) adjoint_[place] += *by_coefficient++;
    for (int place = nodes_ - 1; place >= 0; --place) {
      const Node& node = graph_.nodes[place];
      if (node.kind != Node::Kind::kOperation) continue;
      adjoint_[node.left] += adjoint_[place] * at(place).left;
      adjoint_[node.right] += adjoint_[place] * at(place).right;
    }
  }

  void list_entries() {
    entries_.assign(1, Entry{});
    first_entry_.assign(1, 1);
    for (const Node& node : graph_.nodes) {
      if (node.kind == Node::Kind::kParameter) entries_.push_back({node.which, 0, 0});
      if (node.kind == Node::Kind::kOperation) merge_entries(node.left, node.right);
      first_entry_.push_back(static_cast<int>(entries_.size()));
    }
    // Those of the parameters' own nodes stay at 1.
    slope_.grow_to(entries_.size());
    for (std::size_t entry = 1; entry < entries_.size(); ++entry) slope_[entry] = splat(1);
  }

  // A node's entries are in rising order of parameter.
  void merge_entries(int left_node, int right_node) {
    const int none = model_.parameters();
    for (int left = first_entry_[left_node], right = first_entry_[right_node];;) {
      const int in_left = left < first_entry_[left_node + 1] ? entries_[left].parameter : none;
      const int in_right = right < first_entry_[right_node + 1] ? entries_[right].parameter : none;
      const int next = std::min(in_left, in_right);
      if (next == none) return;
      entries_.push_back({next, in_left == next ? left++ : 0, in_right == next ? right++ : 0});
    }
  }

  // Adds factor x (Da Db' + Db Da') for two nodes.
  void add_cross(Vec factor, int one, int other, Vec* sums) const {
    if (!any_above(abs(factor), 0)) return;
    for (int left = first_entry_[one]; left < first_entry_[one + 1]; ++left) {
      const Vec scaled = factor * slope_[left];
      const int row = entries_[left].parameter;
      for (int right = first_entry_[other]; right < first_entry_[other + 1]; ++right) {
        const int column = entries_[right].parameter;
        sums[symmetric_index(row, column)] += (row == column ? 2 : 1) * scaled * slope_[right];
      }
    }
  }

  const Graph& graph_;
  int nodes_;
  VecArray partials_;
  VecArray adjoint_;
  VecArray trait_;
  VecArray by_input_;
  // Every node's D, one after another.
  std::vector<int> first_entry_;
  std::vector<Entry> entries_;
  VecArray slope_;
};

}  // namespace optant::OPTANT_LEVEL
