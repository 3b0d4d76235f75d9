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
//
// A *plain* column is a source as it stands. The others are *indexed*: a row has few of them, and
// finds those by its alternative (`specific`), or in a list of its own (`listed`).
struct Design {
  int columns = 0;  // coefficients of utility
  int generic = 0;  // so many of the first columns are the first sources
  int sources = 0;
  bool has_cuts = false;
  std::vector<SpecificTerm> specific;
  std::vector<int> later_columns;   // the plain ones after a listed one: the next sources
  std::vector<int> listed_columns;  // all that a row's list may hold
  int longest_list = 0;

  // By row.
  std::unique_ptr<double[]> values;  // rows x sources, a row at a time
  std::vector<int> data_row;         // the row's position in the user's data
  std::vector<int> alternative;
  std::vector<double> offset;  // empty if there is none
  std::vector<double> count;   // empty for one choice a situation; in a ranking, above 0 if ranked
  std::vector<std::size_t> first_listed;  // one longer than the number of rows; or empty

  // By entry of the rows' lists.
  std::vector<int> listed;  // its column
  std::vector<double> listed_value;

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

  // The distinct situations, each with the weight of all that equal it; null if few repeat. It
  // gives the same sums as this design, as long as everyone has the same coefficients.
  std::unique_ptr<const Design> merged;

  [[nodiscard]] int rows() const { return first_row.back(); }
  [[nodiscard]] int situations() const { return static_cast<int>(first_row.size()) - 1; }
  [[nodiscard]] int people() const { return static_cast<int>(first_situation.size()) - 1; }
  [[nodiscard]] bool has(int person) const {
    return first_situation[person + 1] > first_situation[person];
  }
  [[nodiscard]] int size(int situation) const {
    return first_row[situation + 1] - first_row[situation];
  }
  [[nodiscard]] int plain_columns() const {
    return generic + static_cast<int>(later_columns.size());
  }
  [[nodiscard]] int column_of_source(int source) const {
    return source < generic ? source : later_columns[source - generic];
  }
  [[nodiscard]] const double* values_of(int row) const {
    return values.get() + static_cast<std::size_t>(row) * sources;
  }

  // Calls visit(row, column, value) for the indexed entries of the rows from `first` to before
  // `last`, in no set order.
  template <class Visit>
  __attribute__((always_inline)) void for_each_indexed(int first, int last, Visit visit) const {
    const int* label = alternative.data();
    for (const SpecificTerm& term : specific) {
      const int* column_of = term.column_of_alternative.data();
      const double sign = term.sign;
      const int source = term.source;
      // Two loops, as compilers leave the test inside one.
      for (int row = first; source == SpecificTerm::kOnes && row < last; ++row) {
        const int column = column_of[label[row]];
        if (column != SpecificTerm::kNoColumn) visit(row, column, sign);
      }
      for (int row = first; source != SpecificTerm::kOnes && row < last; ++row) {
        const int column = column_of[label[row]];
        if (column != SpecificTerm::kNoColumn) visit(row, column, sign * values_of(row)[source]);
      }
    }
    if (first_listed.empty()) return;
    for (int row = first; row < last; ++row) {
      for (std::size_t entry = first_listed[row]; entry < first_listed[row + 1]; ++entry) {
        visit(row, listed[entry], listed_value[entry]);
      }
    }
  }

  // Calls visit(column, value) for all of a row's entries; its other columns are 0.
  template <class Visit>
  __attribute__((always_inline)) void for_each_entry(int row, Visit visit) const {
    for (int source = 0; source < plain_columns(); ++source) {
      visit(column_of_source(source), values_of(row)[source]);
    }
    for_each_indexed(row, row + 1,
                     [&](int /*row*/, int column, double value) { visit(column, value); });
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

// A variable in the order of the user's rows. With `codes`, it is 0 but where they equal `level`,
// and there it is 1 if it has no `values`.
struct Source {
  const double* values = nullptr;
  const int* codes = nullptr;
  int level = 0;

  [[nodiscard]] double at(int row) const {
    if (codes != nullptr && codes[row] != level) return 0;
    return values == nullptr ? 1 : values[row];
  }
};

// Columns in the order of the user's rows. Those that are absent are null.
struct DataColumns {
  std::vector<Source> sources;
  const int* alternative = nullptr;  // counted from 1
  const double* outcome = nullptr;
  const double* offset = nullptr;
  bool outcome_is_count = false;
};

// Fills the design's rows and lane order, given its `data_row` and `first_row`. What `columns`
// lacks is left as it is. Sources that are listed leave `generic` and `specific`.
void pack_rows(const DataColumns& columns, const Executor& executor, Design& design);

// Sets the lane order alone.
void order_lanes(const Executor& executor, Design& design);

}  // namespace optant
