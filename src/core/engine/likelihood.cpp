#include "core/engine/likelihood.h"

#include <algorithm>
#include <functional>
#include <stdexcept>
#include <utility>

#include "core/base/large_array.h"

namespace optant {
namespace {

void add(const std::vector<double>& values, std::vector<double>& total) {
  for (std::size_t index = 0; index < total.size(); ++index) total[index] += values[index];
}

Sums sum_blocks(const Schedule& schedule, int order, bool with_hessian, const Executor& executor,
                const std::function<void(Block, Sums&)>& work) {
  std::vector<Sums> by_place(schedule.places());
  Sums total(order, with_hessian);
  schedule.run(
      executor,
      [&](Block block, int place) {
        Sums own(order, with_hessian);
        work(block, own);
        by_place[place] = std::move(own);
      },
      [&](int place) {
        total.loglik += by_place[place].loglik;
        add(by_place[place].gradient, total.gradient);
        add(by_place[place].outer, total.outer);
        add(by_place[place].hessian, total.hessian);
      });
  return total;
}

}  // namespace

Likelihood::Likelihood(Model model, const Engine& engine, double cache_bytes,
                       const Executor& executor)
    : model_(std::move(model)), engine_(engine) {
  if (!model_.is_mixed) {
    for (const Part& part : model_.parts) schedules_.emplace_back(*part.design, part.slots());
    return;
  }
  schedules_.emplace_back(model_);
  between_ = make_uniform_draws(model_.between);
  within_ = make_uniform_draws(model_.within);
  cache_draws(cache_bytes, executor);
}

void Likelihood::cache_draws(double cache_bytes, const Executor& executor) {
  const std::size_t per_person = values_per_person(model_.between, engine_.lanes);
  const std::size_t values = per_person * model_.people();
  const std::size_t bytes = values * sizeof(double);
  if (static_cast<double>(bytes) > cache_bytes) return;

  cache_memory_ = make_large_array(values + engine_.lanes);
  const std::size_t alignment = engine_.lanes * sizeof(double);
  void* start = cache_memory_.get();
  std::size_t space = bytes + alignment;
  cached_draws_ = static_cast<double*>(std::align(alignment, bytes, start, space));
  people().run(executor, [&](Block block, int /*place*/) {
    for (int person = block.first; person < block.last; ++person) {
      engine_.fill_draws(model_.between, *between_, model_.data->stream[person],
                         model_.between.proposal(person), cached_draws_ + per_person * person);
    }
  });
}

Problem Likelihood::problem_at(const Point& point) const {
  return {model_,
          point,
          {&model_.between, between_.get(), model_.data->stream.data(), cached_draws_},
          {&model_.within, within_.get(), nullptr, nullptr},
          guides_.empty() ? nullptr : guides_.data()};
}

const Schedule& Likelihood::people() const {
  if (!model_.is_mixed) throw std::invalid_argument("nothing in this model differs between people");
  return schedules_[0];
}

Sums Likelihood::evaluate(const Point& point, bool with_hessian, const ByUnit& by_unit,
                          const Executor& executor) const {
  const Problem problem = problem_at(point);
  if (model_.is_mixed) {
    return sum_blocks(
        people(), model_.parameters(), with_hessian, executor,
        [&](Block block, Sums& sums) { engine_.evaluate_people(problem, block, by_unit, sums); });
  }
  const auto by_slot = [&](std::size_t index) {
    Part part = model_.parts[index];
    // What is read or written by situation or by row needs them all.
    const bool merges = part.design->merged != nullptr && by_unit.scores == nullptr &&
                        point.weight == nullptr && part.utility.nonlinear_terms == 0;
    if (merges) part.design = part.design->merged.get();
    return sum_blocks(merges ? Schedule(*part.design, part.slots()) : schedules_[index],
                      part.slots(), with_hessian, executor, [&](Block block, Sums& sums) {
                        engine_.evaluate_situations(problem, part, block, by_unit, sums);
                      });
  };
  if (model_.is_direct()) return by_slot(0);
  Sums total(model_.parameters(), with_hessian);
  for (std::size_t index = 0; index < model_.parts.size(); ++index) {
    engine_.pull_back(problem, model_.parts[index], by_slot(index), total);
  }
  return total;
}

void Likelihood::predict(const Point& point, int part, const Predictions& out,
                         const Executor& executor) const {
  const Problem problem = problem_at(point);
  (model_.is_mixed ? people() : schedules_[part]).run(executor, [&](Block block, int /*place*/) {
    engine_.predict(problem, model_.parts[part], block, out);
  });
}

void Likelihood::condition(const Point& point, const Conditionals& out,
                           const Executor& executor) const {
  const Problem problem = problem_at(point);
  people().run(executor,
               [&](Block block, int /*place*/) { engine_.condition(problem, block, out); });
}

void Likelihood::adapt(const Point& point, double* proposals, const Executor& executor) const {
  const Problem problem = problem_at(point);
  people().run(executor,
               [&](Block block, int /*place*/) { engine_.adapt(problem, block, proposals); });
}

void Likelihood::hold_guides(const Point& point, const Executor& executor) {
  if (!model_.draws_only_errors()) throw std::invalid_argument("this model has no guides");
  const Problem problem = problem_at(point);
  std::vector<std::vector<double>> guides(model_.people());
  people().run(executor, [&](Block block, int /*place*/) {
    engine_.find_guides(problem, block, guides.data());
  });
  guides_ = std::move(guides);
}

ColumnSurvey survey_columns(const Design& design, const Engine& engine, const Executor& executor) {
  const Schedule schedule(design, design.columns);
  std::vector<ColumnSurvey> by_place(schedule.places());
  const std::vector<double> zeros(design.columns);
  ColumnSurvey total{zeros, zeros, std::vector<double>(packed_size(design.columns))};
  schedule.run(
      executor, [&](Block block, int place) { by_place[place] = engine.survey(design, block); },
      [&](int place) {
        const ColumnSurvey& own = by_place[place];
        for (int column = 0; column < design.columns; ++column) {
          total.lowest[column] = std::min(total.lowest[column], own.lowest[column]);
          total.highest[column] = std::max(total.highest[column], own.highest[column]);
        }
        add(own.products, total.products);
      });
  return total;
}

}  // namespace optant
