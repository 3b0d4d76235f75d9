// Sobol points with Joe and Kuo's (2008) direction numbers, from package spacefillr. Each person
// has their own random linear scramble and digital shift (Matousek 1998): the points keep their
// even spread, and simulation errors are independent between people.
#include <sobolmatrices.h>

#include <array>
#include <stdexcept>

#include "core/draws/generators.h"
#include "core/draws/random_bits.h"

namespace optant {
namespace {

constexpr int kDigits = 32;

class Sobol final : public UniformDraws {
 public:
  explicit Sobol(const DrawSpec& spec) : bits_(RandomBits(0).branch(spec.seed)) {
    if (spec.dimensions() > spacefillr::NumSobolDimensions) {
      throw std::invalid_argument("too many dimensions for Sobol draws");
    }
  }

  void fill(int person, int dimension, int first, int count, double* out) const override {
    const RandomBits bits = bits_.branch(person).branch(dimension);
    // A point is the exclusive or of the directions that its index's binary digits select.
    std::array<std::uint64_t, kChunk> points;
    points[0] = bits.at(kDigits);
    for (int digit = kChunkBits; (first >> digit) != 0; ++digit) {
      if (((first >> digit) & 1) != 0) points[0] ^= direction(bits, dimension, digit);
    }
    for (int digit = 0; (1 << digit) < count; ++digit) {
      const std::uint64_t step = direction(bits, dimension, digit);
      const int known = 1 << digit;
      for (int point = 0; point < known; ++point) points[known + point] = points[point] ^ step;
    }
    for (int point = 0; point < count; ++point) out[point] = to_unit_interval(points[point]);
  }

 private:
  // A direction number times a random lower triangular matrix with a unit diagonal.
  static std::uint64_t direction(const RandomBits& bits, int dimension, int digit) {
    const std::uint32_t plain =
        spacefillr::SobolMatrices32[dimension * spacefillr::SobolMatrixSize + digit];
    std::uint64_t scrambled = 0;
    for (int place = 0; place <= digit; ++place) {
      if (((plain >> (kDigits - 1 - place)) & 1U) == 0) continue;
      scrambled ^= (bits.at(place) | (1ULL << 63U)) >> place;
    }
    return scrambled;
  }

  RandomBits bits_;
};

}  // namespace

std::unique_ptr<UniformDraws> make_sobol(const DrawSpec& spec) {
  return std::make_unique<Sobol>(spec);
}

}  // namespace optant
