#pragma once

#include "core/draws/person_draws.h"
#include "core/mixing/draw_average.h"
#include "core/mixing/tastes.h"
#include "core/utility/chain_rule.h"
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
      kernel_.prepare(rows_);
      compute();
      for (int lane = 0; lane < groups.filled; ++lane) {
        for (std::size_t index = 0; index < plain_.size(); ++index) {
          plain_[index] = results_[index][lane];
        }
        write(groups.situation[lane]);
      }
    }
  }

  // The results are the rows' utilities, the rows' probabilities, and the situations' log-sums and
  // then extras.
  void compute() {
    const int row_count = rows_.rows();
    plain_.resize(2 * static_cast<std::size_t>(row_count) + rows_.situations() * (1 + extras_));
    results_.grow_to(plain_.size());
    Vec* utility = results_.data();
    Vec* probability = utility + row_count;
    Vec* logsum = probability + row_count;
    compute_utility(model_, tastes_.coefficient(), rows_, utility);
    for (int situation = 0; situation < rows_.situations(); ++situation) {
      logsum[situation] = kernel_.probabilities(rows_, situation, utility, probability,
                                                logsum + rows_.situations() + situation * extras_);
    }
  }

  void predict_person(int person) {
    gather_person(design_, person, rows_);
    kernel_.prepare(rows_);
    tastes_.set_person(person);
    for (int batch = 0; batch < draws_.batches(); ++batch) {
      const Vec* draw = draws_.batch(person, batch);
      tastes_.set_draw(draw);
      if constexpr (Kernel::kSimulates) kernel_.set_draw(draw + model_.taste_dimensions());
      compute();
      if (batch == 0) average_.restart(plain_.size());
      const Vec loglik =
          out_.draw_loglik == nullptr ? Vec{} : draws_.fetch(person, batch, out_.draw_loglik);
      const Vec weight = average_.weigh(loglik + draw[model_.draws.dimensions()]);
      for (int situation = 0; out_.draw_logsum != nullptr && situation < rows_.situations();
           ++situation) {
        const int line = rows_.source[situation];
        draws_.store(results_[2 * rows_.rows() + situation], line, batch, out_.draw_logsum);
        draws_.store(results_[rows_.first_row[situation]], line, batch, out_.draw_utility);
      }
      for (std::size_t index = 0; index < plain_.size(); ++index) {
        average_.sums[index] += weight * results_[index];
      }
    }
    const double normaliser = average_.normaliser();
    for (std::size_t index = 0; index < plain_.size(); ++index) {
      plain_[index] = normaliser * sum(average_.sums[index]);
    }
    write(design_.first_situation[person]);
  }

  void write(int first_situation) {
    const double* utility = plain_.data();
    const double* probability = utility + rows_.rows();
    const double* logsum = probability + rows_.rows();
    const int* data_row = design_.data_row.data() + design_.first_row[first_situation];
    for (int situation = 0; situation < rows_.situations(); ++situation) {
      for (int row = rows_.first_row[situation]; row < rows_.first_row[situation + 1]; ++row) {
        out_.utility[data_row[row]] = utility[row];
        out_.probability[data_row[row]] = probability[row];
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
  DrawAverage average_;
  VecArray results_;
  std::vector<double> plain_;
};

}  // namespace optant::OPTANT_LEVEL
