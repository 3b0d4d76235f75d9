#pragma once

// The likelihood given each person's tastes. Situations go in the lanes, each with its own person's
// coefficients. A kernel that simulates gets a few draws on a lattice, whose random shift makes the
// simulated probability unbiased.

#include "core/kernels/logit.h"
#include "core/mixing/own_tastes.h"
#include "core/utility/kept_rows.h"

namespace optant::OPTANT_LEVEL {

template <class Kernel>
class GivenTastes {
 public:
  static void run(const Problem& problem, const ShapeRuns& runs, GivenPass& pass) {
    GivenTastes(problem, runs, pass).evaluate();
  }

 private:
  GivenTastes(const Problem& problem, const ShapeRuns& runs, GivenPass& pass)
      : model_(problem.model),
        scale_parameters_(problem.point.parameters + model_.first_scale_slot()),
        situations_(problem.design.situations()),
        runs_(runs),
        pass_(pass),
        kernel_(problem),
        tastes_(problem, pass),
        kept_(problem) {}

  void evaluate() {
    tastes_.compute(coefficient_.data());
    if (pass_.tastes != nullptr) return;
    const Vec* next = reinterpret_cast<const Vec*>(runs_.values.data());
    Vec loglik{};
    for (std::size_t run = 0; run + 1 < runs_.first_group.size(); ++run) {
      prepare(runs_.first_group[run]);
      for (int group = runs_.first_group[run]; group < runs_.first_group[run + 1]; ++group) {
        next = kept_.read(next);
        loglik += add_group(group);
      }
      if constexpr (Kernel::kSimulates) {
        if (pass_.gradient != nullptr) kernel_.add_scores(run_sums_.data(), 1, pass_.gradient);
      }
    }
    pass_.loglik = sum(loglik);
    if (pass_.gradient != nullptr) tastes_.pull_back(by_slot_);
  }

  void prepare(int group) {
    kept_.gather(runs_, group);
    kernel_.prepare(kept_.rows);
    for (VecArray* by_row : {&utility_, &slope_, &scaled_, &scratch_}) {
      by_row->grow_to(kept_.rows.rows());
    }
    if constexpr (Kernel::kSimulates) {
      group_sums_.grow_to(kernel_.sum_count());
      run_sums_.grow_to(kernel_.sum_count());
      run_sums_.set_to_zero();
    }
  }

  OPTANT_INLINE Vec add_group(int group) {
    const int* person = runs_.person.data() + group * kLanes;
    const bool adjacent = runs_.adjacent[group] != 0;
    tastes_.fetch(person, adjacent, coefficient_.data());
    const Vec scale = compute_utility();

    Vec loglik;
    if constexpr (Kernel::kSimulates) {
      loglik = simulate(runs_.situation.data() + group * kLanes);
    } else {
      loglik =
          kernel_.log_probability(kept_.rows, utility_.data(), slope_.data(), own_slope_.data());
    }
    if (pass_.conjugate > 0) loglik += add_even_choices();
    for (int lane = 0; pass_.situation_loglik != nullptr && lane < runs_.filled[group]; ++lane) {
      pass_.situation_loglik[runs_.situation[group * kLanes + lane]] = loglik[lane];
    }
    loglik *= *kept_.weight;
    if (pass_.person_loglik != nullptr) {
      OwnTastes::add_to(loglik, person, adjacent, pass_.person_loglik);
    }
    if (pass_.gradient != nullptr) {
      add_slopes(scale);
      tastes_.collect(person, adjacent, by_slot_.data());
    }
    return loglik;
  }

  // Returns the scale.
  OPTANT_INLINE Vec compute_utility() {
    const LaneRows& rows = kept_.rows;
    const int* slot = rows.slot.data();
    const int* first_entry = rows.first_entry.data();
    const Vec* coefficient = coefficient_.data();
    const Vec* value = kept_.value;
    Vec* utility = utility_.data();
    const int row_count = rows.rows();
    for (int row = 0; row < row_count; ++row) {
      Vec total = kept_.offset[row];
      for (int entry = first_entry[row], last = first_entry[row + 1]; entry < last; ++entry) {
        total += value[entry] * coefficient[slot[entry]];
      }
      utility[row] = total;
    }
    if (model_.scale_terms == 0) return splat(1);

    Vec log_scale{};
    for (int term = 0; term < model_.scale_terms; ++term) {
      log_scale += scale_parameters_[term] * kept_.scale_values[term];
    }
    const Vec scale = bounded_exp(log_scale);
    for (int row = 0; row < row_count; ++row) {
      const Vec apart = rows.has_cuts() ? Vec{} : kept_.offset[row];
      scaled_[row] = scale * (utility[row] - apart);
      utility[row] = scaled_[row] + apart;
    }
    return scale;
  }

