#pragma once

// The likelihood given each person's tastes. Situations go in the lanes, each with its own person's
// coefficients. A kernel that simulates gets a few draws on a lattice, whose random shift makes the
// simulated probability unbiased.

#include "core/mixing/lane_part.h"
#include "core/mixing/own_coefficients.h"
#include "core/utility/kept_rows.h"

namespace optant::OPTANT_LEVEL {

class GivenTastes {
 public:
  static ShapeRuns keep_rows(const Problem& problem, const Part& spec) {
    if (spec.is_within || spec.utility.nonlinear_terms > 0) {
      throw std::invalid_argument(
          "a sampler takes neither a nonlinear term nor a coefficient that varies within a person");
    }
    const LanePart part(problem, spec, *make_map(problem), LanePart::Use::kGradient);
    // A person's situations share their weight, their coefficients and one logarithm.
    const bool stacks = problem.model.taste_dimensions > 0 && spec.kernel.dimensions == 0 &&
                        spec.utility.scale_terms == 0 && !part.rows.has_counts();
    ShapeRuns runs =
        arrange_in_runs(spec, part.kernel->reads_labels(), kLanes, stacks ? kMostLayers : 1);
    keep_values(spec, runs);
    return runs;
  }

  static void run(const Problem& problem, const std::vector<ShapeRuns>& by_part, GivenPass& pass) {
    OwnCoefficients own(problem, pass);
    if (pass.tastes != nullptr) return;
    for (std::size_t part = 0; part < by_part.size(); ++part) {
      GivenTastes(problem, problem.model.parts[part], by_part[part], own, pass)
          .add(own.by_shared.data());
    }
    if (pass.gradient != nullptr) own.pull_back();
  }

 private:
  static constexpr int kMostLayers = 16;

  GivenTastes(const Problem& problem, const Part& spec, const ShapeRuns& runs, OwnCoefficients& own,
              GivenPass& pass)
      : model_(problem.model),
        runs_(runs),
        pass_(pass),
        lines_(own.lines_of(spec)),
        part_(problem, spec, own.map(), LanePart::Use::kGradient),
        units_(spec.kernel.dimensions) {}

  void add(Vec* by_shared) {
    const Vec* next = reinterpret_cast<const Vec*>(runs_.values.data());
    Vec loglik{};
    for (std::size_t run = 0; run + 1 < runs_.first_group.size(); ++run) {
      prepare(runs_.first_group[run]);
      for (int group = runs_.first_group[run]; group < runs_.first_group[run + 1]; ++group) {
        const Vec weight = *next;
        next = read_group(part_.spec, runs_, group, next, unpacked_.data(), part_.rows);
        loglik += add_group(group, weight);
      }
      if (pass_.gradient != nullptr) part_.kernel->pull_back(run_sums_.data(), part_.own_slots());
    }
    pass_.loglik += sum(loglik);
    move_gradient(part_.spec, part_.by_slot.data(), by_shared);
  }

  void prepare(int group) {
    gather_group(runs_, group, part_.rows);
    part_.prepare();
    unpacked_.grow_to(part_.rows.first_entry.back() + 3);
    scratch_.grow_to(part_.rows.rows());
    group_sums_.grow_to(part_.kernel->sum_count());
    run_sums_.grow_to(group_sums_.size());
    run_sums_.set_to_zero();
  }

  OPTANT_INLINE Vec add_group(int group, Vec weight) {
    const int* person = runs_.person.data() + group * kLanes;
    const int* situation = runs_.situation.data() + runs_.first_layer[group] * kLanes;
    const bool adjacent = runs_.adjacent[group] != 0;
    Vec* coefficient = part_.utility.coefficient();
    for (const auto& line : lines_) {
      coefficient[line.column] = adjacent ? load(line.value + *person) : gather(line.value, person);
    }
    part_.utility.compute();

    Vec loglik = units_.size() > 0 ? simulate(situation, weight) : part_.log_probability();
    if (pass_.conjugate > 0) loglik += add_even_choices();
    for (int lane = 0; pass_.situation_loglik != nullptr && lane < runs_.filled[group]; ++lane) {
      pass_.situation_loglik[part_.spec.first_situation + situation[lane]] = loglik[lane];
    }
    loglik *= weight;
    if (pass_.person_loglik != nullptr) add_to(loglik, person, adjacent, pass_.person_loglik);
    if (pass_.gradient == nullptr) return loglik;

    for (int row = 0, rows = part_.rows.rows(); row < rows; ++row) part_.slope[row] *= weight;
    for (int own = 0; own < part_.spec.kernel.parameters; ++own) part_.own_slope[own] *= weight;
    part_.add_gradient();
    for (const auto& line : lines_) {
      add_to(part_.by_slot[line.column], person, adjacent, line.slope);
      part_.by_slot[line.column] = Vec{};
    }
    return loglik;
  }

