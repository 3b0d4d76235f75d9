#pragma once

#include <algorithm>
#include <cmath>

#include "core/bayes/chain.h"

namespace optant {

// One chain's likelihood. Where a kernel simulates, its draws belong to the chain's state, and
// the chain targets the simulated likelihood jointly with them. That likelihood is unbiased, so the
// parameters have their exact posterior however few the draws (Andrieu and Roberts 2009).
class Evaluator {
 public:
  explicit Evaluator(const Posterior& posterior) : Evaluator(posterior, posterior.model) {}
  Evaluator(const Posterior& posterior, const Model& model)
      : posterior_(posterior),
        model_(model),
        dimensions_(posterior.model.taste_dimensions),
        people_(dimensions_ > 0 ? padded(posterior.model.people()) : 0),
        shifts_(ArrayXXd::Zero(posterior.model.situations, widest_kernel(posterior.model))) {
    by_normals.setZero(people_, dimensions_);
    person_loglik.setZero(people_);
  }

  // Minus infinity where it, or its gradient, is not finite.
  double loglik(const VectorXd& parameters, const ArrayXXd& normals, bool with_gradient,
                double* situation_loglik = nullptr) {
    GivenPass pass;
    pass.normals = normals.data();
    pass.shifts = shifts_.data();
    pass.conjugate = posterior_.spec.conjugate;
    pass.gradient = with_gradient ? gradient.setZero(parameters.size()).data() : nullptr;
    pass.by_normals = by_normals.data();
    pass.person_loglik = people_ > 0 ? person_loglik.setZero().data() : nullptr;
    pass.situation_loglik = situation_loglik;
    posterior_.evaluate(model_, parameters, pass);
    return std::isfinite(pass.loglik + (with_gradient ? gradient.sum() : 0)) ? pass.loglik
                                                                             : -HUGE_VAL;
  }

  void start(Random& random) { shifts_ = random.uniforms(shifts_.rows(), shifts_.cols()); }

  // Offers each situation new draws; gives whether it has any.
  bool refresh(const VectorXd& parameters, const ArrayXXd& normals, Random& random) {
    if (shifts_.size() == 0) return false;
    ArrayXd before = ArrayXd::Zero(shifts_.rows());
    ArrayXd after = before;
    loglik(parameters, normals, false, before.data());
    const ArrayXXd old = shifts_;
    start(random);
    loglik(parameters, normals, false, after.data());
    ArrayXd bar = random.uniforms(shifts_.rows());
    posterior_.engine->apply(MathFunction::kLog, bar.size(), bar.data());
    for (Index situation = 0; situation < shifts_.rows(); ++situation) {
      if (!(after(situation) - before(situation) > bar(situation))) {
        shifts_.row(situation) = old.row(situation);
      }
    }
    return true;
  }

  void exchange(Archive& archive) { archive("shifts", shifts_); }

  // Of the last evaluation.
  VectorXd gradient;
  ArrayXXd by_normals;
  ArrayXd person_loglik;

 private:
  static int widest_kernel(const Model& model) {
    int dimensions = 0;
    for (const Part& part : model.parts) dimensions = std::max(dimensions, part.kernel.dimensions);
    return dimensions;
  }

  const Posterior& posterior_;
  const Model& model_;
  Index dimensions_;
  Index people_;
  ArrayXXd shifts_;
};

}  // namespace optant
