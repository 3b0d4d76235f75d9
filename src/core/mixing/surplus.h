#pragma once

#include "core/draws/lane_draws.h"
#include "core/mixing/demand_part.h"
#include "core/mixing/demand_query.h"

namespace optant::OPTANT_LEVEL {

// A logit's gain in surplus, and its derivatives. For each draw the gain is the change in the
// log-sum, over the utility of money (Train 2009, section 3.5). A log-sum's derivative by a row's
// utility is the row's probability.
class LogitSurplus {
 public:
  // Adds the weighted sum of the situations' gains, and then its derivatives by the parameters.
  static void run(const Problem& before, Block block, const SurplusQuery& query, double* sums) {
    LogitSurplus surplus(before, query);
    const Design& design = *before.model.parts[0].design;
    for (int unit = block.first; unit < block.last; ++unit) {
      if (before.model.is_mixed) {
        surplus.add_person(unit, design.first_situation[unit], design.first_situation[unit + 1]);
      } else {
        surplus.add_situation(design.lane_order[unit]);
      }
    }
    for (std::size_t at = 0; at < surplus.sums_.size(); ++at) sums[at] += sum(surplus.sums_[at]);
  }

 private:
  LogitSurplus(const Problem& before, const SurplusQuery& query)
      : model_(before.model),
        rise_(query.rise),
        weight_(before.weight(model_.parts[0])),
        before_(before, model_.parts[0]),
        after_(*query.after, query.after->model.parts[0]),
        dearer_(*query.dearer, query.dearer->model.parts[0]),
        sums_(1 + model_.parameters()),
        by_coefficient_(model_.map.coefficients()),
        by_input_(model_.parameters() + model_.taste_dimensions) {
    if (!before_.part.kernel->predicts_logit() || model_.parts[0].is_within) {
      throw std::invalid_argument("this model's surplus has no derivatives");
    }
    if (model_.is_mixed) draws_ = std::make_unique<LaneDraws>(before.between);
  }

  // The scenarios may offer different alternatives, so every lane holds the same situation.
  void add_situation(int situation) {
    LaneIndex lanes;
    lanes.fill(situation);
    for (DemandPart* own : {&before_, &after_, &dearer_}) own->take(lanes);
    add_gains(situation, splat(1.0 / kLanes));
  }

  void add_person(int person, int first, int last) {
    for (DemandPart* own : {&before_, &after_, &dearer_}) {
      own->map->set_person(person, 0);
      own->part.hold(first, last, own->map->coefficient());
    }
    for (int batch = 0; batch < draws_->batches(); ++batch) {
      const Vec* draw = draws_->batch(person, batch);
      for (DemandPart* own : {&before_, &after_, &dearer_}) {
        own->map->set_between(draw);
        own->part.set_draw(own->map->coefficient(), draw);
      }
      add_gains(first, exp_or_zero(draw[model_.between.dimensions()]));
    }
  }

  void add_gains(int first, Vec draw_weight) {
    const int situations = before_.part.rows.situations();
    logsums_.grow_to(2 * static_cast<std::size_t>(situations));
    const Vec* old_probability = before_.predict(logsums_.data());
    const Vec* new_probability = after_.predict(logsums_.data() + situations);
    for (int situation = 0; situation < situations; ++situation) {
      const int row = before_.part.rows.first_row[situation];
      const Vec loss = before_.part.utility.values()[row] - dearer_.part.utility.values()[row];
      const Vec change = logsums_[situations + situation] - logsums_[situation];
      const Vec per_loss = change != 0 ? 1 / loss : Vec{};
      const Vec in_money = draw_weight * weight_[first + situation] * rise_ * per_loss;
      const Vec gain = in_money * change;
      sums_[0] += gain;
      add_mean(after_, situation, in_money, new_probability);
      add_mean(before_, situation, -in_money, old_probability);
      before_.add_row(row, -gain * per_loss, before_.part.by_slot.data());
      dearer_.add_row(row, gain * per_loss, dearer_.part.by_slot.data());
    }
    for (DemandPart* own : {&before_, &after_, &dearer_}) {
      by_coefficient_.set_to_zero();
      move_gradient(own->part.spec, own->part.by_slot.data(), by_coefficient_.data());
      own->map->pull_back(by_coefficient_.data(), by_input_.data());
      for (std::size_t at = 1; at < sums_.size(); ++at) sums_[at] += by_input_[at - 1];
    }
  }

  static void add_mean(DemandPart& own, int situation, Vec amount, const Vec* probability) {
    const int* first_row = own.part.rows.first_row.data() + situation;
    for (int row = first_row[0]; row < first_row[1]; ++row) {
      own.add_row(row, amount * probability[row], own.part.by_slot.data());
    }
  }

  const Model& model_;
  double rise_;
  const double* weight_;
  DemandPart before_;
  DemandPart after_;
  DemandPart dearer_;
  std::unique_ptr<LaneDraws> draws_;  // null without mixing
  VecArray sums_;
  VecArray logsums_;
  VecArray by_coefficient_;
  VecArray by_input_;
};

}  // namespace optant::OPTANT_LEVEL
