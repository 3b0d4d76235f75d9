#pragma once

#include <vector>

#include "core/model/model.h"

namespace optant {

// A part's situations in groups that fill the lanes, arranged once for a sampler and kept so. A
// group has one or more layers: in each lane, situations of one shape and one person. The groups of
// a run have one shape and as many layers.
struct ShapeRuns {
  struct alignas(64) Line {
    double values[8];
  };

  std::vector<int> first_group;  // by run, and one more
  std::vector<int> first_layer;  // by group, and one more
  std::vector<int> situation;    // layers x lanes; spare lanes repeat the first
  std::vector<int> person;       // groups x lanes; spare lanes have the one after the last person
  std::vector<int> filled;       // by group
  std::vector<char> adjacent;    // by group: whether its people follow one another

  // As kept_rows.h describes.
  std::vector<Line> values;
  std::vector<char> is_packed;   // by group
  std::vector<int> first_whole;  // by group, and one more
  std::vector<int> whole;        // the entries of a packed group that are kept whole
};

ShapeRuns arrange_in_runs(const Part& part, bool kernel_reads_labels, int lanes, int most_layers);

}  // namespace optant
