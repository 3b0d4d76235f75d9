#pragma once

#include "core/utility/lane_rows.h"

namespace optant::OPTANT_LEVEL {

// Reads and writes the values of ShapeRuns. A group keeps its weights, its rows' entries and
// offsets, its scale variables, and any counts. `rows` has the shape that its run shares.
class KeptRows {
 public:
  explicit KeptRows(const Problem& problem)
      : design_(problem.design),
        scale_terms_(problem.model.scale_terms),
        unscaled_(columns_of(problem.model)),
        rows(design_, unscaled_, problem.point, true) {}

  static void keep(const Problem& problem, ShapeRuns& runs) {
    KeptRows kept(problem);
    std::vector<double> values;
    for (int group = 0; group < runs.first_group.back(); ++group) {
      kept.gather(runs, group);
      kept.write(runs, group, values);
    }
    runs.values.resize(values.size() / 8 + 1);
    std::memcpy(runs.values.data(), values.data(), values.size() * sizeof(double));
  }

  void gather(const ShapeRuns& runs, int group) {
    LaneIndex situation;
    std::copy_n(runs.situation.begin() + group * kLanes, kLanes, situation.begin());
    rows.clear();
    rows.append(situation, true);
  }

  // Points at the group that starts at `from`, and returns where the next one starts.
  OPTANT_INLINE const Vec* read(const Vec* from) {
    weight = from;
    value = weight + 1;
    offset = value + rows.first_entry.back();
    scale_values = offset + rows.rows();
    from = scale_values + scale_terms_;
    if (!rows.has_counts()) return from;
    for (int row = 0; row < rows.rows(); ++row) rows.count[row] = *from++;
    rows.base_count[0] = *from++;
    rows.total[0] = *from++;
    return from;
  }

 private:
  static Model columns_of(const Model& model) {
    Model columns_only;
    columns_only.columns = model.columns;
    return columns_only;
  }

  void write(const ShapeRuns& runs, int group, std::vector<double>& values) const {
    const int* situation = runs.situation.data() + group * kLanes;
    for (int lane = 0; lane < kLanes; ++lane) {
      values.push_back(lane < runs.filled[group] ? design_.weight[situation[lane]] : 0);
    }
    append(rows.value, rows.first_entry.back(), values);
    append(rows.offset, rows.rows(), values);
    for (int term = 0; term < scale_terms_; ++term) {
      for (int lane = 0; lane < kLanes; ++lane) {
        values.push_back(
            design_.scale_values[static_cast<std::size_t>(situation[lane]) * scale_terms_ + term]);
      }
    }
    if (!rows.has_counts()) return;
    append(rows.count, rows.rows(), values);
    append(rows.base_count, 1, values);
    append(rows.total, 1, values);
  }

  static void append(const VecArray& lanes, int count, std::vector<double>& values) {
    const auto* first = reinterpret_cast<const double*>(lanes.data());
    values.insert(values.end(), first, first + count * kLanes);
  }

  const Design& design_;
  int scale_terms_;
  Model unscaled_;

 public:
  LaneRows rows;
  const Vec* weight = nullptr;
  const Vec* value = nullptr;
  const Vec* offset = nullptr;
  const Vec* scale_values = nullptr;
};

}  // namespace optant::OPTANT_LEVEL
