#pragma once

#include <cmath>
#include <cstdint>

#include "core/algebra/dense.h"
#include "core/draws/random_bits.h"
#include "core/engine/engine.h"

namespace optant {

// One iteration's random numbers. Each iteration of each chain has its own stream, so a chain can
// stop and go on with no generator to save.
class Random {
 public:
  Random(RandomBits bits, const Engine& engine) : bits_(bits), engine_(engine) {}

  double uniform() { return to_unit_interval(bits_.at(position_++)); }

  bool accepts(double log_ratio) { return std::log(uniform()) < log_ratio; }

  ArrayXXd uniforms(Index rows, Index columns = 1) {
    ArrayXXd values(rows, columns);
    for (Index index = 0; index < values.size(); ++index) values(index) = uniform();
    return values;
  }

  ArrayXXd normals(Index rows, Index columns = 1) {
    ArrayXXd values = uniforms(rows, columns);
    engine_.apply(MathFunction::kNormalQuantile, values.size(), values.data());
    return values;
  }

  double normal() { return normals(1)(0); }

  // With a rate of 1 (Marsaglia and Tsang 2000).
  double gamma(double shape) {
    const double boost = shape < 1 ? std::pow(uniform(), 1 / shape) : 1;
    const double centre = shape + (shape < 1 ? 1 : 0) - 1.0 / 3;
    while (true) {
      const double z = normal();
      const double cube = std::pow(1 + z / std::sqrt(9 * centre), 3);
      if (cube > 0 && accepts(z * z / 2 + centre * (1 - cube + std::log(cube)))) {
        return boost * centre * cube;
      }
    }
  }

  // From the normal with this precision, whose mean is precision^-1 x pull.
  VectorXd normal_given(const MatrixXd& precision, const VectorXd& pull) {
    const MatrixXd root = invert_lower(cholesky(precision));
    return cross_product(root, root.lazyProduct(pull) + normals(pull.size()).matrix());
  }

 private:
  RandomBits bits_;
  const Engine& engine_;
  std::uint64_t position_ = 0;
};

}  // namespace optant