  OPTANT_INLINE static void add_to(Vec amount, const int* place, bool adjacent, double* line) {
    if (adjacent) return store(load(line + *place) + amount, line + *place);
    OPTANT_UNROLL
    for (int lane = 0; lane < kLanes; ++lane) line[place[lane]] += amount[lane];
  }

  // The conjugate prior of Koop and Poirier (1993) is a logit's likelihood for made-up choices.
  Vec add_even_choices() {
    const int rivals = part_.rows.rows();
    const Vec* utility = part_.utility.values();
    Vec highest{};
    Vec mean{};
    for (int row = 0; row < rivals; ++row) {
      highest = max(highest, utility[row]);
      mean += utility[row] / (rivals + 1);
    }
    Vec total = exp_or_zero(-highest);
    for (int row = 0; row < rivals; ++row) {
      total += scratch_[row] = exp_or_zero(utility[row] - highest);
    }
    for (int row = 0; row < rivals; ++row) {
      part_.slope[row] += pass_.conjugate * (1.0 / (rivals + 1) - scratch_[row] / total);
    }
    return pass_.conjugate * (mean - highest - log(total));
  }

  // Draws are weighted relative to the first.
  Vec simulate(const int* situation, Vec situation_weight) {
    Kernel& kernel = *part_.kernel;
    const int rows = part_.rows.rows();
    const int count = model_.between.count;
    const std::size_t sums = kernel.sum_count();
    for (int row = 0; row < rows; ++row) scratch_[row] = Vec{};
    for (std::size_t cell = 0; cell < sums; ++cell) group_sums_[cell] = Vec{};
    kernel.set_draw(units_.data());
    Vec first{};
    Vec total{};
    for (int draw = 0; draw < count; ++draw) {
      place_draw(situation, draw);
      const Vec loglik = part_.log_probability();
      if (draw == 0) first = loglik;
      const Vec weight =
          draw == 0 ? splat(1)
                    : exp(max(min(loglik - first, splat(-kNegligibleLog)), splat(kNegligibleLog)));
      total += weight;
      for (int row = 0; row < rows; ++row) scratch_[row] += weight * part_.slope[row];
      kernel.add_sums(weight, part_.slope.data(), group_sums_.data());
    }
    const Vec normaliser = 1 / total;
    for (int row = 0; row < rows; ++row) part_.slope[row] = scratch_[row] * normaliser;
    for (std::size_t cell = 0; cell < sums; ++cell) {
      run_sums_[cell] += situation_weight * normaliser * group_sums_[cell];
    }
    return count == 1 ? first : first + log(total / count);
  }

  // A rank-one lattice of a power of two points, folded so that they come in mirrored pairs.
  OPTANT_INLINE void place_draw(const int* situation, int draw) {
    const int count = model_.between.count;
    const double* shifts = pass_.shifts + part_.spec.first_situation;
    for (std::size_t dimension = 0; dimension < units_.size(); ++dimension) {
      Vec place = gather(shifts + dimension * model_.situations, situation) +
                  static_cast<double>(draw) / count;
      place = place < 1 ? place : place - 1;
      units_[dimension] = min(max(abs(2 * place - 1), splat(0x1p-53)), splat(1 - 0x1p-53));
      draw = draw * 3 % count;
    }
  }

  const Model& model_;
  const ShapeRuns& runs_;
  GivenPass& pass_;
  std::vector<OwnCoefficients::Line> lines_;
  LanePart part_;
  VecArray units_;
  VecArray unpacked_;
  VecArray scratch_;
  VecArray group_sums_;
  VecArray run_sums_;
};

}  // namespace optant::OPTANT_LEVEL
