#pragma once

// The plain logit of a design with very many indexed columns, such as a constant for each zone.
//
// It takes one situation at a time and only the entries that it has, so a pass costs as much as
// the rows and not the columns. Matrices are formed only on request, in the caller's memory, and
// only their lower triangles.

#include <vector>

#include "core/algebra/large.h"
#include "core/data/design.h"
#include "core/engine/engine.h"

namespace optant {

class IndexedLogit {
 public:
  struct Slopes {
    double loglik = 0;
    std::vector<double> gradient;
    // The diagonal of the information; for an indexed column, a bound on it from above.
    std::vector<double> bend;
  };

  // As ColumnSurvey, with only the products' diagonal, and how many of its terms are not 0.
  struct Survey {
    std::vector<double> lowest;
    std::vector<double> highest;
    std::vector<double> squares;
    std::vector<double> differences;
  };

  // By situation: its score is multiplied by `factor`, and summed within its `group`. If the counts
  // `are_split`, each choice has a score of its own.
  struct Units {
    const double* factor;
    const int* group;
    bool are_split;
  };

  // Whether this is faster for a design than situations in lanes are.
  static bool suits(const Design& design);

  IndexedLogit(const Design& design, const Engine& engine, const Executor& executor);

  [[nodiscard]] Survey survey() const;
  [[nodiscard]] Slopes evaluate(const double* coefficients) const;
  // Minus the Hessian; or with a `share` below 1, its estimate from that share of the situations.
  void find_information(const double* coefficients, double share, const MatrixView& out) const;
  void find_score_products(const double* coefficients, const Units& units,
                           const MatrixView& out) const;

 private:
  const Design& design_;
  const Design& distinct_;
  const Engine& engine_;
  const Executor& executor_;
};

}  // namespace optant
