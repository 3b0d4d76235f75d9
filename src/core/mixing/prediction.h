#pragma once

#include "core/draws/draw_average.h"
#include "core/draws/lane_draws.h"
#include "core/maps/make_map.h"
#include "core/mixing/lane_part.h"
#include "core/mixing/results.h"
#include "core/mixing/within.h"
#include "core/utility/lane_groups.h"

namespace optant::OPTANT_LEVEL {

// Probabilities, utilities and log-sums of every row of a part; under mixing, their means over the
// draws.
//
// A run's *results* are its rows' probabilities, their utilities, and the kernel's summary of each
// situation. A brief prediction keeps only the first of these.
class Predictor {
 public:
  static void run(const Problem& problem, const Part& part, Block block, const Predictions& out) {
    Predictor predictor(problem, part, out);
    if (!problem.model.is_mixed) return predictor.predict_in_groups(block);
    for (int person = block.first; person < block.last; ++person) predictor.predict_person(person);
  }

 private:
  Predictor(const Problem& problem, const Part& part, const Predictions& out)
      : model_(problem.model),
        design_(*part.design),
        out_(out),
        summary_size_(1 + part.kernel.extras),
        map_(make_map(problem)),
        part_(problem, part, *map_, LanePart::Use::kPrediction),
        draws_(problem.between),
        within_(part.is_within ? std::make_unique<WithinDraws>(problem) : nullptr) {}

  [[nodiscard]] bool is_brief() const { return out_.utility == nullptr; }
  [[nodiscard]] std::size_t rows() const { return part_.rows.rows(); }

  void make_room() {
    plain_.resize(is_brief() ? rows() : 2 * rows() + part_.rows.situations() * summary_size_);
    results_.grow_to(plain_.size());
  }

  OPTANT_INLINE void compute(Vec* results) {
    const Vec* utility = part_.utility.values();
    part_.kernel->predict(part_.rows, utility, results,
                          is_brief() ? nullptr : results + 2 * rows());
    for (std::size_t row = 0; !is_brief() && row < rows(); ++row) {
      results[rows() + row] = utility[row];
    }
  }

  void predict_in_groups(Block block) {
    for (LaneGroups groups(design_, block, part_.kernel->reads_labels());
         groups.next(part_.rows);) {
      part_.prepare();
      part_.utility.compute();
      make_room();
      compute(results_.data());
      for (int lane = 0; lane < groups.filled; ++lane) {
        for (std::size_t index = 0; index < plain_.size(); ++index) {
          plain_[index] = results_[index][lane];
        }
        write(groups.situation[lane]);
      }
    }
  }

  // Situations with draws of their own are taken one at a time.
  void predict_person(int person) {
    map_->set_person(person, 0);
    const int last = design_.first_situation[person + 1];
    const int step = within_ == nullptr ? last - design_.first_situation[person] : 1;
    for (int first = design_.first_situation[person]; first < last; first += step) {
      average_run(person, first, first + step);
    }
  }

  void average_run(int person, int first, int last) {
    part_.hold(first, last, map_->coefficient());
    make_room();
    const std::size_t count = plain_.size();
    average_.restart(count);
    Vec* sums = average_.sums.data();
    Vec* results = results_.data();
    for (int batch = 0; batch < draws_.batches(); ++batch) {
      const Vec* draw = draws_.batch(person, batch);
      map_->set_between(draw);
      if (within_ != nullptr) {
        average_within(first, draw);
      } else {
        part_.set_draw(map_->coefficient(), draw);
        compute(results);
      }
      const Vec loglik =
          out_.draw_loglik == nullptr ? Vec{} : draws_.fetch(person, batch, out_.draw_loglik);
      const Vec weight = average_.weigh(loglik + draw[model_.between.dimensions()]);
      for (std::size_t index = 0; index < count; ++index) sums[index] += weight * results[index];
      if (out_.draw_logsum != nullptr) store_draws(batch);
    }
    const double normaliser = average_.normaliser();
    for (std::size_t index = 0; index < count; ++index) {
      plain_[index] = normaliser * sum(sums[index]);
    }
    write(first);
  }

  void average_within(int situation, const Vec* between) {
    part_.utility.hold(map_->coefficient());
    one_draw_.grow_to(plain_.size());
    results_.set_to_zero();
    for (int draw = 0; draw < model_.within.count; ++draw) {
      const Vec weight = exp_or_zero(within_->set(design_.stream[situation], draw, *map_));
      part_.set_draw(map_->coefficient(), between);
      compute(one_draw_.data());
      for (std::size_t index = 0; index < plain_.size(); ++index) {
        results_[index] += weight * one_draw_[index];
      }
    }
  }

  void store_draws(int batch) {
    const Vec* utility = results_.data() + rows();
    const Vec* summary = utility + rows();
    for (int situation = 0; situation < part_.rows.situations(); ++situation) {
      const int line = part_.rows.source[situation];
      draws_.store(summary[situation * summary_size_], line, batch, out_.draw_logsum);
      draws_.store(utility[part_.rows.first_row[situation]], line, batch, out_.draw_utility);
    }
  }

  void write(int first_situation) {
    const int* data_row = design_.data_row.data() + design_.first_row[first_situation];
    for (std::size_t row = 0; row < rows(); ++row) out_.probability[data_row[row]] = plain_[row];
    if (is_brief()) return;
    const int* first_row = part_.rows.first_row.data();
    const double* utility = plain_.data() + rows();
    for (int situation = 0; situation < part_.rows.situations(); ++situation) {
      const double* summary = utility + rows() + situation * summary_size_;
      for (int row = first_row[situation]; row < first_row[situation + 1]; ++row) {
        out_.utility[data_row[row]] = utility[row];
        out_.logsum[data_row[row]] = summary[0];
      }
      if (out_.extras == nullptr) continue;
      std::copy(summary + 1, summary + summary_size_,
                out_.extras + (first_situation + situation) * (summary_size_ - 1));
    }
  }

  const Model& model_;
  const Design& design_;
  const Predictions& out_;
  std::size_t summary_size_;
  std::unique_ptr<CoefficientMap> map_;
  LanePart part_;
  LaneDraws draws_;
  std::unique_ptr<WithinDraws> within_;  // null if the part has no draws of its own
  DrawAverage average_;
  VecArray results_;
  VecArray one_draw_;
  std::vector<double> plain_;
};

}  // namespace optant::OPTANT_LEVEL
