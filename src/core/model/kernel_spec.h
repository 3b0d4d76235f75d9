#pragma once

#include <cstdint>
#include <string>
#include <vector>

namespace optant {

// A number that a kernel reads: one of its own parameters, or a constant.
struct Setting {
  static constexpr int kConstant = -1;
  int parameter = kConstant;
  double constant = 1;

  [[nodiscard]] bool is_parameter() const { return parameter != kConstant; }
  [[nodiscard]] double at(const double* own) const {
    return is_parameter() ? own[parameter] : constant;
  }
};

// A nest, or a leaf: one alternative's place in one nest. Siblings stand side by side, children
// come before their parent, and the root is last.
struct NestNode {
  static constexpr int kNone = -1;
  int parent = kNone;
  int alternative = kNone;  // of a leaf
  Setting setting;          // a nest's lambda, or a leaf's allocation
  bool counts = true;       // whether the choice within this nest counts in the likelihood

  [[nodiscard]] bool is_leaf() const { return alternative != kNone; }
};

enum class Serial : std::uint8_t { kNone, kPermanent, kAutoregressive };
enum class Simulator : std::uint8_t { kGhk, kAcceptReject, kSmoothed };

// Adds one of the kernel's parameters times a factor to an entry of a matrix.
struct MatrixTerm {
  int parameter = 0;
  int row = 0;
  int column = 0;
  double factor = 1;
};

// As FactorErrors reads it.
struct FactorSpec {
  int count = 0;  // 0 if the errors have no factors
  int reference = 0;
  int first_rival = 0;
  std::vector<Setting> values;  // an alternative at a time
};

struct ProbitSpec {
  int alternatives = 0;  // 0 if the errors are independent, each with a variance of 1/2
  std::vector<double> constant_covariance;
  std::vector<MatrixTerm> covariance;
  FactorSpec factors;  // their covariance adds to that
  Serial serial = Serial::kNone;
  int rho = 0;
  std::vector<int> taste_columns;  // whose coefficients are normal, and join the errors
  std::vector<MatrixTerm> tastes;  // the Cholesky factor of their covariance
  Simulator simulator = Simulator::kGhk;
  double smoothing = 1;
};

enum class Link : std::uint8_t { kLogistic, kNormal, kExtremeValue };

struct ThresholdSpec {
  Link link = Link::kLogistic;
  bool is_grouped = false;
  Setting sigma;
  std::vector<int> response;  // by label: whose category it is
};

// Only the first two fields concern every kernel.
struct KernelSpec {
  std::string name;  // as in core/kernels/list.h
  int parameters = 0;
  int dimensions = 0;  // of a draw between people, which a kernel that simulates takes
  int extras = 0;      // numbers that a prediction gives for each situation, beside the log-sum
  std::vector<NestNode> nodes;
  std::vector<Setting> scales;  // of the alternatives' errors
  ProbitSpec probit;            // also the correlations of several ordered responses
  ThresholdSpec threshold;
};

}  // namespace optant
