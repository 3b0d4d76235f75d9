#pragma once

#include "core/bayes/chain.h"

namespace optant {

// Each person's tastes and their squares, summed over the draws that a chain keeps.
class TasteSums {
 public:
  explicit TasteSums(const Posterior& posterior)
      : posterior_(posterior),
        sum_(ArrayXXd::Zero(padded(posterior.model.people()), posterior.model.map.tastes)),
        squares_(sum_) {}

  void add(const VectorXd& parameters, const ArrayXXd& normals) {
    ArrayXXd tastes(sum_.rows(), sum_.cols());
    GivenPass pass;
    pass.normals = normals.data();
    pass.tastes = tastes.data();
    posterior_.evaluate(parameters, pass);
    sum_ += tastes;
    squares_ += tastes.square();
  }

  void exchange(Archive& archive) {
    archive("taste_sum", sum_);
    archive("taste_squares", squares_);
  }

 private:
  const Posterior& posterior_;
  ArrayXXd sum_;
  ArrayXXd squares_;
};

}  // namespace optant
