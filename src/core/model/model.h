#pragma once

// A person's likelihood is an average over their draws, of a product over their situations, of an
// average over that situation's own draws (if it has any), of a product of parts.

#include <memory>
#include <vector>

#include "core/data/design.h"
#include "core/draws/uniform_draws.h"
#include "core/model/kernel_spec.h"
#include "core/model/map_spec.h"

namespace optant {

// Utility is  offset + exp(scale terms) * (columns x coefficients + nonlinear term). For cuts,
// the scale multiplies the offset too.
struct UtilitySpec {
  int columns = 0;
  int nonlinear_terms = 0;
  int scale_terms = 0;
};

// Rows, a utility and a kernel.
//
// Its *slots* are what a situation's probability depends on, in this order: the columns'
// coefficients, the nonlinear term's parameters, the scale's, and the kernel's. Each takes one of
// the model's coefficients. Only the columns' may differ between people or draws.
struct Part {
  const Design* design = nullptr;
  UtilitySpec utility;
  KernelSpec kernel;
  std::vector<int> coefficient;  // by slot

  // Its place in its model.
  int first_situation = 0;  // among those of all the parts, one part after another
  int first_dimension = 0;  // of a draw between people, for a kernel that simulates
  bool is_within = false;   // whether any of its coefficients varies within a person
  bool is_whole = false;    // whether its slots take all the model's coefficients, in order

  [[nodiscard]] int first_scale_slot() const { return utility.columns + utility.nonlinear_terms; }
  [[nodiscard]] int first_kernel_slot() const { return first_scale_slot() + utility.scale_terms; }
  [[nodiscard]] int slots() const { return first_kernel_slot() + kernel.parameters; }
};

struct Model {
  // The parts' designs are among the data's. Throws if the engine cannot compute such a model.
  Model(std::shared_ptr<const Data> all_data, std::vector<Part> all_parts, MapSpec map_spec,
        DrawSpec between_people, DrawSpec within_people);

  [[nodiscard]] int parameters() const { return map.parameters(); }
  [[nodiscard]] int people() const { return data->people(); }
  // What has a score of its own.
  [[nodiscard]] int units() const { return is_mixed ? people() : situations; }
  // Whether there is one part, whose slots are the parameters themselves.
  [[nodiscard]] bool is_direct() const {
    return parts.size() == 1 && parts[0].is_whole && map.is_identity();
  }

  // Whether there is one part, whose kernel takes all that is drawn.
  [[nodiscard]] bool draws_only_errors() const {
    return parts.size() == 1 && taste_dimensions == 0 && parts[0].kernel.dimensions > 0;
  }

  std::shared_ptr<const Data> data;
  std::vector<Part> parts;
  MapSpec map;
  DrawSpec between;  // the map's dimensions, and then those of each kernel that simulates
  DrawSpec within;

  int taste_dimensions = 0;  // the map's
  int situations = 0;        // of all the parts
  bool is_mixed = false;     // whether anything differs between people or draws
};

}  // namespace optant
