// Halton draws (Train 2009, sections 9.3.3 to 9.3.5). Each dimension is one long sequence in its
// own prime, and people take consecutive stretches of it.
#include <algorithm>
#include <array>
#include <numeric>
#include <utility>
#include <vector>

#include "core/draws/generators.h"
#include "core/draws/random_bits.h"

namespace optant {
namespace {

// Sequences in different primes start out correlated, so their first elements are skipped.
constexpr int kLeastSkipped = 100;
constexpr std::int64_t kExactInDouble = std::int64_t{1} << 53;

int next_prime(int after) {
  for (int candidate = after + 1;; ++candidate) {
    int divisor = 2;
    while (divisor * divisor <= candidate && candidate % divisor != 0) ++divisor;
    if (divisor * divisor > candidate) return candidate;
  }
}

// A random reordering of the digits other than 0 that leaves none in place (Sattolo 1986).
void scramble(const RandomBits& bits, std::vector<int>& digits) {
  for (std::size_t last = digits.size() - 1; last > 1; --last) {
    std::swap(digits[last], digits[1 + bits.at(last) % (last - 1)]);
  }
}

struct Sequence {
  int prime = 0;
  std::vector<int> digit_value;
  std::vector<std::int64_t> place_value;  // of the index's digits, once they are mirrored
  double shift = 0;
};

class Halton final : public UniformDraws {
 public:
  explicit Halton(const DrawSpec& spec) : draws_(spec.count) {
    int prime = 1;
    for (int dimension = 0; dimension < spec.dimensions(); ++dimension) {
      const RandomBits bits = RandomBits(0).branch(spec.seed).branch(dimension);
      prime = next_prime(prime);
      Sequence sequence{prime, std::vector<int>(prime), {}, 0};
      std::iota(sequence.digit_value.begin(), sequence.digit_value.end(), 0);
      for (std::int64_t place = 1; place <= kExactInDouble / prime; place *= prime) {
        sequence.place_value.insert(sequence.place_value.begin(), place);
      }
      if (spec.type == DrawType::kScrambledHalton) scramble(bits, sequence.digit_value);
      if (spec.type == DrawType::kRandomizedHalton) sequence.shift = to_unit_interval(bits.at(0));
      sequences_.push_back(std::move(sequence));
    }
    skipped_ = std::max(kLeastSkipped, prime);
  }

  void fill(int person, int dimension, int first, int count, double* out) const override {
    const Sequence& sequence = sequences_[dimension];
    const int places = static_cast<int>(sequence.place_value.size());
    const auto denominator = static_cast<double>(sequence.place_value[0] * sequence.prime);
    std::array<int, 64> digits{};
    std::int64_t mirrored = 0;
    const auto set_digit = [&](int place, int digit) {
      mirrored += (sequence.digit_value[digit] - sequence.digit_value[digits[place]]) *
                  sequence.place_value[place];
      digits[place] = digit;
    };

    std::int64_t index = skipped_ + static_cast<std::int64_t>(person) * draws_ + first;
    for (int place = 0; index > 0 && place < places; ++place, index /= sequence.prime) {
      set_digit(place, static_cast<int>(index % sequence.prime));
    }
    for (int draw = 0; draw < count; ++draw) {
      const double shifted = static_cast<double>(mirrored) / denominator + sequence.shift;
      out[draw] = std::max(shifted >= 1 ? shifted - 1 : shifted, 0x1p-53);
      int place = 0;
      while (place + 1 < places && digits[place] + 1 == sequence.prime) set_digit(place++, 0);
      set_digit(place, (digits[place] + 1) % sequence.prime);
    }
  }

 private:
  int draws_;
  int skipped_ = 0;
  std::vector<Sequence> sequences_;
};

}  // namespace

std::unique_ptr<UniformDraws> make_halton(const DrawSpec& spec) {
  return std::make_unique<Halton>(spec);
}

}  // namespace optant
