#pragma once

#include "core/simd/vec.h"

namespace optant::OPTANT_LEVEL {

// Multiplies vectors by a matrix whose cells are 0, 1 or -1, as differences of dummies are. Each
// sum is a list of places in a table of the inputs and their negatives, so a zero costs nothing.
class SignedSums {
 public:
  // Takes a matrix's cell for a sum and an input from `sum_step` x sum + `input_step` x input.
  __attribute__((noinline)) void set_matrix(const double* cells, int sums, std::size_t sum_step,
                                            int inputs, std::size_t input_step) {
    table_.grow_to(2 * inputs + 1);
    terms_.resize(static_cast<std::size_t>(sums) * (inputs + kStep));
    ends_.resize(sums);
    std::uint32_t* terms = terms_.data();
    std::uint32_t end = 0;
    for (int sum = 0; sum < sums; ++sum, cells += sum_step) {
      // No branch could guess the zeros, so each term is written, and kept or not.
      for (int input = 0; input < inputs; ++input) {
        const auto sign = static_cast<int>(cells[input * input_step]);
        terms[end] = (2 * input + 1 + static_cast<int>(sign < 0)) * sizeof(Vec);
        end += sign * sign;
      }
      for (int spare = 0; spare < kStep; ++spare) terms[end + spare] = 0;
      ends_[sum] = end = (end + kStep - 1) / kStep * kStep;
    }
  }

  // Sets an input.
  OPTANT_INLINE static void set(Vec* table, int input, Vec value) {
    table[2 * input + 1] = value;
    table[2 * input + 2] = -value;
  }
  Vec* table() { return table_.data(); }

  // Writes each sum, added to its `start`.
  __attribute__((noinline)) void multiply(const Vec* start, Vec* out) const {
    const auto* table = reinterpret_cast<const char*>(table_.data());
    const std::uint32_t* first = terms_.data();
    const std::uint32_t* term = first;
    for (const std::uint32_t end : ends_) {
      Vec total = *start++;
      for (; term != first + end; term += kStep) {
        total +=
            (at(table, term[0]) + at(table, term[1])) + (at(table, term[2]) + at(table, term[3]));
      }
      *out++ = total;
    }
  }

 private:
  static constexpr int kStep = 4;

  OPTANT_INLINE static Vec at(const char* table, std::uint32_t place) {
    return *reinterpret_cast<const Vec*>(table + place);
  }

  VecArray table_;                    // a zero, and then each input and its negative
  std::vector<std::uint32_t> terms_;  // places in the table, in bytes
  std::vector<std::uint32_t> ends_;   // by sum
};

}  // namespace optant::OPTANT_LEVEL
