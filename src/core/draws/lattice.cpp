// A Korobov lattice, shifted at random for each person (Cranley and Patterson 1976). In a few
// dimensions it is the most accurate of the types, if the integrand is smooth and fades at the
// edges.
#include <algorithm>
#include <cmath>
#include <cstdint>
#include <numeric>
#include <vector>

#include "core/draws/generators.h"
#include "core/draws/random_bits.h"

namespace optant {
namespace {

std::vector<std::int64_t> powers_of(std::int64_t base, int count, int dimensions) {
  std::vector<std::int64_t> powers(dimensions, 1 % count);
  for (int power = 1; power < dimensions; ++power) powers[power] = powers[power - 1] * base % count;
  return powers;
}

// Each dimension's step from one point to the next, in the lattice whose points keep furthest from
// each other: the sum of a bell around one of them, over the others, is least.
std::vector<std::int64_t> choose_steps(int count, int dimensions) {
  constexpr double kTurn = 6.283185307179586;
  constexpr double kMostWork = 0x1p23;
  const double width = 0.6 * kTurn * std::pow(count, -1.0 / std::max(dimensions, 1));
  std::vector<double> bell(count);
  for (int place = 0; place < count; ++place) {
    bell[place] =
        std::exp(std::max((std::cos(kTurn * place / count) - 1) / (width * width), -50.0));
  }
  const int half = count / 2;
  const double tries = std::min<double>(half, std::max(kMostWork / count / (dimensions + 1), 8.0));
  std::vector<std::int64_t> best = powers_of(1, count, dimensions);
  double least = HUGE_VAL;
  for (int trial = 1; trial <= tries; ++trial) {
    // If not all can be tried, the golden ratio spreads those that are.
    int base = tries < half ? static_cast<int>(half * std::fmod(0.6180339887 * trial, 1)) : trial;
    while (std::gcd(base, count) != 1) ++base;
    const std::vector<std::int64_t> steps = powers_of(base, count, dimensions);
    std::vector<std::int64_t> places(dimensions);
    double crowding = 0;
    for (int point = 1; point <= half; ++point) {
      double nearness = 1;
      for (int dimension = 0; dimension < dimensions; ++dimension) {
        std::int64_t& place = places[dimension];
        place += steps[dimension] - (place + steps[dimension] >= count ? count : 0);
        nearness *= bell[place];
      }
      crowding += nearness;
    }
    // Rounding must not decide between mirror images.
    if (crowding >= least * (1 - 1e-10)) continue;
    least = crowding;
    best = steps;
  }
  return best;
}

class Lattice final : public UniformDraws {
 public:
  explicit Lattice(const DrawSpec& spec)
      : bits_(RandomBits(0).branch(spec.seed)),
        count_(std::max(spec.count, 1)),
        steps_(choose_steps(count_, spec.dimensions())) {}

  void fill(int person, int dimension, int first, int count, double* out) const override {
    // Sums of 64 bits wrap around as fractions do.
    const std::uint64_t spacing = ~std::uint64_t{0} / count_;
    const std::uint64_t shift = bits_.branch(person).at(dimension);
    const std::int64_t step = steps_[dimension];
    std::int64_t place = first * step % count_;
    for (int point = 0; point < count; ++point) {
      out[point] = to_unit_interval(shift + spacing * place);
      place += step - (place + step >= count_ ? count_ : 0);
    }
  }

 private:
  RandomBits bits_;
  int count_;
  std::vector<std::int64_t> steps_;
};

}  // namespace

std::unique_ptr<UniformDraws> make_lattice(const DrawSpec& spec) {
  return std::make_unique<Lattice>(spec);
}

}  // namespace optant
