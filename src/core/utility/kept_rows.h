#pragma once

// Writes and reads the values of ShapeRuns. A group keeps its weights, its rows' entries and
// offsets before any scale, its scale variables, and any counts.
#include "core/utility/lane_rows.h"
#include "core/utility/shape_runs.h"

namespace optant::OPTANT_LEVEL {

inline void gather_group(const ShapeRuns& runs, int group, LaneRows& rows) {
  LaneIndex situation;
  std::copy_n(runs.situation.begin() + group * kLanes, kLanes, situation.begin());
  rows.clear();
  rows.append(situation, true);
}

inline void append_lanes(const Vec* lanes, int count, std::vector<double>& values) {
  const auto* first = reinterpret_cast<const double*>(lanes);
  values.insert(values.end(), first, first + count * kLanes);
}

inline void keep_values(const Part& part, ShapeRuns& runs) {
  const std::vector<double> no_scale(part.utility.scale_terms);
  LaneRows rows(part, no_scale.data(), {}, true);
  std::vector<double> values;
  for (int group = 0; group < runs.first_group.back(); ++group) {
    gather_group(runs, group, rows);
    for (int lane = 0; lane < kLanes; ++lane) {
      const int situation = runs.situation[group * kLanes + lane];
      values.push_back(lane < runs.filled[group] ? part.design->weight[situation] : 0);
    }
    append_lanes(rows.value, rows.first_entry.back(), values);
    append_lanes(rows.offset, rows.rows(), values);
    append_lanes(rows.scale_values.data(), part.utility.scale_terms, values);
    if (!rows.has_counts()) continue;
    append_lanes(rows.count.data(), rows.rows(), values);
    append_lanes(rows.base_count.data(), 1, values);
    append_lanes(rows.total.data(), 1, values);
  }
  runs.values.resize(values.size() / 8 + 1);
  std::copy(values.begin(), values.end(), reinterpret_cast<double*>(runs.values.data()));
}

// Puts the group that starts at `from` in rows of its shape, and returns where the next one starts.
OPTANT_INLINE const Vec* read_group(const Part& part, const Vec* from, LaneRows& rows) {
  const Vec* offset = from + 1 + rows.first_entry.back();
  const Vec* scale_values = offset + rows.rows();
  rows.replace(from + 1, offset, scale_values);
  from = scale_values + part.utility.scale_terms;
  if (!rows.has_counts()) return from;
  for (int row = 0; row < rows.rows(); ++row) rows.count[row] = *from++;
  rows.base_count[0] = *from++;
  rows.total[0] = *from++;
  return from;
}

}  // namespace optant::OPTANT_LEVEL
