#pragma once

#include <cstdint>
#include <vector>

#include "core/algebra/large.h"
#include "core/base/row_loops.h"
#include "core/kernels/probit_errors.h"
#include "core/mixing/demand_query.h"
#include "core/mixing/results.h"
#include "core/model/problem.h"
#include "core/simd/columns.h"
#include "core/utility/column_survey.h"
#include "core/utility/shape_runs.h"

namespace optant {

enum class MathFunction : std::uint8_t { kExp, kLog, kNormalQuantile, kNormalCdf };

// A row of one of the engine's tables, with the one thing that R needs to know of it.
struct Listed {
  const char* name;
  int value;
};

// The vector code, compiled for one instruction set. core/mixing/ says what its entries do.
struct Engine {
  const char* name;
  int lanes;
  std::vector<Listed> (*kernels)();     // with whether each has a Hessian
  std::vector<Listed> (*operations)();  // with the number of each one's operands

  void (*evaluate_people)(const Problem&, Block, const ByUnit&, Sums&);
  void (*evaluate_situations)(const Problem&, const Part&, Block, const ByUnit&, Sums& by_slot);
  void (*pull_back)(const Problem&, const Part&, const Sums& by_slot, Sums& total);
  void (*predict)(const Problem&, const Part&, Block, const Predictions&);
  void (*add_demand)(const Problem&, const Part&, Block, const DemandQuery&, double* sums);
  void (*project_demand)(const Problem&, const Part&, Block figures, const DemandQuery&,
                         const double* sums, Axes, double* out);
  void (*add_surplus)(const Problem&, Block, const SurplusQuery&, double* sums);
  void (*condition)(const Problem&, Block, const Conditionals&);
  void (*adapt)(const Problem&, Block, double* proposals);
  void (*find_guides)(const Problem&, Block, std::vector<double>* by_person);
  ShapeRuns (*keep_rows)(const Problem&, const Part&);
  void (*evaluate_given)(const Problem&, const std::vector<ShapeRuns>& by_part, GivenPass&);
  // sum += table x matrix, and matrix += left' x right
  void (*add_product)(const Columns&, const double* table, const double* matrix, double* sum);
  void (*add_cross_product)(const Columns&, const double* left, const double* right,
                            double* matrix);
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
  RowLoops loops;
  TileProduct tile;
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
