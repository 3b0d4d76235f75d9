#pragma once

#include "core/base/packed.h"
#include "core/model/model.h"
#include "core/simd/vec.h"

namespace optant::OPTANT_LEVEL {

// From parameters, a person's traits and draws to a model's coefficients, and derivatives back.
// Each lane has its own person or draw.
//
// A new map has the coefficients that depend on the parameters alone. The three setters bring
// those of each further level up to date, and each is called after those before it. Derivatives are
// taken where the map was last set.
class CoefficientMap {
 public:
  CoefficientMap(const CoefficientMap&) = delete;
  CoefficientMap& operator=(const CoefficientMap&) = delete;
  virtual ~CoefficientMap() = default;

  // With a `step` of 1, each lane has the next person.
  virtual void set_person(int person, int step) = 0;
  virtual void set_between(const Vec* draw) = 0;
  virtual void set_within(const Vec* draw) = 0;

  [[nodiscard]] const Vec* coefficient() const { return coefficient_.data(); }
  // The first coefficients as they are reported: in money, if the model is.
  [[nodiscard]] virtual const Vec* taste() const = 0;

  // From a function's gradient by the coefficients, which it may overwrite, sets its gradient by
  // the inputs: the parameters, and then the dimensions of the draw between people. Returns that
  // by the map's indices, which lies in one of the two arrays.
  virtual const Vec* pull_back(Vec* by_coefficient, Vec* by_input) = 0;

  // The short way for the loop over draws, where a gradient is zero but for the coefficients that
  // vary between draws. Adds its weighted pull-back to `by_parameter`, and leaves it all zero.
  virtual void add_varying(Vec weight, Vec* by_coefficient, Vec* by_parameter) = 0;

  // From a function's gradient and packed Hessian by the coefficients, adds its weighted Hessian by
  // the parameters to `sums`. It may overwrite `hessian`.
  virtual void add_hessian(Vec weight, const Vec* gradient, Vec* hessian, Vec* sums) = 0;

 protected:
  explicit CoefficientMap(const Model& model)
      : model_(model), coefficient_(model.map.coefficients()) {}

  void load_traits(int person, int step, Vec* trait) const {
    const Data& data = *model_.data;
    for (int lane = 0; model_.map.traits > 0 && lane < kLanes; ++lane) {
      const std::size_t own = std::min(person + step * lane, data.people() - 1);
      for (int which = 0; which < model_.map.traits; ++which) {
        trait[which][lane] = data.trait_values[own * data.traits + which];
      }
    }
  }

  const Model& model_;
  VecArray coefficient_;
};

}  // namespace optant::OPTANT_LEVEL
