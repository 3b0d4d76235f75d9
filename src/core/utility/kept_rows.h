#pragma once

// Writes and reads the values of ShapeRuns. A group keeps its weights, its rows' entries and
// offsets before any scale, its scale variables, and any counts. One with either of those two
// has a single layer.
//
// Large data are read no faster than memory gives them. Dummies and other small whole numbers have
// all their digits in the top quarter of a double, so a group with many such entries is *packed*:
// four of those quarters share a lane, and the entries that have more digits follow whole.
#include "core/utility/lane_rows.h"
#include "core/utility/shape_runs.h"

namespace optant::OPTANT_LEVEL {

inline void gather_group(const ShapeRuns& runs, int group, LaneRows& rows) {
  rows.clear();
  for (int layer = runs.first_layer[group]; layer < runs.first_layer[group + 1]; ++layer) {
    LaneIndex situation;
    std::copy_n(runs.situation.begin() + layer * kLanes, kLanes, situation.begin());
    rows.append(situation, true);
  }
}

inline void append_lanes(const Vec* lanes, int count, std::vector<double>& values) {
  const auto* first = reinterpret_cast<const double*>(lanes);
  values.insert(values.end(), first, first + count * kLanes);
}

constexpr unsigned kQuarterBits = 16;
constexpr std::uint64_t kTopQuarter = ~0ULL << (3 * kQuarterBits);

// Packs the entries, if that saves much; gives whether it has.
inline bool append_packed(const Vec* entry, int count, ShapeRuns& runs,
                          std::vector<double>& values) {
  std::vector<int> whole;
  for (int place = 0; place < count; ++place) {
    const Bits rest = to_bits(entry[place]) & ~kTopQuarter;
    std::uint64_t any = 0;
    for (int lane = 0; lane < kLanes; ++lane) any |= rest[lane];
    if (any != 0) whole.push_back(place);
  }
  if (3 * static_cast<int>(whole.size()) >= count) return false;
  for (int first = 0; first < count; first += 4) {
    Bits quarters{};
    for (int k = 0; k < std::min(4, count - first); ++k) {
      quarters |= (to_bits(entry[first + k]) & kTopQuarter) >> (k * kQuarterBits);
    }
    values.resize(values.size() + kLanes);
    std::memcpy(&values[values.size() - kLanes], &quarters, sizeof quarters);
  }
  for (const int place : whole) append_lanes(entry + place, 1, values);
  runs.whole.insert(runs.whole.end(), whole.begin(), whole.end());
  return true;
}

// `entry` has room for three more. Returns where the group's offsets start.
inline const Vec* unpack(const ShapeRuns& runs, int group, const Vec* from, int count, Vec* entry) {
  for (int first = 0; first < count; first += 4) {
    const Bits quarters = to_bits(*from++);
    OPTANT_UNROLL
    for (int k = 0; k < 4; ++k) {
      entry[first + k] = from_bits((quarters << (k * kQuarterBits)) & kTopQuarter);
    }
  }
  for (int next = runs.first_whole[group]; next < runs.first_whole[group + 1]; ++next) {
    entry[runs.whole[next]] = *from++;
  }
  return from;
}

inline void keep_values(const Part& part, ShapeRuns& runs) {
  const std::vector<double> no_scale(part.utility.scale_terms);
  LaneRows rows(part, no_scale.data(), {}, true);
  constexpr double kFewestToPack = 1e5;  // entries, which is about what a core's own cache holds
  const bool packs =
      static_cast<double>(part.design->rows()) * part.utility.columns > kFewestToPack;
  std::vector<double> values;
  runs.first_whole.push_back(0);
  for (int group = 0; group < runs.first_group.back(); ++group) {
    gather_group(runs, group, rows);
    for (int lane = 0; lane < kLanes; ++lane) {
      const int situation = runs.situation[runs.first_layer[group] * kLanes + lane];
      values.push_back(lane < runs.filled[group] ? part.design->weight[situation] : 0);
    }
    const int entries = rows.first_entry.back();
    const bool is_packed = packs && append_packed(rows.value, entries, runs, values);
    if (!is_packed) append_lanes(rows.value, entries, values);
    runs.is_packed.push_back(static_cast<char>(is_packed));
    runs.first_whole.push_back(static_cast<int>(runs.whole.size()));
    append_lanes(rows.offset, rows.rows(), values);
    append_lanes(rows.scale_values.data(), part.utility.scale_terms, values);
    if (!rows.has_counts()) continue;
    append_lanes(rows.count.data(), rows.rows(), values);
    append_lanes(rows.base_count.data(), 1, values);
    append_lanes(rows.total.data(), 1, values);
  }
  runs.values.resize(values.size() / 8 + 1);
  std::copy_n(reinterpret_cast<const char*>(values.data()), values.size() * sizeof(double),
              reinterpret_cast<char*>(runs.values.data()));
}

// Puts the group that starts at `from` in rows of its shape, and returns where the next one starts.
OPTANT_INLINE const Vec* read_group(const Part& part, const ShapeRuns& runs, int group,
                                    const Vec* from, Vec* unpacked, LaneRows& rows) {
  const int entries = rows.first_entry.back();
  const bool is_packed = runs.is_packed[group] != 0;
  const Vec* offset =
      is_packed ? unpack(runs, group, from + 1, entries, unpacked) : from + 1 + entries;
  const Vec* scale_values = offset + rows.rows();
  rows.replace(is_packed ? unpacked : from + 1, offset, scale_values);
  from = scale_values + part.utility.scale_terms;
  if (!rows.has_counts()) return from;
  for (int row = 0; row < rows.rows(); ++row) rows.count[row] = *from++;
  rows.base_count[0] = *from++;
  rows.total[0] = *from++;
  return from;
}

}  // namespace optant::OPTANT_LEVEL
