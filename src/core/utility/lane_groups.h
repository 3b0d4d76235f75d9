#pragma once

#include "core/base/check_in.h"
#include "core/utility/lane_rows.h"

namespace optant::OPTANT_LEVEL {

// Without draws, situations go in the lanes. This walks a block a group of them at a time.
class LaneGroups {
 public:
  // A kernel that reads labels needs every lane to offer the same alternatives.
  LaneGroups(const Design& design, Block block, bool must_be_alike)
      : design_(design), next_(block.first), last_(block.last), must_be_alike_(must_be_alike) {}

  // Puts the next group in `rows`; false at the end of the block.
  bool next(LaneRows& rows) {
    if (next_ == last_) return false;
    const int leader = design_.lane_order[next_];
    pulse_.add(static_cast<std::size_t>(design_.size(leader)) * design_.columns);
    bool alike = true;
    for (filled = 0; filled < kLanes && next_ < last_; ++filled, ++next_) {
      const int candidate = design_.lane_order[next_];
      const bool same = design_.same_alternatives(leader, candidate);
      if (!same && (must_be_alike_ || design_.size(candidate) != design_.size(leader))) break;
      alike = alike && same;
      situation[filled] = candidate;
    }
    std::fill(situation.begin() + filled, situation.end(), leader);
    for (int ahead = next_; ahead < std::min(next_ + kLanes, last_); ++ahead) {
      prefetch(design_.lane_order[ahead]);
    }
    rows.clear();
    rows.append(situation, alike, true);
    return true;
  }

  // The situations' weights, and 0 in the lanes that only pad the group.
  [[nodiscard]] Vec weight(const double* by_situation) const {
    Vec weights{};
    for (int lane = 0; lane < filled; ++lane) weights[lane] = by_situation[situation[lane]];
    return weights;
  }

  LaneIndex situation{};
  int filled = 0;

 private:
  // Situations of one shape lie scattered, so the processor cannot guess which comes next.
  OPTANT_INLINE void prefetch(int coming) const {
    constexpr std::size_t kPerLine = 8;
    constexpr std::size_t kMost = 1024;
    const std::size_t first = design_.first_row[coming];
    const std::size_t count = static_cast<std::size_t>(design_.size(coming)) * design_.sources;
    const double* values = design_.values.get() + first * design_.sources;
    for (std::size_t at = 0; at < std::min(count, kMost); at += kPerLine) {
      __builtin_prefetch(values + at);
    }
    __builtin_prefetch(design_.alternative.data() + first);
    __builtin_prefetch(design_.alternative.data() + first + design_.size(coming) - 1);
  }

  const Design& design_;
  int next_;
  int last_;
  bool must_be_alike_;
  Pulse pulse_;
};

}  // namespace optant::OPTANT_LEVEL
