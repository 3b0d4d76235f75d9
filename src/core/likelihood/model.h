#pragma once

#include <cstdint>
#include <vector>

#include "core/draws/uniform_draws.h"
#include "core/kernels/spec.h"

namespace optant {

// From a coefficient's index, which is linear in the parameters, to the coefficient.
enum class Transform : std::uint8_t {
  kIdentity,
  kExp,
  kMinusExp,
  kPositivePart,
  kMinusPositivePart
};

// A parameter adds its value times a factor to the index in one slot. Factor 0 is the number 1;
// then come the person's shift variables, and then the tastes' dimensions of a draw. The last
// factor is 0, for parameters that only the kernel reads.
struct Loading {
  int slot = 0;
  int factor = 0;
};

// Utility is  offset + exp(scale terms) * (columns x coefficients + nonlinear term). For cuts,
// the scale multiplies the offset too.
//
// Slots are what a situation's probability depends on, in this order: the columns' coefficients,
// the nonlinear term's parameters, the scale's, and the kernel's. The first parameters are the
// slots' own means; those of the mixing follow.
struct Model {
  static constexpr int kNoPrice = -1;

  KernelSpec kernel;
  int columns = 0;
  int nonlinear_terms = 0;
  int scale_terms = 0;
  int shift_terms = 0;
  std::vector<Loading> loadings;     // by parameter
  std::vector<Transform> transform;  // by column
  int price = kNoPrice;              // in willingness-to-pay space, the price's column
  DrawSpec draws;                    // of no dimensions, where tastes do not vary

  [[nodiscard]] int first_scale_slot() const { return columns + nonlinear_terms; }
  [[nodiscard]] int first_kernel_slot() const { return first_scale_slot() + scale_terms; }
  [[nodiscard]] int slots() const { return first_kernel_slot() + kernel.parameters; }
  [[nodiscard]] int parameters() const { return static_cast<int>(loadings.size()); }
  [[nodiscard]] int first_draw_factor() const { return 1 + shift_terms; }
  [[nodiscard]] int taste_dimensions() const { return draws.dimensions() - kernel.dimensions; }
  [[nodiscard]] int zero_factor() const { return first_draw_factor() + taste_dimensions(); }
  [[nodiscard]] int factors() const { return zero_factor() + 1; }
  [[nodiscard]] bool is_mixed() const { return draws.dimensions() > 0; }
};

// Where a model is evaluated. The nonlinear term comes from R, a column at a time, in the order
// of the user's rows; its arrays are null if the model has none.
struct Point {
  const double* parameters = nullptr;
  const double* weight = nullptr;  // by situation, in place of the design's; may be null
  const double* nonlinear_value = nullptr;
  const double* nonlinear_gradient = nullptr;  // rows x terms
  const double* nonlinear_hessian = nullptr;   // rows x terms x terms
  std::size_t data_rows = 0;
};

}  // namespace optant