  OPTANT_INLINE void add_slopes(Vec scale) {
    const LaneRows& rows = kept_.rows;
    const int* slot = rows.slot.data();
    const int* first_entry = rows.first_entry.data();
    const Vec* value = kept_.value;
    const Vec weight = *kept_.weight;
    Vec* by_slot = by_slot_.data();
    for (int row = 0, row_count = rows.rows(); row < row_count; ++row) {
      const Vec amount = weight * scale * slope_[row];
      for (int entry = first_entry[row], last = first_entry[row + 1]; entry < last; ++entry) {
        by_slot[slot[entry]] += amount * value[entry];
      }
    }
    for (int term = 0; term < model_.scale_terms; ++term) {
      for (int row = 0; row < rows.rows(); ++row) {
        by_slot[model_.first_scale_slot() + term] +=
            weight * slope_[row] * scaled_[row] * kept_.scale_values[term];
      }
    }
    for (int own = 0; !Kernel::kSimulates && own < model_.kernel.parameters; ++own) {
      by_slot[model_.first_kernel_slot() + own] += weight * own_slope_[own];
    }
  }

  // The conjugate prior of Koop and Poirier (1993) is a logit's likelihood for made-up choices.
  Vec add_even_choices() {
    const int rivals = kept_.rows.rows();
    Vec highest{};
    Vec mean{};
    for (int row = 0; row < rivals; ++row) {
      highest = max(highest, utility_[row]);
      mean += utility_[row] / (rivals + 1);
    }
    Vec total = exp_or_zero(-highest);
    for (int row = 0; row < rivals; ++row) {
      total += scratch_[row] = exp_or_zero(utility_[row] - highest);
    }
    for (int row = 0; row < rivals; ++row) {
      slope_[row] += pass_.conjugate * (1.0 / (rivals + 1) - scratch_[row] / total);
    }
    return pass_.conjugate * (mean - highest - log(total));
  }

  // Draws are weighted relative to the first.
  Vec simulate(const int* situation) {
    const int rows = kept_.rows.rows();
    const int count = model_.draws.count;
    const int sums = static_cast<int>(kernel_.sum_count());
    for (int row = 0; row < rows; ++row) slope_[row] = Vec{};
    for (int cell = 0; cell < sums; ++cell) group_sums_[cell] = Vec{};
    kernel_.set_draw(units_.data());
    Vec first{};
    Vec total{};
    for (int draw = 0; draw < count; ++draw) {
      place_draw(situation, draw);
      const Vec loglik =
          kernel_.log_probability(kept_.rows, utility_.data(), scratch_.data(), nullptr);
      if (draw == 0) first = loglik;
      const Vec weight =
          draw == 0 ? splat(1)
                    : exp(max(min(loglik - first, splat(-kNegligibleLog)), splat(kNegligibleLog)));
      total += weight;
      for (int row = 0; row < rows; ++row) slope_[row] += weight * scratch_[row];
      kernel_.add_sums(weight, scratch_.data(), group_sums_.data());
    }
    const Vec normaliser = 1 / total;
    for (int row = 0; row < rows; ++row) slope_[row] *= normaliser;
    for (int cell = 0; cell < sums; ++cell) {
      run_sums_[cell] += *kept_.weight * normaliser * group_sums_[cell];
    }
    return count == 1 ? first : first + log(total / count);
  }

  // A rank-one lattice of a power of two points, folded so that they come in mirrored pairs.
  OPTANT_INLINE void place_draw(const int* situation, int draw) {
    const int count = model_.draws.count;
    for (int dimension = 0; dimension < model_.kernel.dimensions; ++dimension) {
      Vec place =
          gather(pass_.shifts + static_cast<std::size_t>(dimension) * situations_, situation) +
          static_cast<double>(draw) / count;
      place = place < 1 ? place : place - 1;
      units_[dimension] = min(max(abs(2 * place - 1), splat(0x1p-53)), splat(1 - 0x1p-53));
      draw = draw * 3 % count;
    }
  }

  const Model& model_;
  const double* scale_parameters_;
  int situations_;
  const ShapeRuns& runs_;
  GivenPass& pass_;
  Kernel kernel_;
  OwnTastes tastes_;
  KeptRows kept_;
  VecArray coefficient_{static_cast<std::size_t>(model_.columns)};
  VecArray by_slot_{static_cast<std::size_t>(model_.slots())};
  VecArray own_slope_{static_cast<std::size_t>(model_.kernel.parameters)};
  VecArray units_{static_cast<std::size_t>(model_.kernel.dimensions)};
  VecArray utility_;
  VecArray slope_;
  VecArray scaled_;  // the part of utility that the scale multiplies
  VecArray scratch_;
  VecArray group_sums_;
  VecArray run_sums_;
};

}  // namespace optant::OPTANT_LEVEL
