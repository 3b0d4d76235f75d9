#pragma once

#include <cstddef>
#include <vector>

#include "core/model/problem.h"

namespace optant {

// What is asked about demand. A *cell* is a set of rows, and its demand is the weighted sum of
// their probabilities. A *target* is a cell whose rows take their utilities from a `later` problem,
// on the same rows with other values, while all else stays; it has at most one row in a situation.
//
// The *figures* are each cell's demand, and then for each target how far that of each cell moves,
// or only its own. A block adds to a line for each: its value, and then any derivatives. Those are
// by the part's slots, or under mixing by the parameters.
struct DemandQuery {
  static constexpr int kNoTarget = -1;

  const int* cell = nullptr;  // by row of the user's data; counted from 1
  int cells = 0;
  int inputs = 0;  // 0 if no derivatives are wanted
  const Problem* later = nullptr;
  std::vector<int> targets;    // their cells
  std::vector<int> target_of;  // by cell
  bool is_own = false;

  [[nodiscard]] std::size_t height() const { return is_own ? 1 : cells; }
  [[nodiscard]] std::size_t figures() const { return cells + targets.size() * height(); }
  [[nodiscard]] std::size_t width() const { return 1 + inputs; }

  // Where a figure's line starts.
  [[nodiscard]] std::size_t demand(std::size_t of) const { return of * width(); }
  [[nodiscard]] std::size_t moved(std::size_t target, std::size_t of) const {
    return (cells + target * height() + (is_own ? 0 : of)) * width();
  }

  [[nodiscard]] int cell_of(const Design& design, int situation, int position) const {
    return cell[design.data_row[design.first_row[situation] + position]] - 1;
  }
};

// Two further scenarios, of the same people and situations. The second has the rows of the first
// problem, with every price higher by `rise`.
struct SurplusQuery {
  const Problem* after = nullptr;
  const Problem* dearer = nullptr;
  double rise = 0;
};

// Directions in the parameters, one after another, along which derivatives are wanted.
struct Axes {
  const double* values = nullptr;
  int count = 0;
};

}  // namespace optant
