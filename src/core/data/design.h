#pragma once

#include <cstddef>
#include <memory>
#include <vector>

#include "core/base/executor.h"

namespace optant {

// A variable whose coefficient depends on the alternative. It is stored once, not once a column.
struct SpecificTerm {
  static constexpr int kOnes = -1;
  static constexpr int kNoColumn = -1;
  int source = kOnes;
  double sign = 1;
  std::vector<int> column_of_alternative;
};

// A part's rows, sorted by person and then situation. A situation's first row is its base: the
// chosen one, where there is an outcome. The other rows are its rivals.
//
// A response has no base: its rows are cuts, as ThresholdKernel describes.
struct Design {
  int columns = 0;  // coefficients of utility; the first `generic` are sources as they stand
  int generic = 0;
  int sources = 0;
  bool has_cuts = false;
  std::vector<SpecificTerm> specific;

  // By row.
  std::unique_ptr<double[]> values;  // rows x sources, a row at a time
  std::vector<int> data_row;         // the row's position in the user's data
  std::vector<int> alternative;
  std::vector<double> offset;  // empty if there is none
  std::vector<double> count;   // empty for one choice a situation; in a ranking, above 0 if ranked

  // By situation.
  std::vector<int> first_row;  // one longer than the number of situations
  std::vector<double> weight;
  std::vector<double> period;  // empty unless errors fade with time
  int scale_terms = 0;
  std::vector<double> scale_values;  // situations x scale_terms, a situation at a time
  std::vector<int> lane_order;       // situations of one shape, side by side
  // Whose draws within a person it takes: one number for one situation in all the parts. Empty if
  // the part counts once a person.
  std::vector<int> stream;

  // By person.
  std::vector<int> first_situation;  // one longer than the number of people

  [[nodiscard]] int rows() const { return first_row.back(); }
  [[nodiscard]] int situations() const { return static_cast<int>(first_row.size()) - 1; }
  [[nodiscard]] int people() const { return static_cast<int>(first_situation.size()) - 1; }
  [[nodiscard]] bool has(int person) const {
    return first_situation[person + 1] > first_situation[person];
  }
  [[nodiscard]] int size(int situation) const {
    return first_row[situation + 1] - first_row[situation];
  }
  // Writes a row's value in every column.
  void list_columns(int row, double* out) const;

  // Whether two situations offer the same alternatives in the same order.
  [[nodiscard]] bool same_alternatives(int left, int right) const;
};

// A design for each part, and the people whom they all number alike.
struct Data {
  std::vector<Design> designs;
  std::vector<int> stream;  // by person: whose draws they take
  int traits = 0;
  std::vector<double> trait_values;  // people x traits, a person at a time

  [[nodiscard]] int people() const { return designs.front().people(); }
};

// Columns in the order of the user's rows. Those that are absent are null.
struct DataColumns {
  std::vector<const double*> sources;
  const int* alternative = nullptr;  // counted from 1
  const double* outcome = nullptr;
  const double* offset = nullptr;
  bool outcome_is_count = false;
};

// Fills the design's rows and lane order, given its `data_row` and `first_row`. What `columns`
// lacks is left as it is.
void pack_rows(const DataColumns& columns, const Executor& executor, Design& design);

}  // namespace optant
