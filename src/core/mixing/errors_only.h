#pragma once

// A model that draws nothing but its kernel's errors. Utilities are the same in every draw, so the
// kernel averages over a person's draws itself, and derivatives are carried back once a person.
#include "core/maps/make_map.h"
#include "core/mixing/lane_part.h"
#include "core/mixing/results.h"

namespace optant::OPTANT_LEVEL {

class ErrorsOnly {
 public:
  // Returns false, and does nothing, if the model or its kernel is of another kind.
  static bool run(const Problem& problem, Block block, const ByUnit& by_unit, Sums& sums) {
    if (!problem.model.draws_only_errors()) return false;
    ErrorsOnly mixing(problem, !sums.hessian.empty());
    if (!mixing.part_.kernel->can_average()) return false;
    mixing.add(block, by_unit, sums);
    return true;
  }

  static void find_guides(const Problem& problem, Block block, std::vector<double>* guides) {
    ErrorsOnly mixing(problem, false);
    LanePart& part = mixing.part_;
    for (int person = block.first; person < block.last; ++person) {
      mixing.set_person(person, nullptr);
      guides[person] = part.kernel->find_guide(part.rows, part.utility.values());
    }
  }

 private:
  ErrorsOnly(const Problem& problem, bool with_hessian)
      : problem_(problem),
        model_(problem.model),
        map_(make_map(problem)),
        part_(problem, model_.parts[0], *map_,
              with_hessian ? LanePart::Use::kHessian : LanePart::Use::kGradient),
        draws_(problem.between),
        by_coefficient_(model_.map.coefficients()),
        total_by_coefficient_(model_.map.coefficients()),
        score_(model_.parameters()) {}

  void set_person(int person, const double* guide) {
    const int* first = part_.spec.design->first_situation.data() + person;
    map_->set_person(person, 0);
    part_.kernel->set_all_draws({&draws_, person, guide, part_.curvature != nullptr});
    part_.hold(first[0], first[1], map_->coefficient());
    part_.utility.update(map_->coefficient());
  }

  void add(Block block, const ByUnit& by_unit, Sums& sums) {
    const int parameters = model_.parameters();
    // The scores' products take a person in each lane.
    OuterSum outer(parameters, parameters);
    VecArray scores(parameters);
    Vec weights{};
    for (int person = block.first; person < block.last; ++person) {
      const double weight = problem_.weight_of(person);
      const double loglik = differentiate(person, weight);
      sums.loglik += weight * loglik;
      if (by_unit.loglik != nullptr) by_unit.loglik[person] = loglik;
      const int lane = (person - block.first) % kLanes;
      weights[lane] = weight;
      for (int parameter = 0; parameter < parameters; ++parameter) {
        const double score = score_[parameter][0];
        scores[parameter][lane] = score;
        sums.gradient[parameter] += weight * score;
        if (by_unit.scores == nullptr) continue;
        by_unit.scores[static_cast<std::size_t>(parameter) * model_.people() + person] = score;
      }
      if (lane + 1 < kLanes && person + 1 < block.last) continue;
      outer.add(weights, parameters, nullptr, scores.data());
      weights = Vec{};
    }
    sum_each(outer.packed(), sums.outer);
    if (part_.curvature != nullptr) finish_hessian(sums.hessian);
  }

  // Returns a person's log-likelihood, and sets `score_`.
  double differentiate(int person, double weight) {
    set_person(person, problem_.guides != nullptr ? problem_.guides[person].data() : nullptr);
    const double loglik = part_.log_probability()[0];
    part_.add_gradient();
    by_coefficient_.set_to_zero();
    move_gradient(part_.spec, part_.by_slot.data(), by_coefficient_.data());
    if (part_.curvature != nullptr) {
      part_.add_hessian(splat(weight));
      for (std::size_t index = 0; index < by_coefficient_.size(); ++index) {
        total_by_coefficient_[index] += weight * by_coefficient_[index];
      }
    }
    map_->pull_back(by_coefficient_.data(), score_.data());
    return loglik;
  }

  void finish_hessian(std::vector<double>& hessian) {
    if (model_.map.traits > 0) throw std::invalid_argument("this Hessian needs one map for all");
    VecArray by_coefficients(packed_size(model_.map.coefficients()));
    VecArray by_parameters(hessian.size());
    move_matrix(part_.spec, part_.curvature->packed().data(), by_coefficients.data());
    map_->add_hessian(splat(1), total_by_coefficient_.data(), by_coefficients.data(),
                      by_parameters.data());
    for (std::size_t cell = 0; cell < hessian.size(); ++cell)
      hessian[cell] = by_parameters[cell][0];
  }

  const Problem& problem_;
  const Model& model_;
  std::unique_ptr<CoefficientMap> map_;
  LanePart part_;
  LaneDraws draws_;
  // All lanes of these are equal.
  VecArray by_coefficient_;
  VecArray total_by_coefficient_;
  VecArray score_;
};

}  // namespace optant::OPTANT_LEVEL
