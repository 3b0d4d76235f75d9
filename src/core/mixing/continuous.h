#pragma once

// Tastes with a continuous distribution (Train 2009, chapter 6). Draws go in the lanes.
//
// A person's likelihood is a weighted sum over draws of the product of their probabilities. With
// E for the average over draws by their shares of that sum, and s and h for a draw's score and
// Hessian, the person's score is E[s] and their Hessian E[h + s s'] - E[s] E[s]'.
#include "core/draws/person_draws.h"
#include "core/mixing/draw_average.h"
#include "core/mixing/tastes.h"
#include "core/utility/chain_rule.h"
#include "core/utility/dense_rows.h"
#include "core/utility/lane_groups.h"

namespace optant::OPTANT_LEVEL {

template <class Kernel>
class ContinuousMixing {
 public:
  ContinuousMixing(const Problem& problem, BlockSums& sums)
      : design_(problem.design),
        model_(problem.model),
        sums_(sums),
        weight_(problem.weight()),
        parameters_(model_.parameters()),
        kernel_(problem),
        tastes_(problem),
        draws_(problem),
        rows_(design_, model_, problem.point, true),
        dense_(model_, tastes_.varying()),
        curvature_(model_, rows_, with_hessian()),
        average_(parameters_),
        by_slot_(model_.slots()),
        parameter_factor_(parameters_),
        varies_(model_.slots()),
        score_(parameters_) {
    for (const int column : tastes_.varying()) varies_[column] = true;
    std::fill(varies_.begin() + model_.first_kernel_slot(), varies_.end(), !Kernel::kSimulates);
    for (int parameter = 0; parameter < parameters_; ++parameter) {
      const int slot = model_.loadings[parameter].slot;
      if (varies_[slot]) varying_parameters_.push_back(parameter);
      for (int other = 0; with_hessian() && other <= parameter; ++other) {
        slot_cell_.push_back(symmetric_index(slot, model_.loadings[other].slot));
      }
    }
  }

  void add(Block block) {
    for (int person = block.first; person < block.last; ++person) {
      gather_person(design_, person, rows_);
      kernel_.prepare(rows_);
      utility_.grow_to(rows_.rows());
      slope_.grow_to(rows_.rows());
      tastes_.set_person(person);
      if (with_hessian() || model_.scale_terms > 0) {
        integrate_in_full(person);
      } else {
        integrate_score(person);
      }
      add_person(person);
    }
  }

 private:
  [[nodiscard]] bool with_hessian() const { return !sums_.hessian.empty(); }

  // Fills `slope_` and the kernel's own slots, and returns the batch's weights.
  OPTANT_INLINE Vec weigh(const Vec* draw) {
    if constexpr (Kernel::kSimulates) kernel_.set_draw(draw + model_.taste_dimensions());
    const Vec log_probability = kernel_.log_probability(
        rows_, utility_.data(), slope_.data(), by_slot_.data() + model_.first_kernel_slot());
    const Vec weight = average_.weigh(log_probability + draw[model_.draws.dimensions()]);
    if constexpr (Kernel::kSimulates)
      kernel_.add_sums(weight, slope_.data(), &average_.sums[own_sums_]);
    return weight;
  }

  // A kernel that simulates keeps sums of its own, after the mixing's.
  void restart_sums(std::size_t count) {
    own_sums_ = count;
    if constexpr (Kernel::kSimulates) count += kernel_.sum_count();
    average_.restart(count);
  }

  // The usual case, and the hot one. Coefficients that do not vary stay out of the loop: their
  // scores need only each row's average slope, which is summed after the parameters' scores.
  void integrate_score(int person) {
    const int row_count = rows_.rows();
    const bool any_fixed = static_cast<int>(varying_parameters_.size()) < parameters_;
    restart_sums(parameters_ + (any_fixed ? row_count : 0));
    dense_.load(rows_, tastes_.coefficient());
    Vec* sums = average_.sums.data();
    Vec* by_slot = by_slot_.data();
    const Vec* slope = slope_.data();
    const Vec* factor = tastes_.factor();
    const Loading* loadings = model_.loadings.data();
    for (int batch = 0; batch < draws_.batches(); ++batch) {
      const Vec* draw = draws_.batch(person, batch);
      tastes_.set_draw(draw);
      dense_.compute_utility(tastes_.coefficient(), utility_.data());
      const Vec weight = weigh(draw);
      dense_.compute_gradient(slope, by_slot);
      tastes_.pull_back(tastes_.varying(), by_slot);
      for (const int parameter : varying_parameters_) {
        const Loading loading = loadings[parameter];
        sums[parameter] += weight * (by_slot[loading.slot] * factor[loading.factor]);
      }
      for (int row = 0; any_fixed && row < row_count; ++row) {
        sums[parameters_ + row] += weight * slope[row];
      }
    }
    if (any_fixed) add_fixed_scores();
  }

