#include "core/draws/uniform_draws.h"

#include <stdexcept>

#include "core/draws/generators.h"

namespace optant {

std::unique_ptr<UniformDraws> make_uniform_draws(const DrawSpec& spec) {
  switch (spec.type) {
    case DrawType::kSobol:
      return make_sobol(spec);
    case DrawType::kHalton:
    case DrawType::kRandomizedHalton:
    case DrawType::kScrambledHalton:
      return make_halton(spec);
    case DrawType::kLatin:
      return make_latin(spec);
    case DrawType::kAntithetic:
    case DrawType::kPseudo:
      return make_pseudo(spec);
  }
  throw std::invalid_argument("unknown type of draws");
}

}  // namespace optant
