#pragma once

#include "core/kernels/list.h"
#include "core/maps/coefficient_map.h"
#include "core/utility/utility.h"

namespace optant::OPTANT_LEVEL {

// Adds a gradient by a part's slots to one by the model's coefficients, and leaves it zero.
OPTANT_INLINE void move_gradient(const Part& part, Vec* by_slot, Vec* by_coefficient) {
  for (const int coefficient : part.coefficient) {
    by_coefficient[coefficient] += *by_slot;
    *by_slot++ = Vec{};
  }
}

// Likewise for a packed symmetric matrix.
inline void move_matrix(const Part& part, Vec* by_slots, Vec* by_coefficients) {
  const int* coefficient = part.coefficient.data();
  for (int slot = 0, slots = part.slots(); slot < slots; ++slot) {
    const int row = coefficient[slot];
    Vec* line = by_coefficients + packed_size(row);
    for (int other = 0; other < slot; ++other) {
      const int column = coefficient[other];
      if (column < row) {
        line[column] += *by_slots;
      } else {
        by_coefficients[packed_index(column, row)] += (column == row ? 2 : 1) * *by_slots;
      }
      *by_slots++ = Vec{};
    }
    line[row] += *by_slots;
    *by_slots++ = Vec{};
  }
}

// A part at a point, with some of its situations in the lanes: from coefficients, through the
// utilities and the kernel, to a log-probability, and derivatives back to the slots.
class LanePart {
 public:
  enum class Use : std::uint8_t { kPrediction, kGradient, kHessian };

  LanePart(const Problem& problem, const Part& part, const CoefficientMap& map, Use use)
      : spec(part),
        constants_(read_constants(part, map.coefficient())),
        rows(part, constants_.data() + part.utility.nonlinear_terms, problem.point.nonlinear,
             use != Use::kPrediction),
        utility(part, problem.model.map, part.is_within ? Level::kWithin : Level::kBetween, rows),
        kernel(make_kernel(part.kernel,
                           constants_.data() + (part.first_kernel_slot() - part.utility.columns))),
        by_slot(part.slots()),
        own_slope(part.kernel.parameters) {
    utility.take(map.coefficient());
    if (use == Use::kHessian) curvature = std::make_unique<Curvature>(part, rows);
  }

  // Follows any change of `rows`.
  void prepare() {
    kernel->prepare(rows);
    slope.grow_to(rows.rows());
  }

  // Puts the same situations in every lane, for a loop over draws.
  void hold(int first, int last, const Vec* coefficient) {
    rows.clear();
    LaneIndex lanes;
    for (int situation = first; situation < last; ++situation) {
      lanes.fill(situation);
      rows.append(lanes, true, true);
    }
    prepare();
    utility.hold(coefficient);
  }

  // Takes one draw of that loop, at which the model has these coefficients.
  OPTANT_INLINE void set_draw(const Vec* coefficient, const Vec* between) {
    utility.update(coefficient);
    kernel->set_draw(between + spec.first_dimension);
  }

  // At the present utilities. Sets `slope` and `own_slope`.
  OPTANT_INLINE Vec log_probability() {
    return kernel->log_probability(rows, utility.values(), slope.data(), own_slope.data());
  }

  // These two add the derivatives of the last log-probability.
  OPTANT_INLINE void add_gradient() {
    add_rows(rows, 0, rows.rows(), slope.data(), by_slot.data());
    for (int own = 0; own < spec.kernel.parameters; ++own) own_slots()[own] += own_slope[own];
  }
  void add_hessian(Vec weight) {
    curvature->weight = weight;
    kernel->add_curvature(rows, utility.values(), slope.data(), *curvature);
    curvature->add_utility_curvature(slope.data());
  }

  Vec* own_slots() { return by_slot.data() + spec.first_kernel_slot(); }

  const Part& spec;

 private:
  static std::vector<double> read_constants(const Part& part, const Vec* coefficient) {
    std::vector<double> values;
    for (int slot = part.utility.columns; slot < part.slots(); ++slot) {
      values.push_back(coefficient[part.coefficient[slot]][0]);
    }
    return values;
  }

  std::vector<double> constants_;  // the slots after the columns

 public:
  LaneRows rows;
  Utility utility;
  std::unique_ptr<Kernel> kernel;
  std::unique_ptr<Curvature> curvature;  // null unless it is for a Hessian
  VecArray slope;                        // by row
  VecArray by_slot;
  VecArray own_slope;
};

}  // namespace optant::OPTANT_LEVEL
