#include "core/utility/shape_runs.h"

#include <algorithm>
#include <numeric>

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

}  // namespace

ShapeRuns arrange_in_runs(const Part& part, bool kernel_reads_labels, int lanes) {
  const Design& design = *part.design;
  std::vector<std::vector<int>> shapes;
  std::vector<int> owner;
  std::vector<int> turn;
  for (int person = 0; person < design.people(); ++person) {
    for (int at = design.first_situation[person]; at < design.first_situation[person + 1]; ++at) {
      shapes.push_back(shape_of(part, kernel_reads_labels, at));
      owner.push_back(person);
      turn.push_back(at - design.first_situation[person]);
    }
  }
  // Everyone's first situation comes before anyone's second, so neighbours share a vector.
  std::vector<int> order(shapes.size());
  std::iota(order.begin(), order.end(), 0);
  std::stable_sort(order.begin(), order.end(), [&](int left, int right) {
    return shapes[left] != shapes[right] ? shapes[left] < shapes[right] : turn[left] < turn[right];
  });

  ShapeRuns runs;
  for (std::size_t next = 0; next < order.size();) {
    const int leader = order[next];
    if (next == 0 || shapes[order[next - 1]] != shapes[leader]) {
      runs.first_group.push_back(static_cast<int>(runs.filled.size()));
    }
    int filled = 0;
    bool adjacent = true;
    for (int lane = 0; lane < lanes; ++lane) {
      const bool is_real = next < order.size() && shapes[order[next]] == shapes[leader];
      runs.situation.push_back(is_real ? order[next++] : leader);
      runs.person.push_back(is_real ? owner[runs.situation.back()] : design.people());
      filled += is_real ? 1 : 0;
      adjacent = adjacent && runs.person.back() == owner[leader] + lane;
    }
    runs.filled.push_back(filled);
    runs.adjacent.push_back(static_cast<char>(adjacent));
  }
  runs.first_group.push_back(static_cast<int>(runs.filled.size()));
  return runs;
}

}  // namespace optant
