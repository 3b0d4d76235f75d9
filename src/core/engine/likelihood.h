#pragma once

#include <memory>
#include <vector>

#include "core/base/executor.h"
#include "core/engine/engine.h"
#include "core/engine/schedule.h"

namespace optant {

// A model on data: all that an estimator sees.
class Likelihood {
 public:
  // Keeps the draws if they fit in `cache_bytes`; otherwise makes them anew at each use.
  Likelihood(Model model, const Engine& engine, double cache_bytes, const Executor& executor);

  [[nodiscard]] const Model& model() const { return model_; }

  [[nodiscard]] Sums evaluate(const Point& point, bool with_hessian, const ByUnit& by_unit,
                              const Executor& executor) const;
  void predict(const Point& point, int part, const Predictions& out,
               const Executor& executor) const;

  // These two need a mixed model.
  void condition(const Point& point, const Conditionals& out, const Executor& executor) const;
  // Writes each person's proposal for importance sampling, with this model's draws as the pilot.
  void adapt(const Point& point, double* proposals, const Executor& executor) const;

  // Finds the kernel's guides at a point, and holds them for every later evaluation.
  void hold_guides(const Point& point, const Executor& executor);

  // Of the first part. Writes a column of the query's figures, and one of their slopes along each
  // axis. Only a model without mixing takes targets.
  void demand(const Point& point, DemandQuery query, Axes axes, double* out,
              const Executor& executor) const;
  // The weighted sum of a logit's gains in surplus, and then its derivatives by the parameters.
  [[nodiscard]] std::vector<double> surplus(const Point& point, const SurplusQuery& query,
                                            const Executor& executor) const;

  [[nodiscard]] Problem problem_at(const Point& point) const;

 private:
  [[nodiscard]] const Schedule& people() const;
  void cache_draws(double cache_bytes, const Executor& executor);

  Model model_;
  const Engine& engine_;
  std::vector<Schedule> schedules_;  // one of the people, or else one of each part's situations
  std::unique_ptr<UniformDraws> between_;
  std::unique_ptr<UniformDraws> within_;
  std::vector<std::vector<double>> guides_;  // by person; empty unless they are held
  std::unique_ptr<double[]> cache_memory_;
  double* cached_draws_ = nullptr;  // where `cache_memory_` is aligned
};

ColumnSurvey survey_columns(const Design& design, const Engine& engine, const Executor& executor);

}  // namespace optant
