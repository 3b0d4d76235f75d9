#pragma once

#include "core/draws/person_draws.h"
#include "core/mixing/tastes.h"
#include "core/utility/chain_rule.h"
#include "core/utility/lane_groups.h"

namespace optant::OPTANT_LEVEL {

// Finds each person's proposal for importance sampling. The model's draws are the pilot draws, and
// they fill one chunk or less, in whole batches.
template <class Kernel>
class Adaptation {
 public:
  static void run(const Problem& problem, Block block, double*& proposals) {
    Adaptation adaptation(problem);
    for (int person = block.first; person < block.last; ++person) {
      adaptation.fit(person, proposals + proposal_size(adaptation.dimensions_) * person);
    }
  }

 private:
  explicit Adaptation(const Problem& problem)
      : problem_(problem),
        model_(problem.model),
        pilot_spec_(model_.draws),
        kernel_(problem),
        tastes_(problem),
        rows_(problem.design, model_, problem.point, true) {
    std::fill_n(pilot_spec_.shapes.begin(), dimensions_, Shape::kNormal);
  }

  void fit(int person, double* proposal) {
    gather_person(problem_.design, person, rows_);
    kernel_.prepare(rows_);
    utility_.grow_to(rows_.rows());
    slope_.grow_to(rows_.rows());
    tastes_.set_person(person);
    fill_chunk(pilot_spec_, *problem_.uniforms, problem_.design.stream[person], 0, nullptr,
               chunk_.data());
    for (int first = 0; first < count_; first += kLanes) {
      for (int dimension = 0; dimension < dimensions_; ++dimension) {
        store(batch_at(first)[dimension], pilot_.data() + dimension * count_ + first);
      }
    }
    fit_proposal(dimensions_, count_, pilot_.data(), Evaluator{this}, proposal);
  }

  struct Evaluator {
    Adaptation* owner;
    void operator()(const double* z, double* loglik, double* gradient) const {
      for (int first = 0; first < owner->count_; first += kLanes) {
        owner->evaluate(owner->batch_at(first), z + first, loglik + first, gradient + first);
      }
    }
  };

  Vec* batch_at(int first) { return chunk_.data() + first / kLanes * stride_; }

  void evaluate(Vec* draw, const double* z, double* loglik, double* gradient) {
    const Shape* shapes = model_.draws.shapes.data();
    for (int dimension = 0; dimension < dimensions_; ++dimension) {
      draw[dimension] = from_normal(shapes[dimension], load(z + dimension * count_));
    }
    tastes_.set_draw(draw);
    if constexpr (Kernel::kSimulates) kernel_.set_draw(draw + dimensions_);
    compute_utility(model_, tastes_.coefficient(), rows_, utility_.data());
    by_slot_.set_to_zero();
    store(kernel_.log_probability(rows_, utility_.data(), slope_.data(),
                                  by_slot_.data() + model_.first_kernel_slot()),
          loglik);
    add_rows(rows_, 0, rows_.rows(), slope_.data(), by_slot_.data());
    tastes_.pull_back(tastes_.all_columns(), by_slot_.data());
    tastes_.pull_back_to_draw(by_slot_.data(), draw);
    for (int dimension = 0; dimension < dimensions_; ++dimension) {
      store(draw[dimension] * from_normal_slope(shapes[dimension], load(z + dimension * count_)),
            gradient + dimension * count_);
    }
  }

  const Problem& problem_;
  const Model& model_;
  int dimensions_ = model_.taste_dimensions();
  int count_ = model_.draws.count;
  std::size_t stride_ = model_.draws.dimensions() + 1;
  DrawSpec pilot_spec_;
  Kernel kernel_;
  Tastes tastes_;
  LaneRows rows_;
  VecArray chunk_{stride_ * count_ / kLanes};
  VecArray by_slot_{static_cast<std::size_t>(model_.slots())};
  VecArray utility_;
  VecArray slope_;
  std::vector<double> pilot_ = std::vector<double>(static_cast<std::size_t>(dimensions_) * count_);
};

}  // namespace optant::OPTANT_LEVEL
