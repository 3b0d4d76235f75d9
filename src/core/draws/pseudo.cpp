// Independent draws, alone or each followed by its mirror image (Train 2009, section 9.3.1).
#include "core/draws/generators.h"
#include "core/draws/random_bits.h"

namespace optant {
namespace {

class Pseudo final : public UniformDraws {
 public:
  explicit Pseudo(const DrawSpec& spec)
      : bits_(RandomBits(0).branch(spec.seed)), mirrored_(spec.type == DrawType::kAntithetic) {}

  void fill(int person, int dimension, int first, int count, double* out) const override {
    const RandomBits bits = bits_.branch(person).branch(dimension);
    for (int draw = 0; draw < count; ++draw) {
      const bool is_mirror = mirrored_ && draw % 2 == 1;
      out[draw] = is_mirror ? 1 - out[draw - 1] : to_unit_interval(bits.at(first + draw));
    }
  }

 private:
  RandomBits bits_;
  bool mirrored_;
};

}  // namespace

std::unique_ptr<UniformDraws> make_pseudo(const DrawSpec& spec) {
  return std::make_unique<Pseudo>(spec);
}

}  // namespace optant
