#pragma once

// Coefficients that vary within a person. The lanes hold draws between
// people, and every lane goes through the same draws of each situation. A situation's derivatives
// are averages over those, just as a person's are in continuous.h.
#include "core/draws/lane_draws.h"
#include "core/mixing/part_product.h"

namespace optant::OPTANT_LEVEL {

// Hands out a situation's own draws one at a time, in every lane.
class WithinDraws {
 public:
  explicit WithinDraws(const Problem& problem)
      : draws_(problem.within), draw_(problem.model.within.dimensions() + 1) {}

  // Sets the map to a draw, and returns the draw's log weight. Ask for them in order.
  Vec set(int stream, int draw, CoefficientMap& map) {
    if (draw % kLanes == 0) batch_ = draws_.batch(stream, draw / kLanes);
    for (std::size_t place = 0; place < draw_.size(); ++place) {
      draw_[place] = splat(batch_[place][draw % kLanes]);
    }
    map.set_within(draw_.data());
    return draw_[draw_.size() - 1];
  }

 private:
  LaneDraws draws_;
  const Vec* batch_ = nullptr;
  VecArray draw_;
};

// The product over a person's situations of the average over each one's draws.
class WithinProduct {
 public:
  WithinProduct(const Problem& problem, CoefficientMap& map, Derivatives wanted)
      : map_(map),
        count_(problem.model.within.count),
        parameters_(problem.model.parameters()),
        product_(problem, map, true, std::max(wanted, Derivatives::kEachScore)),
        draws_(problem),
        next_(product_.parts().size()),
        sums_(parameters_ + product_.cells() + problem.model.taste_dimensions),
        by_input(parameters_ + problem.model.taste_dimensions),
        hessian(product_.cells()) {}

  // At the map's present draw between people. Sets `by_input` and `hessian`.
  Vec log_probability(int person, const Vec* between) {
    by_input.set_to_zero();
    hessian.set_to_zero();
    for (std::size_t part = 0; part < next_.size(); ++part) {
      next_[part] = design(part).first_situation[person];
    }
    Vec total{};
    for (int stream = take_situation(person); stream != kNone; stream = take_situation(person)) {
      total += average(stream, between);
    }
    return total;
  }

 private:
  static constexpr int kNone = std::numeric_limits<int>::max();
  static constexpr double kHeadroom = 50;

  [[nodiscard]] const Design& design(std::size_t part) const {
    return *product_.parts()[part]->spec.design;
  }

  [[nodiscard]] int next_stream(std::size_t part, int person) const {
    const bool is_done = next_[part] == design(part).first_situation[person + 1];
    return is_done ? kNone : design(part).stream[next_[part]];
  }

  // Fills the product with what each part has of the person's next situation; returns its stream.
  int take_situation(int person) {
    int stream = kNone;
    for (std::size_t part = 0; part < next_.size(); ++part) {
      stream = std::min(stream, next_stream(part, person));
    }
    product_.clear();
    for (std::size_t part = 0; stream != kNone && part < next_.size(); ++part) {
      const int first = next_[part];
      while (next_stream(part, person) == stream) ++next_[part];
      product_.include(*product_.parts()[part], first, next_[part]);
    }
    return stream;
  }

  // As in DrawAverage, weights are relative to a reference that rises; here each lane has its own.
  Vec average(int stream, const Vec* between) {
    sums_.set_to_zero();
    Vec reference = splat(-std::numeric_limits<double>::max());
    Vec total{};
    for (int draw = 0; draw < count_; ++draw) {
      Vec log_weight = draws_.set(stream, draw, map_);
      log_weight += product_.log_probability(between);
      if (any_above(log_weight - reference, kHeadroom)) {
        const Vec raised = max(log_weight, reference);
        const Vec shrink = exp_or_zero(reference - raised);
        for (std::size_t index = 0; index < sums_.size(); ++index) sums_[index] *= shrink;
        total *= shrink;
        reference = raised;
      }
      const Vec weight = exp_or_zero(log_weight - reference);
      total += weight;
      product_.differentiate(weight, sums_.data());
      for (std::size_t input = 0; input < by_input.size(); ++input) {
        input_sum(input) += weight * product_.by_input()[input];
      }
    }
    add_derivatives(total > 0 ? 1 / total : Vec{});
    return total > 0 ? reference + log(total) : splat(-HUGE_VAL);
  }

  // The sums by the draw between people come after the product's.
  Vec& input_sum(std::size_t input) {
    return sums_[input < parameters_ ? input : input + hessian.size()];
  }

  void add_derivatives(Vec normaliser) {
    for (std::size_t index = 0; index < sums_.size(); ++index) sums_[index] *= normaliser;
    for (std::size_t input = 0; input < by_input.size(); ++input)
      by_input[input] += input_sum(input);
    for (std::size_t row = 0, cell = 0; cell < hessian.size(); ++row) {
      for (std::size_t column = 0; column <= row; ++column, ++cell) {
        hessian[cell] += sums_[parameters_ + cell] - sums_[row] * sums_[column];
      }
    }
  }

  CoefficientMap& map_;
  int count_;
  std::size_t parameters_;
  PartProduct product_;
  WithinDraws draws_;
  std::vector<int> next_;  // by part: its first situation that is still to come
  VecArray sums_;

 public:
  VecArray by_input;
  VecArray hessian;  // packed; empty unless it is wanted
};

}  // namespace optant::OPTANT_LEVEL
