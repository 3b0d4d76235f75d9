#pragma once

// The derivatives of a person's log-likelihood when their coefficients are mean + L z, for a
// standard normal z.
//
// A derivative by the covariance is half a second derivative by the mean (Price 1958). So all that
// is needed are the derivatives by the mean, here called *cumulants*: two for the scores, and four
// for the Hessian. A column of L that is zero then has scores of exactly zero, whatever the draws.
//
// To find them, let z move by -B' d as the mean moves by d, which changes no integral. With g and h
// for a draw's gradient and Hessian by the coefficients, and M = I - B L', the first two are
//
//   E[M g + B z]   and   E[M h M'] - B B' + Var[M g + B z].
//
// This B makes M g + B z the same for every draw if the log-likelihood is quadratic. Only its
// departure from that is left to be simulated.

#include <cstddef>
#include <memory>
#include <vector>

#include "core/model/model.h"

namespace optant {

class Cumulants {
 public:
  // What turns a draw into its terms of the third and fourth cumulants. Matrices are by column.
  struct Change {
    const double* factor;    // L
    const double* shift;     // B
    const double* filter;    // drops the directions of z that the likelihood does not depend on
    const double* gradient;  // E[g]
    const double* draw;      // E[z]
    const double* constant;  // packed: B B' and the second cumulant
  };

  Cumulants(const Model& model, const double* parameters);
  Cumulants(const Cumulants&) = delete;
  Cumulants& operator=(const Cumulants&) = delete;
  ~Cumulants();

  // From the averages of v = (g, z), of the packed v v', and of the packed h, one after another.
  void find_scores(std::size_t person, const double* averages, double* score);

  // These two may follow it. With y for the filtered z - E[z], e for M g + B z less its average,
  // and Q for the packed M h M' + e e' less `constant`, the averages are those of y Q, a dimension
  // at a time, and then of y_j y_l Q_ik for each pair of entries L_ij and L_kl, packed.
  Change change();
  void find_hessian(const double* averages, double* hessian) const;

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace optant
