#pragma once

#include <cmath>

namespace optant {

// The normal density over the distribution function, which is minus the mean of a standard normal
// that lies below `bound`. It places draws, so far out in the tail nine digits are enough.
inline double normal_hazard(double bound) {
  if (bound < -30) return -bound - 1 / (bound + 2 / (bound + 3 / bound));
  return 0.7978845608028654 * std::exp(-0.5 * bound * bound) / std::erfc(-bound / std::sqrt(2.0));
}

}  // namespace optant
