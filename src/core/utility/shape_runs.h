#pragma once

#include <vector>

#include "core/model/model.h"

namespace optant {

// A part's situations in groups that fill the lanes, arranged once for a sampler and kept so. The
// groups of a run have one shape.
struct ShapeRuns {
  struct alignas(64) Line {
    double values[8];
  };

  std::vector<int> first_group;  // by run, and one more
  std::vector<int> situation;    // groups x lanes; spare lanes repeat the first
  std::vector<int> person;       // likewise; spare lanes have the one after the last person
  std::vector<int> filled;       // by group
  std::vector<char> adjacent;    // by group: whether its people follow one another
  std::vector<Line> values;      // as kept_rows.h describes
};

ShapeRuns arrange_in_runs(const Part& part, bool kernel_reads_labels, int lanes);

}  // namespace optant
