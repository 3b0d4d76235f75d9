#include <algorithm>
#include <functional>
#include <stdexcept>

#include "core/engine/likelihood.h"

namespace optant {
namespace {

constexpr int kFiguresInTask = 256;

std::vector<double> sum_numbers(const Model& model, std::size_t numbers, const Executor& executor,
                                const std::function<void(Block, double*)>& work) {
  const Schedule schedule(model, model.parts[0], numbers);
  std::vector<std::vector<double>> by_place(schedule.places());
  std::vector<double> total(numbers);
  schedule.run(
      executor,
      [&](Block block, int place) {
        by_place[place].assign(numbers, 0);
        work(block, by_place[place].data());
      },
      [&](int place) {
        for (std::size_t at = 0; at < numbers; ++at) total[at] += by_place[place][at];
      });
  return total;
}

}  // namespace

void Likelihood::demand(const Point& point, DemandQuery query, Axes axes, double* out,
                        const Executor& executor) const {
  if (query.later != nullptr && model_.is_mixed) {
    throw std::invalid_argument("a change in utility differs between draws");
  }
  const Problem problem = problem_at(point);
  const Part& part = model_.parts[0];
  if (axes.count > 0) query.inputs = model_.is_mixed ? model_.parameters() : part.slots();
  query.target_of.assign(query.cells, DemandQuery::kNoTarget);
  for (std::size_t target = 0; target < query.targets.size(); ++target) {
    query.target_of.at(query.targets[target]) = static_cast<int>(target);
  }

  const std::vector<double> total = sum_numbers(
      model_, query.figures() * query.width(), executor,
      [&](Block block, double* sums) { engine_.add_demand(problem, part, block, query, sums); });

  const int figures = static_cast<int>(query.figures());
  executor.run((figures + kFiguresInTask - 1) / kFiguresInTask, [&](int task) {
    const Block own{task * kFiguresInTask, std::min((task + 1) * kFiguresInTask, figures)};
    engine_.project_demand(problem, part, own, query, total.data(), axes, out);
  });
}

std::vector<double> Likelihood::surplus(const Point& point, const SurplusQuery& query,
                                        const Executor& executor) const {
  const Problem problem = problem_at(point);
  return sum_numbers(model_, 1 + model_.parameters(), executor, [&](Block block, double* sums) {
    engine_.add_surplus(problem, block, query, sums);
  });
}

}  // namespace optant
