#pragma once

#include "core/utility/chain_rule.h"
#include "core/utility/column_survey.h"
#include "core/utility/lane_groups.h"

namespace optant::OPTANT_LEVEL {

inline ColumnSurvey survey_block(const Design& design, Block block) {
  Part columns_only;
  columns_only.design = &design;
  columns_only.utility.columns = design.columns;
  LaneRows rows(columns_only, nullptr, {}, true);
  VecArray lowest(design.columns);
  VecArray highest(design.columns);
  OuterSum products(design.columns, design.generic);

  for (LaneGroups groups(design, block, false); groups.next(rows);) {
    const Vec is_real = groups.weight(design.weight.data()) > 0 ? splat(1) : Vec{};
    for (int row = 0; row < rows.rows(); ++row) {
      const int first = rows.first_entry[row];
      const int last = rows.first_entry[row + 1];
      for (int entry = first; entry < last; ++entry) {
        // A row with a count has been preferred to something: to its cut, or to the base.
        const Vec value = rows.count[row] > 0 ? -rows.value[entry] : rows.value[entry];
        const Vec reversed = design.has_cuts ? value : rows.value[entry];
        lowest[rows.slot[entry]] = min(lowest[rows.slot[entry]], min(value, reversed));
        highest[rows.slot[entry]] = max(highest[rows.slot[entry]], max(value, reversed));
      }
      products.add(is_real, last - first, rows.slot.data() + first, rows.value + first);
    }
  }

  ColumnSurvey survey;
  for (int column = 0; column < design.columns; ++column) {
    survey.lowest.push_back(-largest(-lowest[column]));
    survey.highest.push_back(largest(highest[column]));
  }
  sum_each(products.packed(), survey.products);
  return survey;
}

}  // namespace optant::OPTANT_LEVEL
