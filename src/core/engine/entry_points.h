#pragma once

// Fills in the Engine of the instruction set being compiled.
#include "core/kernels/list.h"
#include "core/maps/operations.h"
#include "core/mixing/adaptation.h"
#include "core/mixing/conditional.h"
#include "core/mixing/continuous.h"
#include "core/mixing/demand.h"
#include "core/mixing/errors_only.h"
#include "core/mixing/given.h"
#include "core/mixing/none.h"
#include "core/mixing/prediction.h"
#include "core/mixing/surplus.h"
#include "core/simd/arrays.h"
#include "core/simd/column_products.h"
#include "core/simd/math.h"
#include "core/simd/normal.h"
#include "core/utility/survey.h"

namespace optant::OPTANT_LEVEL {

inline std::vector<Listed> list_kernels() {
  std::vector<Listed> rows;
  for (const KernelEntry& entry : kKernels)
    rows.push_back({entry.name, entry.has_curvature ? 1 : 0});
  return rows;
}

inline std::vector<Listed> list_operations() {
  std::vector<Listed> rows;
  for (const Operation& entry : kOperations) rows.push_back({entry.name, entry.operands});
  return rows;
}

inline void evaluate_people(const Problem& problem, Block block, const ByUnit& by_unit,
                            Sums& sums) {
  if (ErrorsOnly::run(problem, block, by_unit, sums)) return;
  ContinuousMixing::run(problem, block, by_unit, sums);
}

inline void fill_draws(const DrawSpec& spec, const UniformDraws& uniforms, int stream,
                       const double* proposal, double* out) {
  const std::size_t stride = spec.dimensions() + 1;
  for (int first = 0; first < spec.count; first += kChunk) {
    fill_chunk(spec, uniforms, stream, first, proposal,
               reinterpret_cast<Vec*>(out + first * stride));
  }
}

inline void list_draws(const DrawSpec& spec, const UniformDraws& uniforms, int stream,
                       std::size_t stride, double* out) {
  const std::size_t batch_size = spec.dimensions() + 1;
  VecArray chunk(batch_size * (std::min(spec.count, kChunk) / kLanes + 1));
  for (int draw = 0; draw < spec.count; ++draw) {
    if (draw % kChunk == 0) fill_chunk(spec, uniforms, stream, draw, nullptr, chunk.data());
    const Vec* batch = chunk.data() + (draw % kChunk) / kLanes * batch_size;
    for (int dimension = 0; dimension < spec.dimensions(); ++dimension) {
      out[dimension * stride + draw] = batch[dimension][draw % kLanes];
    }
  }
}

inline Vec apply_to_lanes(MathFunction function, Vec x) {
  if (function == MathFunction::kExp) return exp(x);
  if (function == MathFunction::kNormalCdf) return normal_cdf(x);
  return function == MathFunction::kLog ? log(x) : normal_quantile(x);
}

inline void apply(MathFunction function, std::size_t count, double* values) {
  for (std::size_t first = 0; first < count; first += kLanes) {
    const std::size_t bytes = std::min<std::size_t>(kLanes, count - first) * sizeof(double);
    Vec lanes = splat(0.5);
    std::memcpy(&lanes, values + first, bytes);
    lanes = apply_to_lanes(function, lanes);
    std::memcpy(values + first, &lanes, bytes);
  }
}

inline void draw_below(std::size_t count, const double* bounds, double* values) {
  for (std::size_t first = 0; first < count; first += kLanes) {
    const std::size_t bytes = std::min<std::size_t>(kLanes, count - first) * sizeof(double);
    Vec bound{};
    Vec lanes = splat(0.5);
    std::memcpy(&bound, bounds + first, bytes);
    std::memcpy(&lanes, values + first, bytes);
    Vec unused;
    lanes = min(NormalBelow(bound).draw(lanes, unused), bound);
    std::memcpy(values + first, &lanes, bytes);
  }
}

// NOLINTNEXTLINE(misc-definitions-in-headers): read once for each namespace
const Engine kEngine{OPTANT_LEVEL_NAME,
                     kLanes,
                     list_kernels,
                     list_operations,
                     evaluate_people,
                     NoMixing::run,
                     NoMixing::pull_back,
                     Predictor::run,
                     add_demand,
                     project_demand,
                     LogitSurplus::run,
                     condition,
                     Adaptation::run,
                     ErrorsOnly::find_guides,
                     GivenTastes::keep_rows,
                     GivenTastes::run,
                     add_product,
                     add_cross_product,
                     survey_block,
                     fill_draws,
                     list_draws,
                     log_rectangle,
                     apply,
                     draw_below,
                     {add_differences, share_out, weigh},
                     {kTileVectors * kLanes, multiply_tile}};

}  // namespace optant::OPTANT_LEVEL
