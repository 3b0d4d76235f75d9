#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <vector>

#include "core/draws/proposal.h"

namespace optant {

enum class DrawType : std::uint8_t {
  kSobol,
  kHalton,
  kRandomizedHalton,
  kScrambledHalton,
  kLatin,
  kAntithetic,
  kPseudo,
  kLattice,
  kTable
};

// What a uniform draw becomes. kUniform and kTriangular lie on (-1, 1), and kUnit on (0, 1).
enum class Shape : std::uint8_t { kNormal, kUniform, kTriangular, kUnit };

struct DrawSpec {
  DrawType type = DrawType::kSobol;
  int count = 0;  // for each person, or each situation
  std::uint64_t seed = 0;
  std::vector<Shape> shapes;  // by dimension
  // A table's draws are the same for everyone, and need not lie in (0, 1).
  std::vector<double> table;  // one dimension after another
  std::vector<double> log_weights;

  int adapted = 0;                // the first dimensions, which are drawn from proposals
  std::vector<double> proposals;  // by person
  int plain = 0;                  // the first draws, which stay with the population
  bool is_steady = false;         // whether the scores take control variates
  bool by_cumulants = false;      // whether those are the ones for normal coefficients

  [[nodiscard]] int dimensions() const { return static_cast<int>(shapes.size()); }
  [[nodiscard]] const double* proposal(int person) const {
    return adapted > 0 ? proposals.data() + proposal_size(adapted) * person : nullptr;
  }
};

// Draws are made this many at a time, so that memory does not grow with their number.
constexpr int kChunkBits = 9;
constexpr int kChunk = 1 << kChunkBits;

// In lanes, a batch of draws is a vector for each dimension and then one of log weights.
inline std::size_t values_per_person(const DrawSpec& spec, int lanes) {
  const std::size_t batches = (spec.count + lanes - 1) / lanes;
  return batches * (spec.dimensions() + 1) * lanes;
}

class UniformDraws {
 public:
  virtual ~UniformDraws() = default;
  // Writes a person's draws `first` to `first + count - 1` of one dimension, all inside (0, 1).
  // `first` is a multiple of kChunk, and `count` is at most kChunk.
  virtual void fill(int person, int dimension, int first, int count, double* out) const = 0;
};

std::unique_ptr<UniformDraws> make_uniform_draws(const DrawSpec& spec);

// Where the draws of each *owner*, a person or a situation, come from.
struct DrawSource {
  const DrawSpec* spec = nullptr;
  const UniformDraws* uniforms = nullptr;
  const int* stream = nullptr;    // by owner; null if it is the owner's own number
  const double* cache = nullptr;  // null if draws are made as they are needed
};

}  // namespace optant