  void add_fixed_scores() {
    by_slot_.set_to_zero();
    add_rows(rows_, 0, rows_.rows(), average_.sums.data() + parameters_, by_slot_.data());
    for (const int column : tastes_.varying()) by_slot_[column] = Vec{};
    tastes_.pull_back(tastes_.all_columns(), by_slot_.data());
    add_scores(splat(1));
  }

  void add_scores(Vec weight) {
    for (int parameter = 0; parameter < parameters_; ++parameter) {
      const Loading loading = model_.loadings[parameter];
      average_.sums[parameter] +=
          weight * by_slot_[loading.slot] * tastes_.factor()[loading.factor];
    }
  }

  // The packed E[h + s s'] is summed after the scores.
  void integrate_in_full(int person) {
    restart_sums(parameters_ + sums_.hessian.size());
    dense_.load(rows_, tastes_.coefficient());
    for (int batch = 0; batch < draws_.batches(); ++batch) {
      const Vec* draw = draws_.batch(person, batch);
      tastes_.set_draw(draw);
      if (model_.scale_terms > 0) {
        compute_utility(model_, tastes_.coefficient(), rows_, utility_.data());
      } else {
        dense_.compute_utility(tastes_.coefficient(), utility_.data());
      }
      by_slot_.set_to_zero();
      const Vec weight = weigh(draw);
      add_rows(rows_, 0, rows_.rows(), slope_.data(), by_slot_.data());
      if (with_hessian()) {
        curvature_.packed().set_to_zero();
        if constexpr (!Kernel::kSimulates)
          kernel_.add_curvature(rows_, utility_.data(), slope_.data(), curvature_);
        curvature_.add_utility_curvature(slope_.data());
        tastes_.pull_back(by_slot_.data(), curvature_.packed().data());
        add_second_moments(weight);
      } else {
        tastes_.pull_back(tastes_.all_columns(), by_slot_.data());
      }
      add_scores(weight);
    }
  }

  void add_second_moments(Vec weight) {
    Vec* by_slots = curvature_.packed().data();
    for (int slot = 0; slot < model_.slots(); ++slot) {
      Vec* line = by_slots + packed_size(slot);
      for (int other = 0; other <= slot; ++other) line[other] += by_slot_[slot] * by_slot_[other];
    }
    const Loading* loadings = model_.loadings.data();
    Vec* factor = parameter_factor_.data();
    Vec* sums = average_.sums.data() + parameters_;
    const std::size_t* cell = slot_cell_.data();
    for (int parameter = 0; parameter < parameters_; ++parameter) {
      factor[parameter] = tastes_.factor()[loadings[parameter].factor];
      const Vec weighted = weight * factor[parameter];
      for (int other = 0; other <= parameter; ++other) {
        *sums++ += weighted * factor[other] * by_slots[*cell++];
      }
    }
  }

  void add_person(int person) {
    const double weight = weight_[design_.first_situation[person]];
    const double normaliser = average_.normaliser();
    double loglik = average_.log_total();
    if constexpr (Kernel::kSimulates) loglik = std::max(loglik, kernel_.least_loglik());
    sums_.loglik += weight * loglik;
    if (sums_.unit_loglik != nullptr) sums_.unit_loglik[person] = loglik;
    for (int parameter = 0; parameter < parameters_; ++parameter) {
      score_[parameter] = normaliser * sum(average_.sums[parameter]);
    }
    if constexpr (Kernel::kSimulates)
      kernel_.add_scores(&average_.sums[own_sums_], normaliser, score_.data());
    std::size_t cell = 0;
    for (int parameter = 0; parameter < parameters_; ++parameter) {
      sums_.gradient[parameter] += weight * score_[parameter];
      if (sums_.scores != nullptr) {
        sums_.scores[static_cast<std::size_t>(parameter) * design_.people() + person] =
            score_[parameter];
      }
      for (int other = 0; other <= parameter; ++other, ++cell) {
        const double product = score_[parameter] * score_[other];
        sums_.outer[cell] += weight * product;
        if (!with_hessian()) continue;
        sums_.hessian[cell] +=
            weight * (normaliser * sum(average_.sums[parameters_ + cell]) - product);
      }
    }
  }

  const Design& design_;
  const Model& model_;
  BlockSums& sums_;
  const double* weight_;
  int parameters_;
  std::size_t own_sums_ = 0;
  Kernel kernel_;
  Tastes tastes_;
  PersonDraws draws_;
  LaneRows rows_;
  DenseRows dense_;
  Curvature curvature_;
  DrawAverage average_;
  VecArray utility_;
  VecArray slope_;
  VecArray by_slot_;
  VecArray parameter_factor_;
  std::vector<bool> varies_;  // whether a slot's score is found inside the loop over draws
  std::vector<int> varying_parameters_;
  std::vector<std::size_t> slot_cell_;  // for each pair of parameters, that of their slots
  std::vector<double> score_;
};

}  // namespace optant::OPTANT_LEVEL
