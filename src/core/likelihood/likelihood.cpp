#include "core/likelihood/likelihood.h"

#include <utility>
#include <vector>

#include "core/data/large_array.h"

namespace optant {
namespace {

Eigen::Map<const Eigen::VectorXd> as_vector(const std::vector<double>& values) {
  return {values.data(), static_cast<Eigen::Index>(values.size())};
}

Eigen::VectorXd packed_zeros(int order) {
  return Eigen::VectorXd::Zero(static_cast<Eigen::Index>(packed_size(order)));
}

Eigen::MatrixXd unpack(const Eigen::VectorXd& packed, int order) {
  Eigen::MatrixXd matrix(order, order);
  const double* next = packed.data();
  for (int row = 0; row < order; ++row) {
    for (int column = 0; column <= row; ++column, ++next) {
      matrix(row, column) = matrix(column, row) = *next;
    }
  }
  return matrix;
}

}  // namespace

Likelihood::Likelihood(std::shared_ptr<const Design> design, Model model, const Engine& engine,
                       double cache_bytes, const Executor& executor)
    : design_(std::move(design)),
      model_(std::move(model)),
      engine_(engine),
      schedule_(*design_, model_.is_mixed() ? model_.draws.count : 0, model_.parameters()) {
  if (!model_.is_mixed()) return;
  uniforms_ = make_uniform_draws(model_.draws);
  cache_draws(cache_bytes, executor);
}

void Likelihood::cache_draws(double cache_bytes, const Executor& executor) {
  const std::size_t per_person = values_per_person(model_.draws, engine_.lanes);
  const std::size_t values = per_person * design_->people();
  const std::size_t bytes = values * sizeof(double);
  if (static_cast<double>(bytes) > cache_bytes) return;

  cache_memory_ = make_large_array(values + engine_.lanes);
  const std::size_t alignment = engine_.lanes * sizeof(double);
  void* start = cache_memory_.get();
  std::size_t space = bytes + alignment;
  cached_draws_ = static_cast<double*>(std::align(alignment, bytes, start, space));
  schedule_.run(executor, [&](Block block, int /*place*/) {
    for (int person = block.first; person < block.last; ++person) {
      engine_.fill_draws(model_.draws, *uniforms_, design_->stream[person],
                         model_.draws.proposal(person), cached_draws_ + per_person * person);
    }
  });
}

Problem Likelihood::problem_at(const Point& point) const {
  return {*design_, model_, point, uniforms_.get(), cached_draws_};
}

Evaluation Likelihood::evaluate(const Point& point, bool with_hessian, double* scores,
                                double* unit_loglik, const Executor& executor) const {
  const int parameters = model_.parameters();
  const Problem problem = problem_at(point);
  std::vector<BlockSums> sums(schedule_.places());
  Evaluation total;
  total.gradient = Eigen::VectorXd::Zero(parameters);
  Eigen::VectorXd outer = packed_zeros(parameters);
  Eigen::VectorXd hessian = packed_zeros(with_hessian ? parameters : 0);

  schedule_.run(
      executor,
      [&](Block block, int place) {
        BlockSums block_sums;
        block_sums.gradient.resize(parameters);
        block_sums.outer.resize(outer.size());
        block_sums.hessian.resize(hessian.size());
        block_sums.scores = scores;
        block_sums.unit_loglik = unit_loglik;
        engine_.evaluate(problem, block, block_sums);
        sums[place] = std::move(block_sums);
      },
      [&](int place) {
        total.loglik += sums[place].loglik;
        total.gradient += as_vector(sums[place].gradient);
        outer += as_vector(sums[place].outer);
        hessian += as_vector(sums[place].hessian);
      });
  total.outer = unpack(outer, parameters);
  if (with_hessian) total.hessian = unpack(hessian, parameters);
  return total;
}

void Likelihood::predict(const Point& point, const Predictions& out,
                         const Executor& executor) const {
  const Problem problem = problem_at(point);
  schedule_.run(executor,
                [&](Block block, int /*place*/) { engine_.predict(problem, block, out); });
}

void Likelihood::condition(const Point& point, const Conditionals& out,
                           const Executor& executor) const {
  const Problem problem = problem_at(point);
  schedule_.run(executor,
                [&](Block block, int /*place*/) { engine_.condition(problem, block, out); });
}

void Likelihood::adapt(const Point& point, double* proposals, const Executor& executor) const {
  const Problem problem = problem_at(point);
  schedule_.run(executor,
                [&](Block block, int /*place*/) { engine_.adapt(problem, block, proposals); });
}

Eigen::MatrixXd Likelihood::respond(const Point& point, int alternatives, const double* change,
                                    const Executor& executor) const {
  const Problem problem = problem_at(point);
  const Schedule schedule(*design_, 0, alternatives);
  std::vector<Responses> parts(schedule.places(), {alternatives, change, {}});
  Eigen::MatrixXd total = Eigen::MatrixXd::Zero(alternatives, alternatives + 1);
  schedule.run(
      executor, [&](Block block, int place) { engine_.respond(problem, block, parts[place]); },
      [&](int place) {
        Eigen::Map<Eigen::VectorXd>(total.data(), total.size()) += as_vector(parts[place].sums);
      });
  return total;
}

Survey survey_columns(const Design& design, const Engine& engine, const Executor& executor) {
  const Schedule schedule(design, 0, design.columns);
  std::vector<ColumnSurvey> parts(schedule.places());
  Survey total{Eigen::VectorXd::Zero(design.columns), Eigen::VectorXd::Zero(design.columns), {}};
  Eigen::VectorXd products = packed_zeros(design.columns);
  schedule.run(
      executor, [&](Block block, int place) { parts[place] = engine.survey(design, block); },
      [&](int place) {
        total.lowest = total.lowest.cwiseMin(as_vector(parts[place].lowest));
        total.highest = total.highest.cwiseMax(as_vector(parts[place].highest));
        products += as_vector(parts[place].products);
      });
  total.products = unpack(products, design.columns);
  return total;
}

}  // namespace optant
