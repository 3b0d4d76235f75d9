#pragma once

#include <cstdint>
#include <vector>

namespace optant {

enum class KernelKind : std::uint8_t { kLogit, kNested, kHeteroskedastic };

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
  bool counts = true;       // whether the choice within this nest is part of the likelihood

  [[nodiscard]] bool is_leaf() const { return alternative != kNone; }
};

struct KernelSpec {
  KernelKind kind = KernelKind::kLogit;
  int parameters = 0;
  int extras = 0;  // numbers that a prediction gives for each situation, beside the log-sum
  std::vector<NestNode> nodes;
  std::vector<Setting> scales;  // of the alternatives' errors
};

}  // namespace optant
