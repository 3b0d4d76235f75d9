#pragma once

#include "core/draws/lane_draws.h"
#include "core/mixing/refinement.h"

namespace optant::OPTANT_LEVEL {

// Finds each person's proposal for importance sampling. The model's draws are the pilot draws, and
// they fill one chunk or less, in whole batches. If the model has proposals, they are refined.
class Adaptation {
 public:
  static void run(const Problem& problem, Block block, double* proposals) {
    if (problem.model.between.adapted > 0) return refine_proposals(problem, block, proposals);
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
    sums_.set_to_zero();
    for (int batch = 0; batch < batches_; ++batch) add_moments(pilot(batch), pilot(batch));
    average_moments(pilot_moments_.data());
    fit_proposal(dimensions_, pilot_moments_.data(), Evaluator{this}, proposal);
  }

  struct Evaluator {
    Adaptation* owner;
    double operator()(const double* mean, const double* factor, double* moments) const {
      return owner->evaluate(mean, factor, moments);
    }
  };

  [[nodiscard]] const Vec* pilot(int batch) const { return chunk_.data() + batch * stride_; }

  double evaluate(const double* mean, const double* factor, double* moments) {
    check_in();
    const Shape* shapes = model_.between.shapes.data();
    Vec* draw = draw_.data();
    Vec* slope = slope_.data();
    Vec loglik{};
    sums_.set_to_zero();
    for (int batch = 0; batch < batches_; ++batch) {
      const Vec* standard = pilot(batch);
      for (std::size_t place = dimensions_; place < stride_; ++place) draw[place] = standard[place];
      for (int row = 0; row < dimensions_; ++row) {
        Vec z = splat(mean[row]);
        for (int column = 0; column <= row; ++column) {
          z += factor[column * dimensions_ + row] * standard[column];
        }
        draw[row] = from_normal(shapes[row], z);
        slope[row] = from_normal_slope(shapes[row], z);
      }
      loglik += likelihood_.log_likelihood(draw);
      likelihood_.add_derivatives(Vec{}, unused_.data());
      for (int row = 0; row < dimensions_; ++row) slope[row] *= likelihood_.by_draw()[row];
      add_moments(standard, slope);
    }
    average_moments(moments);
    return sum(loglik) / model_.between.count;
  }

  void add_moments(const Vec* standard, const Vec* values) {
    Vec* line = sums_.data();
    for (int column = 0, count = dimensions_; column < count; ++column, line += count + 1) {
      const Vec value = values[column];
      for (int row = 0; row < count; ++row) line[row] += value * standard[row];
      line[count] += value;
    }
  }

  void average_moments(double* moments) const {
    for (std::size_t cell = 0; cell < sums_.size(); ++cell) {
      moments[cell] = sum(sums_[cell]) / model_.between.count;
    }
  }

  const Problem& problem_;
  const Model& model_;
  int dimensions_ = model_.taste_dimensions;
  int batches_ = model_.between.count / kLanes;
  std::size_t stride_ = model_.between.dimensions() + 1;
  DrawSpec pilot_spec_;
  PersonLikelihood likelihood_;
  VecArray chunk_{stride_ * batches_};
  VecArray draw_{stride_};
  VecArray slope_{stride_};
  VecArray sums_{static_cast<std::size_t>(dimensions_) * (dimensions_ + 1)};
  VecArray unused_;
  std::vector<double> pilot_moments_ = std::vector<double>(sums_.size());
};

}  // namespace optant::OPTANT_LEVEL
