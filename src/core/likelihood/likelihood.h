#pragma once

#include <Eigen/Core>
#include <memory>

#include "core/data/design.h"
#include "core/likelihood/block.h"
#include "core/likelihood/executor.h"
#include "core/likelihood/model.h"
#include "core/likelihood/schedule.h"
#include "core/simd/engine.h"

namespace optant {

struct Evaluation {
  double loglik = 0;
  Eigen::VectorXd gradient;
  Eigen::MatrixXd outer;    // the weighted sum of the scores' outer products
  Eigen::MatrixXd hessian;  // empty unless it was asked for
};

// A model on data: all that an estimator sees.
class Likelihood {
 public:
  // Keeps the draws if they fit in `cache_bytes`; otherwise makes them anew at each use.
  Likelihood(std::shared_ptr<const Design> design, Model model, const Engine& engine,
             double cache_bytes, const Executor& executor);

  [[nodiscard]] const Model& model() const { return model_; }
  [[nodiscard]] const Design& design() const { return *design_; }
  [[nodiscard]] int units() const {
    return model_.is_mixed() ? design_->people() : design_->situations();
  }

  // If not null, `scores` receives units x parameters values, a parameter at a time, and
  // `unit_loglik` a value for each unit.
  [[nodiscard]] Evaluation evaluate(const Point& point, bool with_hessian, double* scores,
                                    double* unit_loglik, const Executor& executor) const;
  void predict(const Point& point, const Predictions& out, const Executor& executor) const;
  void condition(const Point& point, const Conditionals& out, const Executor& executor) const;
  // Writes each person's proposal for importance sampling, with this model's draws as the pilot.
  void adapt(const Point& point, double* proposals, const Executor& executor) const;

  // The weighted change in each alternative's demand (row) from each one's `change` (column),
  // and in a last column the demand itself.
  [[nodiscard]] Eigen::MatrixXd respond(const Point& point, int alternatives, const double* change,
                                        const Executor& executor) const;

 private:
  [[nodiscard]] Problem problem_at(const Point& point) const;
  void cache_draws(double cache_bytes, const Executor& executor);

  std::shared_ptr<const Design> design_;
  Model model_;
  const Engine& engine_;
  Schedule schedule_;
  std::unique_ptr<UniformDraws> uniforms_;
  std::unique_ptr<double[]> cache_memory_;
  double* cached_draws_ = nullptr;  // the aligned part of `cache_memory_`
};

struct Survey {
  Eigen::VectorXd lowest;
  Eigen::VectorXd highest;
  Eigen::MatrixXd products;
};

Survey survey_columns(const Design& design, const Engine& engine, const Executor& executor);

}  // namespace optant
