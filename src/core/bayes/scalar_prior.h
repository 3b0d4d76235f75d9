#pragma once

#include <array>
#include <cstdint>

namespace optant {

enum class Family : std::uint8_t {
  kFlat,  // within the bounds that the parameter's coordinate keeps
  kNormal,
  kHalfT,
  kGamma,
  kBeta,
  kGeneralisedLogistic,
  kSemiFlat,
  kSims
};

// The prior of one parameter. Its settings are in the order of its R function's arguments.
struct ScalarPrior {
  Family family = Family::kFlat;
  std::array<double, 3> setting{};
  double lower = 0;
  double upper = 0;

  // Up to a constant; `slope` gets its derivative.
  double log_density(double x, double& slope) const;

  [[nodiscard]] double log_density(double x) const {
    double unused = 0;
    return log_density(x, unused);
  }

  // What a normal prior adds to a precision, and to the precision times the mean.
  [[nodiscard]] double precision() const {
    return family == Family::kNormal ? 1 / (setting[1] * setting[1]) : 0;
  }
  [[nodiscard]] double pull() const { return precision() * setting[0]; }
};

}  // namespace optant
