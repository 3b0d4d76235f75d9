#pragma once

#include "core/simd/math.h"
#include "core/simd/normal.h"
#include "core/simd/vec.h"

namespace optant::OPTANT_LEVEL {

// The log weight of the lanes that pad a person's last batch.
constexpr double kNoWeight = -1e300;

inline Vec to_shape(Shape shape, Vec unit) {
  switch (shape) {
    case Shape::kNormal:
      return normal_quantile(unit);
    case Shape::kUniform:
      return 2 * unit - 1;
    case Shape::kTriangular: {
      const Vec distance = 1 - sqrt(2 * min(unit, 1 - unit));
      return unit < 0.5 ? -distance : distance;
    }
    case Shape::kUnit:
      break;
  }
  return unit;
}

// Writes the chunk of a person's draws that starts at `first`, in batches.
inline void fill_chunk(const DrawSpec& spec, const UniformDraws& uniforms, int stream, int first,
                       Vec* out) {
  const int count = std::min(kChunk, spec.count - first);
  const int batches = (count + kLanes - 1) / kLanes;
  const std::ptrdiff_t stride = spec.dimensions() + 1;
  std::array<double, kChunk> line;
  std::fill(line.begin() + count, line.end(), 0.5);
  for (int dimension = 0; dimension < spec.dimensions(); ++dimension) {
    uniforms.fill(stream, dimension, first, count, line.data());
    for (std::ptrdiff_t batch = 0; batch < batches; ++batch) {
      out[batch * stride + dimension] =
          to_shape(spec.shapes[dimension], load(line.data() + batch * kLanes));
    }
  }
  std::fill(line.begin(), line.begin() + count, -std::log(spec.count));
  std::fill(line.begin() + count, line.end(), kNoWeight);
  for (std::ptrdiff_t batch = 0; batch < batches; ++batch) {
    out[batch * stride + spec.dimensions()] = load(line.data() + batch * kLanes);
  }
}

// Hands out a person's draws a batch at a time, from the cache or freshly made.
class PersonDraws {
 public:
  explicit PersonDraws(const Problem& problem)
      : problem_(problem),
        spec_(problem.model.draws),
        stride_(spec_.dimensions() + 1),
        chunk_(problem.cached_draws == nullptr ? kBatchesPerChunk * stride_ : 0) {}

  [[nodiscard]] int batches() const { return (spec_.count + kLanes - 1) / kLanes; }

  // A vector for each dimension, and then the log weights. Ask for a person's batches in order.
  const Vec* batch(int person, int batch) {
    if (problem_.cached_draws != nullptr) {
      const double* draws = problem_.cached_draws + values_per_person(spec_, kLanes) * person;
      return reinterpret_cast<const Vec*>(draws) + batch * stride_;
    }
    if (batch % kBatchesPerChunk == 0) {
      fill_chunk(spec_, *problem_.uniforms, problem_.design.stream[person], batch * kLanes,
                 chunk_.data());
    }
    return chunk_.data() + (batch % kBatchesPerChunk) * stride_;
  }

  // A batch of a table with a value for each draw, laid out one `line` of draws after another.
  void store(Vec values, std::size_t line, int batch, double* table) const {
    std::memcpy(table + place(line, batch), &values, bytes(batch));
  }
  [[nodiscard]] Vec fetch(std::size_t line, int batch, const double* table) const {
    Vec values = splat(table[place(line, batch)]);
    std::memcpy(&values, table + place(line, batch), bytes(batch));
    return values;
  }

 private:
  [[nodiscard]] std::size_t place(std::size_t line, int batch) const {
    return line * spec_.count + batch * kLanes;
  }
  [[nodiscard]] std::size_t bytes(int batch) const {
    return std::min(kLanes, spec_.count - batch * kLanes) * sizeof(double);
  }

  static constexpr int kBatchesPerChunk = kChunk / kLanes;

  const Problem& problem_;
  const DrawSpec& spec_;
  std::size_t stride_;
  VecArray chunk_;
};

}  // namespace optant::OPTANT_LEVEL
