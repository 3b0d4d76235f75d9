#pragma once

// Tastes with a continuous distribution (Train 2009, chapter 6). Draws go in the lanes.
//
// A person's likelihood is a weighted sum over draws of the product of their probabilities. With
// E for the average over draws by their shares of that sum, and s and h for a draw's score and
// Hessian, the person's score is E[s] and their Hessian E[h + s s'] - E[s] E[s]'.
//
// *Steady* scores take the control variates of control_variates.h, and have no Hessian; but see
// normal_tastes.h.
#include "core/draws/draw_average.h"
#include "core/draws/lane_draws.h"
#include "core/mixing/control_variates.h"
#include "core/mixing/normal_tastes.h"

namespace optant::OPTANT_LEVEL {

class ContinuousMixing {
 public:
  static void run(const Problem& problem, Block block, const ByUnit& by_unit, Sums& sums) {
    if (problem.model.between.by_cumulants) return NormalMixing::run(problem, block, by_unit, sums);
    ContinuousMixing mixing(problem, !sums.hessian.empty());
    for (int person = block.first; person < block.last; ++person) {
      mixing.integrate(person);
      mixing.finish(person, by_unit, sums);
    }
  }

 private:
  ContinuousMixing(const Problem& problem, bool with_hessian)
      : problem_(problem),
        model_(problem.model),
        is_steady_(model_.between.is_steady),
        wanted_(with_hessian ? Derivatives::kHessian
                : is_steady_ ? Derivatives::kEachScore
                             : Derivatives::kMeanScore),
        layout_(model_),
        first_score_(is_steady_ ? layout_.size() : 0),
        likelihood_(problem, wanted_),
        draws_(problem.between),
        values_(is_steady_ ? layout_.values() : 0),
        means_(first_score_ + model_.parameters()),
        hessian_(with_hessian ? packed_size(model_.parameters()) : 0),
        distrust_(is_steady_ ? distrust_of_gradients(model_, problem.point.parameters) : 0) {
    if (is_steady_ && with_hessian) throw std::invalid_argument("steady draws have no Hessian");
  }

  void integrate(int person) {
    likelihood_.set_person(person);
    average_.restart(first_score_ + likelihood_.sum_count());
    Vec* sums = average_.sums.data() + first_score_;
    const int log_weight = model_.between.dimensions();
    for (int batch = 0, batches = draws_.batches(); batch < batches; ++batch) {
      const Vec* draw = draws_.batch(person, batch);
      const Vec weight = average_.weigh(likelihood_.log_likelihood(draw) + draw[log_weight]);
      if (wanted_ == Derivatives::kMeanScore) {
        likelihood_.add_mean_score(weight, sums);
        continue;
      }
      likelihood_.add_derivatives(weight, sums);
      if (is_steady_) add_moments(weight, draw);
    }
    likelihood_.finish(sums);
  }

  void add_moments(Vec weight, const Vec* draw) {
    Vec* values = values_.data();
    for (int index = 0; index < layout_.indices; ++index) {
      values[index] = likelihood_.by_index()[index];
    }
    Vec* pull = values + layout_.pull();
    for (int dimension = 0; dimension < layout_.dimensions; ++dimension) {
      const Shape shape = model_.between.shapes[dimension];
      const Vec z = to_normal(shape, draw[dimension]);
      const Vec slope = from_normal_slope(shape, z);
      values[layout_.by_z() + dimension] = likelihood_.by_draw()[dimension] * slope;
      pull[dimension] = values[layout_.by_z() + dimension] - z;
      values[layout_.draw() + dimension] = draw[dimension];
      values[layout_.draw_slope() + dimension] = slope;
    }
    Vec* sums = average_.sums.data();
    for (int row = 0; row <= 2 * layout_.dimensions; ++row) {
      const Vec weighted = row == 0 ? weight : weight * pull[row - 1];
      for (int value = 0; value < layout_.values(); ++value) *sums++ += weighted * values[value];
    }
  }

  void finish(int person, const ByUnit& by_unit, Sums& sums) {
    const double normaliser = average_.normaliser();
    for (std::size_t index = 0; index < means_.size(); ++index) {
      means_[index] = normaliser * sum(average_.sums[index]);
    }
    double* score = means_.data() + first_score_;
    if (is_steady_) steady_scores(model_, person, distrust_, means_.data(), score);
    const Vec* second = average_.sums.data() + means_.size();
    for (std::size_t parameter = 0, cell = 0; cell < hessian_.size(); ++parameter) {
      for (std::size_t other = 0; other <= parameter; ++other, ++cell) {
        hessian_[cell] = normaliser * sum(second[cell]) - score[parameter] * score[other];
      }
    }
    const double loglik =
        std::max(average_.log_total(), likelihood_.least_loglik(model_.between.count));
    add_person(problem_, person, loglik, score, hessian_.data(), by_unit, sums);
  }

  const Problem& problem_;
  const Model& model_;
  bool is_steady_;
  Derivatives wanted_;
  MomentLayout layout_;
  std::size_t first_score_;  // the likelihood's sums follow any moments
  PersonLikelihood likelihood_;
  LaneDraws draws_;
  DrawAverage average_;
  VecArray values_;
  std::vector<double> means_;
  std::vector<double> hessian_;
  double distrust_;
};

}  // namespace optant::OPTANT_LEVEL
