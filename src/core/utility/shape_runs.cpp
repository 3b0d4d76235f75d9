#include "core/utility/shape_runs.h"

#include <algorithm>
#include <map>
#include <tuple>

namespace optant {
namespace {

// Situations of one shape can share lanes: they touch the same slots, and look alike to the kernel.
std::vector<int> shape_of(const Part& part, bool reads_labels, int situation) {
  const Design& design = *part.design;
  std::vector<int> shape{design.size(situation)};
  if (!reads_labels && design.specific.empty()) return shape;
  for (int row = design.first_row[situation]; row < design.first_row[situation + 1]; ++row) {
    shape.push_back(design.alternative[row]);
    if (part.kernel.dimensions > 0 && !design.count.empty()) {
      shape.push_back(design.count[row] > 0 ? 1 : 0);
    }
  }
  return shape;
}

// What one lane of a group holds.
struct Stack {
  int shape;
  int layers;
  int turn;  // of its first situation, among the person's
  int person;
  int first;  // in a list of situations

  [[nodiscard]] std::pair<int, int> form() const { return {shape, layers}; }
};

// By situation: the rank of its shape.
std::vector<int> rank_shapes(const Part& part, bool reads_labels) {
  std::map<std::vector<int>, int> ranks;
  std::vector<const int*> own(part.design->situations());
  for (std::size_t situation = 0; situation < own.size(); ++situation) {
    own[situation] = &ranks[shape_of(part, reads_labels, static_cast<int>(situation))];
  }
  int next = 0;
  for (auto& entry : ranks) entry.second = next++;
  std::vector<int> shape(own.size());
  std::transform(own.begin(), own.end(), shape.begin(), [](const int* rank) { return *rank; });
  return shape;
}

// Lists each person's situations by shape, and cuts that list into stacks. A run has a cost of its
// own, so stacks of a form that fewer than `fewest` have are taken apart.
std::vector<Stack> stack_situations(const Design& design, const std::vector<int>& shape,
                                    int most_layers, int fewest, std::vector<int>& listed) {
  std::vector<Stack> whole;
  std::map<std::pair<int, int>, int> count;
  for (int person = 0; person < design.people(); ++person) {
    std::map<int, std::vector<int>> by_shape;
    for (int at = design.first_situation[person]; at < design.first_situation[person + 1]; ++at) {
      by_shape[shape[at]].push_back(at);
    }
    for (const auto& [own_shape, situations] : by_shape) {
      auto first = static_cast<int>(listed.size());
      listed.insert(listed.end(), situations.begin(), situations.end());
      for (const auto last = static_cast<int>(listed.size()); first < last; first += most_layers) {
        whole.push_back({own_shape, std::min(most_layers, last - first), 0, person, first});
        ++count[whole.back().form()];
      }
    }
  }
  std::vector<Stack> stacks;
  for (const Stack& stack : whole) {
    const int layers = count[stack.form()] < fewest ? 1 : stack.layers;
    for (int first = stack.first; first < stack.first + stack.layers; first += layers) {
      const int turn = listed[first] - design.first_situation[stack.person];
      stacks.push_back({stack.shape, layers, turn, stack.person, first});
    }
  }
  return stacks;
}

}  // namespace

ShapeRuns arrange_in_runs(const Part& part, bool kernel_reads_labels, int lanes, int most_layers) {
  constexpr int kFewestGroups = 8;
  const Design& design = *part.design;
  std::vector<int> listed;
  std::vector<Stack> stacks = stack_situations(design, rank_shapes(part, kernel_reads_labels),
                                               most_layers, kFewestGroups * lanes, listed);
  // Everyone's first situation comes before anyone's second, so neighbours share a vector.
  std::sort(stacks.begin(), stacks.end(), [](const Stack& left, const Stack& right) {
    return std::tie(left.shape, left.layers, left.turn, left.person) <
           std::tie(right.shape, right.layers, right.turn, right.person);
  });

  ShapeRuns runs;
  runs.first_layer.push_back(0);
  for (std::size_t next = 0; next < stacks.size();) {
    const Stack* leader = &stacks[next];
    if (next == 0 || stacks[next - 1].form() != leader->form()) {
      runs.first_group.push_back(static_cast<int>(runs.filled.size()));
    }
    int filled = 0;
    bool adjacent = true;
    for (int lane = 0; lane < lanes; ++lane) {
      const bool is_real = next < stacks.size() && stacks[next].form() == leader->form();
      runs.person.push_back(is_real ? stacks[next++].person : design.people());
      filled += is_real ? 1 : 0;
      adjacent = adjacent && runs.person.back() == leader->person + lane;
    }
    for (int layer = 0; layer < leader->layers; ++layer) {
      for (int lane = 0; lane < lanes; ++lane) {
        runs.situation.push_back(listed[leader[lane < filled ? lane : 0].first + layer]);
      }
    }
    runs.first_layer.push_back(runs.first_layer.back() + leader->layers);
    runs.filled.push_back(filled);
    runs.adjacent.push_back(static_cast<char>(adjacent));
  }
  runs.first_group.push_back(static_cast<int>(runs.filled.size()));
  return runs;
}

}  // namespace optant
