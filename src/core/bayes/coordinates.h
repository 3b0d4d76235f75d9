#pragma once

// The unbounded coordinates in which a sampler moves, their map to the parameters, and the prior.

#include <cstdint>
#include <vector>

#include "core/algebra/dense.h"
#include "core/bayes/covariance_prior.h"
#include "core/bayes/error_size.h"
#include "core/bayes/scalar_prior.h"

namespace optant {

// Whether a normal prior is on a parameter, on its ratio to the errors' size, or on the log of such
// a ratio.
enum class Relation : std::uint8_t { kNone, kRatio, kLogRatio };

struct FreeScalar {
  static constexpr int kNone = -1;

  int parameter = 0;
  double unit = 1;         // the coordinate is the parameter times this
  int after = kNone;       // an earlier parameter, which this one must exceed
  bool is_scaled = false;  // whether its prior is that of its product with the errors' scale
  ScalarPrior prior;
  Relation relation = Relation::kNone;

  // The prior of the parameter itself, given the errors' size.
  [[nodiscard]] ScalarPrior prior_at(double size) const;
};

// A covariance matrix. Its members are a lower triangle, a column at a time: of the Cholesky factor
// for tastes. For a probit's errors they are of the matrix over its first entry, which is no
// parameter; its coordinate is the log of the errors' scale, on which only the prior depends.
struct FreeMatrix {
  std::vector<int> members;
  VectorXd unit;  // by row
  bool is_errors = false;
  CovariancePrior prior;
  std::vector<Index> relative_rows;  // whose half-t prior is on their ratio to the errors' size

  [[nodiscard]] CovariancePrior prior_at(double size) const;
};

// Shares with a known sum, and a uniform prior. The last has no coordinate.
struct FreeShares {
  std::vector<int> members;
  double total = 1;
};

// A coefficient's coordinate is divided by a power of another parameter: a lambda, or a variance.
struct Divisor {
  static constexpr int kBySize = -1;  // or of the errors' size

  int parameter = 0;
  int by = 0;
  double power = 1;
};

// The scalars' coordinates come first, then the matrices', and then the shares'.
struct Coordinates {
  VectorXd held;  // by parameter; not a number where it is free
  std::vector<FreeScalar> scalars;
  std::vector<FreeMatrix> matrices;
  std::vector<FreeShares> shares;
  std::vector<Divisor> divisors;
  ErrorSize error_size;

  [[nodiscard]] Index size() const;

  [[nodiscard]] VectorXd from_parameters(VectorXd parameters, double error_scale) const;

  // Sets the parameters, and returns the log prior density of the point.
  double to_parameters(const VectorXd& point, VectorXd& parameters) const;

  // The gradient by the point of that density plus a function with the slopes `by_parameter`, and
  // a further one by the log of the errors' size.
  [[nodiscard]] VectorXd pull_back(const VectorXd& point, const VectorXd& parameters,
                                   VectorXd by_parameter, double by_log_size = 0) const;

  [[nodiscard]] double error_scale(const VectorXd& point) const;
};

// A matrix's Cholesky factor among the parameters, with a probit's first entry as 1.
MatrixXd read_factor(const FreeMatrix& matrix, const VectorXd& parameters);
void write_factor(const FreeMatrix& matrix, const MatrixXd& factor, VectorXd& parameters);

}  // namespace optant
