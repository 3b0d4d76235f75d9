#pragma once

#include "core/base/check_in.h"
#include "core/base/packed.h"
#include "core/draws/shapes.h"

namespace optant::OPTANT_LEVEL {

// The log weight of the lanes that pad a person's last batch.
constexpr double kNoWeight = -1e300;

// Moves a batch of standard normals to a proposal, and weights them against the mixture of it and
// the population, which bounds the weights. `first` is the number of the batch's first draw.
inline void recentre(const DrawSpec& spec, const double* proposal, int first, Vec* draw) {
  const int dimensions = spec.adapted;
  const int plain = spec.plain;
  const double* factor = proposal + dimensions;
  Vec number{};
  for (int lane = 0; lane < kLanes; ++lane) number[lane] = first + lane;
  const auto is_plain = number < splat(plain);

  Vec standard[kMostAdapted];  // under the proposal
  Vec log_ratio{};             // of the proposal's density to the population's
  LongProduct determinant;
  for (int row = 0; row < dimensions; ++row) {
    const double* line = factor + packed_size(row);
    Vec settled = splat(proposal[row]);
    for (int column = 0; column < row; ++column) settled += line[column] * standard[column];
    standard[row] = draw[row];
    if (first < plain) standard[row] = is_plain ? (draw[row] - settled) / line[row] : draw[row];
    const Vec z = settled + line[row] * standard[row];
    log_ratio += 0.5 * (z - standard[row]) * (z + standard[row]);
    determinant.multiply(splat(line[row]));
    draw[row] = from_normal(spec.shapes[row], z);
  }
  log_ratio -= determinant.logarithm();
  const double share = static_cast<double>(plain) / spec.count;
  const Vec top = plain > 0 ? max(log_ratio, Vec{}) : log_ratio;
  const Vec lesser = exp_or_zero(-abs(log_ratio));
  const Vec mixture = log_ratio > 0 ? 1 - share + share * lesser : share + (1 - share) * lesser;
  draw[spec.dimensions()] -= plain > 0 ? top + log(mixture) : top;
}

// Writes the chunk of a person's draws that starts at `first`, in batches. `proposal` may be null.
inline void fill_chunk(const DrawSpec& spec, const UniformDraws& uniforms, int stream, int first,
                       const double* proposal, Vec* out) {
  if (first > 0) check_in();
  const int adapted = proposal != nullptr && proposal[spec.adapted] > 0 ? spec.adapted : 0;
  const int count = std::min(kChunk, spec.count - first);
  const int batches = (count + kLanes - 1) / kLanes;
  const std::ptrdiff_t stride = spec.dimensions() + 1;
  std::array<double, kChunk> line;
  std::fill(line.begin() + count, line.end(), 0.5);
  for (int dimension = 0; dimension < spec.dimensions(); ++dimension) {
    uniforms.fill(stream, dimension, first, count, line.data());
    for (std::ptrdiff_t batch = 0; batch < batches; ++batch) {
      out[batch * stride + dimension] =
          to_shape(dimension < adapted ? Shape::kNormal : spec.shapes[dimension],
                   load(line.data() + batch * kLanes));
    }
  }
  std::fill(line.begin(), line.begin() + count, -std::log(spec.count));
  if (spec.type == DrawType::kTable) std::copy_n(&spec.log_weights[first], count, line.begin());
  std::fill(line.begin() + count, line.end(), kNoWeight);
  for (std::ptrdiff_t batch = 0; batch < batches; ++batch) {
    out[batch * stride + spec.dimensions()] = load(line.data() + batch * kLanes);
    if (adapted > 0) {
      recentre(spec, proposal, first + static_cast<int>(batch) * kLanes, out + batch * stride);
    }
  }
}

// Hands out an owner's draws a batch at a time, from the cache or freshly made.
class LaneDraws {
 public:
  explicit LaneDraws(const DrawSource& source)
      : source_(source),
        spec_(*source.spec),
        stride_(spec_.dimensions() + 1),
        per_owner_(batches() * stride_),
        chunk_(source.cache == nullptr ? std::min(kBatchesPerChunk, batches()) * stride_ : 0) {}

  [[nodiscard]] int batches() const { return (spec_.count + kLanes - 1) / kLanes; }

  // A vector for each dimension, and then the log weights. Ask for an owner's batches in order.
  OPTANT_INLINE const Vec* batch(int owner, int batch) {
    pulse_.add(kWorkOfBatch);
    if (source_.cache != nullptr) {
      return reinterpret_cast<const Vec*>(source_.cache) + per_owner_ * owner + batch * stride_;
    }
    if (batch % kBatchesPerChunk == 0) {
      fill_chunk(spec_, *source_.uniforms,
                 source_.stream != nullptr ? source_.stream[owner] : owner, batch * kLanes,
                 spec_.proposal(owner), chunk_.data());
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
  static constexpr std::size_t kWorkOfBatch = 1024;  // with the rows that go through it

  DrawSource source_;
  const DrawSpec& spec_;
  std::size_t stride_;
  std::size_t per_owner_;
  VecArray chunk_;
  Pulse pulse_;
};

}  // namespace optant::OPTANT_LEVEL
