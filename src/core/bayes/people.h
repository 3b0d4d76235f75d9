#pragma once

#include "core/bayes/evaluator.h"

namespace optant {

// What the parameters multiply for each person: 1, the traits, and the draws that
// `normals` stand for. The last column is 0.
ArrayXXd person_factors(const Posterior& posterior, const ArrayXXd& normals);

// The standard normals behind each person's tastes. All move at once, and each move is accepted on
// its own. Tables have a row for each person.
class People {
 public:
  People(const Posterior& posterior, Evaluator& evaluator);

  // Fits each person's moves, and their reaction to the parameters, to the curvature at `around`.
  void fit(const VectorXd& parameters, const ArrayXXd& around);

  void move_by_gradient(const VectorXd& parameters, bool tunes, Random& random);

  // The step of Train (2009, section 12.6). It needs `loglik` to be up to date, and keeps it so.
  void walk(const VectorXd& parameters, bool tunes, Random& random);

  // Where the normals would go if the parameters changed. The map is a shear, so it has no
  // Jacobian, and parameters that move along it are hardly held back by the people.
  [[nodiscard]] ArrayXXd carried(const VectorXd& change) const;
  void pull_back(const ArrayXXd& by_normals, VectorXd& by_parameter) const;

  void exchange(Archive& archive);

  ArrayXXd normals;
  ArrayXd loglik;

 private:
  // A parameter times a column of `factors_` adds to a channel, to which the normals react. The
  // channels are the map's indices, and then the slopes by each normal, which a spread scales
  // directly.
  struct Route {
    Index parameter;
    Index factor;
    Index channel;
  };

  void fit_factors(const VectorXd& parameters, const ArrayXXd& around);
  [[nodiscard]] ArrayXXd normal_slopes(const VectorXd& parameters, const ArrayXXd& around);
  void kick(const ArrayXd& step, const ArrayXXd& at, ArrayXXd& momentum) const;
  // Returns each person's probability of acceptance.
  ArrayXd accept(const ArrayXXd& candidate, const ArrayXd& log_ratio, Random& random);

  const Posterior& posterior_;
  Evaluator& evaluator_;
  Index people_;
  Index dimensions_;
  Index indices_;
  Index channels_;
  std::vector<int> own_dimension_;  // by index
  std::vector<Route> routes_;
  ArrayXXd factor_;    // each person's packed Cholesky factor
  ArrayXXd reaction_;  // of each normal to each channel, a channel at a time
  ArrayXXd factors_;   // of the parameters, at the point of fitting
  ArrayXd step_;
};

}  // namespace optant
