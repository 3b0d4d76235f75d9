// Systematic draws (Train 2009, section 9.3.2) as a modified Latin hypercube: for each person and
// dimension, an evenly spaced grid with a random offset, taken in a random order.
#include <algorithm>

#include "core/draws/generators.h"
#include "core/draws/random_bits.h"

namespace optant {
namespace {

constexpr int kRounds = 6;

class Latin final : public UniformDraws {
 public:
  explicit Latin(const DrawSpec& spec)
      : bits_(RandomBits(0).branch(spec.seed)), draws_(spec.count) {
    while ((1ULL << (2 * half_digits_)) < draws_) ++half_digits_;
  }

  void fill(int person, int dimension, int first, int count, double* out) const override {
    const RandomBits bits = bits_.branch(person).branch(dimension);
    const double offset = to_unit_interval(bits.at(0));
    const RandomBits order = bits.branch(1);
    for (int draw = 0; draw < count; ++draw) {
      const double cell = static_cast<double>(shuffled(order, first + draw));
      out[draw] = std::min((cell + offset) / static_cast<double>(draws_), 1 - 0x1p-53);
    }
  }

 private:
  // A permutation that needs no table: a Feistel network, repeated until it lands in range.
  [[nodiscard]] std::uint64_t shuffled(const RandomBits& order, std::uint64_t index) const {
    const std::uint64_t mask = (1ULL << half_digits_) - 1;
    do {
      for (int round = 0; round < kRounds; ++round) {
        const std::uint64_t low = index & mask;
        const std::uint64_t high = (index >> half_digits_) + order.at(low * kRounds + round);
        index = (low << half_digits_) | (high & mask);
      }
    } while (index >= draws_);
    return index;
  }

  RandomBits bits_;
  std::uint64_t draws_;
  unsigned half_digits_ = 2;  // smaller networks reach too few orders
};

}  // namespace

std::unique_ptr<UniformDraws> make_latin(const DrawSpec& spec) {
  return std::make_unique<Latin>(spec);
}

}  // namespace optant
