#pragma once

#include "core/maps/make_map.h"
#include "core/mixing/part_product.h"
#include "core/mixing/within.h"

namespace optant::OPTANT_LEVEL {

// The steps of one draw: the likelihood of all that a person did, given a batch of draws between
// people. Whatever integrates over those draws is built on it. Its sums are those of PartProduct.
class PersonLikelihood {
 public:
  PersonLikelihood(const Problem& problem, Derivatives wanted)
      : parameters_(problem.model.parameters()),
        map_(make_map(problem)),
        direct_(problem, *map_, false, wanted) {
    if (direct_.parts().size() == problem.model.parts.size()) return;
    within_ = std::make_unique<WithinProduct>(problem, *map_, wanted);
  }

  [[nodiscard]] const CoefficientMap& map() const { return *map_; }

  // Of the parts in which nothing varies within a person.
  PartProduct& product() { return direct_; }

  void set_person(int person) {
    person_ = person;
    map_->set_person(person, 0);
    direct_.clear();
    for (const auto& part : direct_.parts()) {
      const int* first = part->spec.design->first_situation.data() + person;
      direct_.include(*part, first[0], first[1]);
    }
  }

  [[nodiscard]] std::size_t sum_count() const { return direct_.sum_count(); }

  OPTANT_INLINE Vec log_likelihood(const Vec* draw) {
    map_->set_between(draw);
    const Vec direct = direct_.log_probability(draw);
    return within_ == nullptr ? direct : direct + within_->log_probability(person_, draw);
  }

  // One of these two may follow it, as the constructor was told.
  OPTANT_INLINE void add_mean_score(Vec weight, Vec* sums) {
    direct_.add_mean_score(weight, sums);
    if (within_ != nullptr) add_scores(weight, within_->by_input.data(), sums);
  }
  void add_derivatives(Vec weight, Vec* sums) {
    direct_.differentiate(weight, sums);
    if (within_ != nullptr) join_within(weight, sums + parameters_);
    add_scores(weight, direct_.by_input(), sums);
  }

  // The batch's own derivatives, after add_derivatives().
  [[nodiscard]] const Vec* by_index() const { return direct_.by_index(); }
  const Vec* by_draw() { return direct_.by_input() + parameters_; }

  // Completes the sums of the scores, after the last batch.
  void finish(Vec* sums) { direct_.finish(sums); }

  [[nodiscard]] double least_loglik(int draws) const {
    double total = within_ == nullptr ? 0 : -HUGE_VAL;
    for (const auto& part : direct_.parts()) total += part->kernel->least_loglik(draws);
    return total;
  }

 private:
  OPTANT_INLINE void add_scores(Vec weight, const Vec* score, Vec* sums) const {
    for (int parameter = 0; parameter < parameters_; ++parameter) {
      sums[parameter] += weight * score[parameter];
    }
  }

  // Adds what h + s s' gains from the second of the two products.
  void join_within(Vec weight, Vec* second) {
    Vec* whole = direct_.by_input();
    const Vec* own = within_->by_input.data();
    for (std::size_t row = 0, cell = 0; cell < within_->hessian.size(); ++row) {
      for (std::size_t column = 0; column <= row; ++column, ++cell) {
        second[cell] += weight * (within_->hessian[cell] + whole[row] * own[column] +
                                  own[row] * (whole[column] + own[column]));
      }
    }
    for (std::size_t input = 0; input < within_->by_input.size(); ++input) {
      whole[input] += own[input];
    }
  }

  int parameters_;
  int person_ = 0;
  std::unique_ptr<CoefficientMap> map_;
  PartProduct direct_;
  std::unique_ptr<WithinProduct> within_;  // null if nothing varies within a person
};

}  // namespace optant::OPTANT_LEVEL
