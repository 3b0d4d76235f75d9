#include "core/draws/uniform_draws.h"

#include <algorithm>
#include <stdexcept>

#include "core/draws/generators.h"

namespace optant {
namespace {

class Table final : public UniformDraws {
 public:
  explicit Table(const DrawSpec& spec) : spec_(spec) {}

  void fill(int /*person*/, int dimension, int first, int count, double* out) const override {
    std::copy_n(spec_.table.data() + static_cast<std::size_t>(dimension) * spec_.count + first,
                count, out);
  }

 private:
  const DrawSpec& spec_;
};

}  // namespace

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
    case DrawType::kLattice:
      return make_lattice(spec);
    case DrawType::kTable:
      return std::make_unique<Table>(spec);
  }
  throw std::invalid_argument("unknown type of draws");
}

}  // namespace optant
