#pragma once

#include "core/draws/lane_draws.h"
#include "core/mixing/person_likelihood.h"

namespace optant::OPTANT_LEVEL {

// Finds each person's proposal for importance sampling. The model's draws are the pilot draws, and
// they fill one chunk or less, in whole batches.
class Adaptation {
 public:
  static void run(const Problem& problem, Block block, double* proposals) {
    Adaptation adaptation(problem);
    for (int person = block.first; person < block.last; ++person) {
      adaptation.fit(person, proposals + proposal_size(adaptation.dimensions_) * person);
    }
  }

 private:
  explicit Adaptation(const Problem& problem)
      : problem_(problem),
        model_(problem.model),
        pilot_spec_(model_.between),
        likelihood_(problem, Derivatives::kEachScore) {
    std::fill_n(pilot_spec_.shapes.begin(), dimensions_, Shape::kNormal);
  }

  void fit(int person, double* proposal) {
    likelihood_.set_person(person);
    unused_.grow_to(likelihood_.sum_count());
    fill_chunk(pilot_spec_, *problem_.between.uniforms, problem_.between.stream[person], 0, nullptr,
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
      check_in();
      for (int first = 0; first < owner->count_; first += kLanes) {
        owner->evaluate(owner->batch_at(first), z + first, loglik + first, gradient + first);
      }
    }
  };

  Vec* batch_at(int first) { return chunk_.data() + first / kLanes * stride_; }

  void evaluate(Vec* draw, const double* z, double* loglik, double* gradient) {
    const Shape* shapes = model_.between.shapes.data();
    for (int dimension = 0; dimension < dimensions_; ++dimension) {
      draw[dimension] = from_normal(shapes[dimension], load(z + dimension * count_));
    }
    store(likelihood_.log_likelihood(draw), loglik);
    likelihood_.add_derivatives(Vec{}, unused_.data());
    for (int dimension = 0; dimension < dimensions_; ++dimension) {
      store(likelihood_.by_draw()[dimension] *
                from_normal_slope(shapes[dimension], load(z + dimension * count_)),
            gradient + dimension * count_);
    }
  }

  const Problem& problem_;
  const Model& model_;
  int dimensions_ = model_.taste_dimensions;
  int count_ = model_.between.count;
  std::size_t stride_ = model_.between.dimensions() + 1;
  DrawSpec pilot_spec_;
  PersonLikelihood likelihood_;
  VecArray chunk_{stride_ * count_ / kLanes};
  VecArray unused_;
  std::vector<double> pilot_ = std::vector<double>(static_cast<std::size_t>(dimensions_) * count_);
};

}  // namespace optant::OPTANT_LEVEL
