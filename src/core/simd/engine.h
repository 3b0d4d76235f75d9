#pragma once

#include <cstdint>
#include <vector>

#include "core/draws/uniform_draws.h"
#include "core/kernels/probit_errors.h"
#include "core/likelihood/block.h"
#include "core/likelihood/given.h"

// GCC on Windows misaligns the stack for wide vectors (GCC bug 54412), so it gets the baseline.
#if defined(__x86_64__) && (!defined(_WIN32) || defined(__clang__))
#define OPTANT_WIDE_VECTORS
#endif

namespace optant {

enum class MathFunction : std::uint8_t { kExp, kLog, kNormalQuantile, kNormalCdf };

// The vector code, compiled for one instruction set.
struct Engine {
  const char* name;
  int lanes;
  void (*evaluate)(const Problem&, Block, BlockSums&);
  void (*predict)(const Problem&, Block, const Predictions&);
  void (*condition)(const Problem&, Block, const Conditionals&);
  void (*respond)(const Problem&, Block, Responses&);
  void (*adapt)(const Problem&, Block, double*& proposals);
  void (*keep_rows)(const Problem&, ShapeRuns&);
  void (*evaluate_given)(const Problem&, const ShapeRuns&, GivenPass&);
  ColumnSurvey (*survey)(const Design&, Block);
  // Writes values_per_person() numbers to memory aligned for a vector.
  void (*fill_draws)(const DrawSpec&, const UniformDraws&, int stream, const double* proposal,
                     double* out);
  // Writes one person's draws as a plain matrix, whose columns lie `stride` apart.
  void (*list_draws)(const DrawSpec&, const UniformDraws&, int stream, std::size_t stride,
                     double* out);
  double (*log_rectangle)(const Triangle&, const double* lower, const double* upper,
                          const DrawSpec&, const UniformDraws&);
  void (*apply)(MathFunction, std::size_t count, double* values);
  // Turns uniform `values` into standard normals that lie below their bounds.
  void (*draw_below)(std::size_t count, const double* bounds, double* values);
};

namespace baseline {
extern const Engine kEngine;
}
namespace avx2 {
extern const Engine kEngine;
}
namespace avx512 {
extern const Engine kEngine;
}

// Those that this processor can run, the fastest last.
std::vector<const Engine*> supported_engines();

}  // namespace optant
