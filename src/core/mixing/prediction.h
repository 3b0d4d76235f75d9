#pragma once

#include "core/draws/person_draws.h"
#include "core/mixing/draw_average.h"
#include "core/mixing/tastes.h"
#include "core/utility/chain_rule.h"
#include "core/utility/dense_rows.h"
#include "core/utility/lane_groups.h"

namespace optant::OPTANT_LEVEL {

// Probabilities, utilities and log-sums of every row; under mixing, their means over the draws.
template <class Kernel>
class Predictor {
 public:
  Predictor(const Problem& problem, const Predictions& out)
      : design_(problem.design),
        model_(problem.model),
        out_(out),
        kernel_(problem),
        tastes_(problem),
        draws_(problem),
        rows_(design_, model_, problem.point, false),
        dense_(model_, tastes_.varying()),
        average_(0) {}

  void predict(Block block) {
    if (model_.is_mixed()) {
      for (int person = block.first; person < block.last; ++person) predict_person(person);
    } else if constexpr (!Kernel::kSimulates) {
      predict_in_groups(block);
    }
  }

 private:
  void predict_in_groups(Block block) {
    tastes_.set_person(0);
    for (LaneGroups groups(design_, block, Kernel::kReadsLabels); groups.next(rows_);) {
      prepare();
      compute(false);
      for (int lane = 0; lane < groups.filled; ++lane) {
        for (std::size_t index = 0; index < plain_.size(); ++index) {
          plain_[index] = results_[index][lane];
        }
        write(groups.situation[lane]);
      }
    }
  }

  [[nodiscard]] bool is_brief() const { return out_.utility == nullptr; }

  // The results are the rows' probabilities, the rows' utilities, and the situations' log-sums and
  // then extras. A brief prediction keeps only the first of these.
  void prepare() {
    kernel_.prepare(rows_);
    const std::size_t rows = rows_.rows();
    const std::size_t all = 2 * rows + rows_.situations() * (1 + extras_);
    results_.grow_to(all);
    plain_.resize(is_brief() ? rows : all);
  }

  void compute(bool by_draw) {
    Vec* probability = results_.data();
    Vec* utility = probability + rows_.rows();
    Vec* logsum = utility + rows_.rows();
    if (by_draw && model_.scale_terms == 0) {
      dense_.compute_utility(tastes_.coefficient(), utility);
    } else {
      compute_utility(model_, tastes_.coefficient(), rows_, utility);
    }
    for (int situation = 0; situation < rows_.situations(); ++situation) {
      Vec* extras = logsum + rows_.situations() + situation * extras_;
      // Where the log-sum is dropped, the compiler drops its logarithm too.
      if (is_brief()) {
        kernel_.probabilities(rows_, situation, utility, probability, extras);
      } else {
        logsum[situation] = kernel_.probabilities(rows_, situation, utility, probability, extras);
      }
    }
  }

  void predict_person(int person) {
    gather_person(design_, person, rows_);
    prepare();
    tastes_.set_person(person);
    dense_.load(rows_, tastes_.coefficient());
    const std::size_t count = plain_.size();
    average_.restart(count);
    Vec* sums = average_.sums.data();
    const Vec* results = results_.data();
    for (int batch = 0; batch < draws_.batches(); ++batch) {
      const Vec* draw = draws_.batch(person, batch);
      tastes_.set_draw(draw);
      if constexpr (Kernel::kSimulates) kernel_.set_draw(draw + model_.taste_dimensions());
      compute(true);
      const Vec loglik =
          out_.draw_loglik == nullptr ? Vec{} : draws_.fetch(person, batch, out_.draw_loglik);
      const Vec weight = average_.weigh(loglik + draw[model_.draws.dimensions()]);
      for (std::size_t index = 0; index < count; ++index) sums[index] += weight * results[index];
      if (out_.draw_logsum != nullptr) store_draws(batch);
    }
    const double normaliser = average_.normaliser();
    for (std::size_t index = 0; index < count; ++index) {
      plain_[index] = normaliser * sum(sums[index]);
    }
    write(design_.first_situation[person]);
  }

  void store_draws(int batch) {
    const Vec* utility = results_.data() + rows_.rows();
    const Vec* logsum = utility + rows_.rows();
    for (int situation = 0; situation < rows_.situations(); ++situation) {
      const int line = rows_.source[situation];
      draws_.store(logsum[situation], line, batch, out_.draw_logsum);
      draws_.store(utility[rows_.first_row[situation]], line, batch, out_.draw_utility);
    }
  }

  void write(int first_situation) {
    const int* data_row = design_.data_row.data() + design_.first_row[first_situation];
    for (int row = 0; row < rows_.rows(); ++row) out_.probability[data_row[row]] = plain_[row];
    if (is_brief()) return;
    const double* utility = plain_.data() + rows_.rows();
    const double* logsum = utility + rows_.rows();
    for (int situation = 0; situation < rows_.situations(); ++situation) {
      for (int row = rows_.first_row[situation]; row < rows_.first_row[situation + 1]; ++row) {
        out_.utility[data_row[row]] = utility[row];
        out_.logsum[data_row[row]] = logsum[situation];
      }
    }
    if (out_.extras == nullptr) return;
    std::copy_n(logsum + rows_.situations(), rows_.situations() * extras_,
                out_.extras + first_situation * extras_);
  }

  const Design& design_;
  const Model& model_;
  const Predictions& out_;
  std::size_t extras_ = model_.kernel.extras;
  Kernel kernel_;
  Tastes tastes_;
  PersonDraws draws_;
  LaneRows rows_;
  DenseRows dense_;
  DrawAverage average_;
  VecArray results_;
  std::vector<double> plain_;
};

}  // namespace optant::OPTANT_LEVEL
