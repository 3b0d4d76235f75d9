#include "core/data/design.h"

#include <algorithm>
#include <numeric>

#include "core/base/large_array.h"
#include "core/data/row_lists.h"

namespace optant {
namespace {

// Situations are reordered only within a window, so that a pass over them stays in cache.
constexpr int kWindow = 1024;

void put_chosen_first(const double* outcome, int situation, Design& design) {
  const auto first = design.data_row.begin() + design.first_row[situation];
  const auto last = design.data_row.begin() + design.first_row[situation + 1];
  const auto chosen = std::max_element(
      first, last, [outcome](int left, int right) { return outcome[left] < outcome[right]; });
  std::rotate(first, chosen, chosen + 1);
}

void copy_row(const DataColumns& columns, const Source* sources, int row, Design& design) {
  const int from = design.data_row[row];
  double* values = design.values.get() + static_cast<std::size_t>(row) * design.sources;
  for (int source = 0; source < design.sources; ++source) values[source] = sources[source].at(from);
  if (columns.alternative != nullptr) design.alternative[row] = columns.alternative[from] - 1;
  if (columns.offset != nullptr) design.offset[row] = columns.offset[from];
  if (columns.outcome_is_count && columns.outcome != nullptr) {
    design.count[row] = columns.outcome[from];
  }
}

void sort_by_shape(int first, int last, Design& design) {
  const int* labels = design.alternative.data();
  const int* start = design.first_row.data();
  const auto order = design.lane_order.begin();
  std::iota(order + first, order + last, first);
  std::stable_sort(order + first, order + last, [&](int left, int right) {
    if (design.size(left) != design.size(right)) return design.size(left) < design.size(right);
    return std::lexicographical_compare(labels + start[left], labels + start[left + 1],
                                        labels + start[right], labels + start[right + 1]);
  });
}

void for_each_window(const Design& design, const Executor& executor,
                     const std::function<void(int, int)>& work) {
  executor.run((design.situations() + kWindow - 1) / kWindow, [&](int window) {
    work(window * kWindow, std::min((window + 1) * kWindow, design.situations()));
  });
}

}  // namespace

void Design::list_columns(int row, double* out) const {
  std::fill_n(out, columns, 0);
  for_each_entry(row, [out](int column, double value) { out[column] += value; });
}

bool Design::same_alternatives(int left, int right) const {
  const int* labels = alternative.data();
  return std::equal(labels + first_row[left], labels + first_row[left + 1],
                    labels + first_row[right], labels + first_row[right + 1]);
}

void pack_rows(const DataColumns& columns, const Executor& executor, Design& design) {
  const auto rows = static_cast<std::size_t>(design.rows());
  const RowLists lists(columns.sources, design);
  const std::vector<Source> dense = lists.take_out(design);
  design.values = make_large_array(rows * design.sources);
  design.alternative.resize(rows);
  if (columns.offset != nullptr) design.offset.resize(rows);
  if (columns.outcome_is_count) design.count.resize(rows);

  for_each_window(design, executor, [&](int first, int last) {
    if (columns.outcome != nullptr) {
      for (int situation = first; situation < last; ++situation) {
        put_chosen_first(columns.outcome, situation, design);
      }
    }
    for (int row = design.first_row[first]; row < design.first_row[last]; ++row) {
      copy_row(columns, dense.data(), row, design);
    }
  });
  lists.fill(design);
  order_lanes(executor, design);
}

void order_lanes(const Executor& executor, Design& design) {
  design.lane_order.resize(design.situations());
  for_each_window(design, executor,
                  [&](int first, int last) { sort_by_shape(first, last, design); });
}

}  // namespace optant
