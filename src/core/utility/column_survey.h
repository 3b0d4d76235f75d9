#pragma once

#include <vector>

namespace optant {

// How each column differs between rivals and the chosen row, for the checks of identification.
struct ColumnSurvey {
  std::vector<double> lowest;
  std::vector<double> highest;
  std::vector<double> products;  // packed
};

}  // namespace optant
