#pragma once

// The probit kernel (Train 2009, chapter 5). It is itself simulated, so it always runs under the
// continuous mixing: a draw has further dimensions for the errors, and all of a person's situations
// make one integral. Derivatives by the errors' Cholesky factor are averaged over the draws first,
// and carried back to the parameters once for each person.
#include "core/kernels/ghk.h"
#include "core/kernels/logit.h"

namespace optant::OPTANT_LEVEL {

class ProbitKernel final : public Kernel {
 public:
  ProbitKernel(const KernelSpec& spec, const double* own)
      : spec_(spec.probit), errors_(spec, own), logit_(spec, own) {}

  void prepare(const LaneRows& rows) override {
    list_variables(rows);
    ghk_.grow_to(rows.rows());
    scratch_.grow_to(2 * static_cast<std::size_t>(rows.rows()));
    if (!rows.is_differenced()) return prepare_to_predict(rows);
    errors_.clear();
    beaten_by_.clear();
    for (int situation = 0; situation < rows.situations(); ++situation) {
      int better = LaneRows::kBase;
      for (int row = rows.first_row[situation]; row < rows.first_row[situation + 1]; ++row) {
        add_difference(rows, situation, row, better);
        if (!rows.has_counts()) continue;
        beaten_by_.push_back(better);
        if (rows.count[row][0] > 0) better = row;
      }
    }
    factor_ = errors_.factorise();
  }

  Vec log_probability(const LaneRows& rows, const Vec* utility, Vec* slope,
                      Vec* /*own_slope*/) override {
    if (rows.has_counts()) return log_probability_of_ranks(utility, slope);
    if (spec_.simulator == Simulator::kGhk) return ghk_.simulate(factor_, utility, draw_, slope);
    Vec highest = splat(-1);
    for (int row = 0; row < factor_.order; ++row) {
      ghk_.eta[row] = ghk_.bound[row] = draw_[row];
      const Vec error =
          settled_error(factor_, row, draw_) + factor_.values[packed_index(row, row)] * draw_[row];
      scratch_[row] = (utility[row] + error) / spec_.smoothing;
      highest = max(highest, scratch_[row]);
      slope[row] = Vec{};
    }
    if (spec_.simulator == Simulator::kAcceptReject) {
      return highest < 0 ? Vec{} : splat(kNegligibleLog);
    }
    const Vec result = logit_.log_probability(rows, scratch_.data(), slope, nullptr);
    for (int row = 0; row < factor_.order; ++row) slope[row] /= spec_.smoothing;
    return result;
  }

  // A person with no accepted draw counts as if half a draw had been.
  [[nodiscard]] double least_loglik(int draws) const override {
    return spec_.simulator == Simulator::kAcceptReject ? std::log(0.5 / draws) : -HUGE_VAL;
  }

  // The sums over draws that the kernel keeps: its derivatives by the factor.
  [[nodiscard]] std::size_t sum_count() const override { return packed_size(factor_.order); }

  void add_sums(Vec weight, const Vec* slope, Vec* sums) const override {
    for (int row = 0; row < factor_.order; ++row) {
      const Vec amount = weight * (beaten_by_.empty() ? slope[row] : scratch_[factor_.order + row]);
      Vec* line = sums + packed_size(row);
      for (int column = factor_.first[row]; column < row; ++column) {
        line[column] += amount * ghk_.eta[column];
      }
      line[row] += amount * ghk_.bound[row];
    }
  }

  void pull_back(const Vec* sums, Vec* own_slope) override {
    pull_back_factor(errors_, sums, sum_count(), own_slope);
  }

  void predict(const LaneRows& rows, const Vec* utility, Vec* probability, Vec* summary) override {
    for (int situation = 0; situation < rows.situations(); ++situation) {
      const Vec best = predict_one(rows, situation, utility, probability);
      if (summary != nullptr) summary[situation] = best;
    }
  }

 private:
  // Always by GHK, with each row as the base in turn. By Stein's lemma, the expected maximum is the
  // sum over rows of P x (utility - half the sum over rivals of variance x slope).
  Vec predict_one(const LaneRows& rows, int situation, const Vec* utility, Vec* probability) {
    const int first = rows.first_row[situation];
    const int rivals = rows.first_row[situation + 1] - first - 1;
    Vec highest = utility[first];
    for (int row = first; row <= first + rivals; ++row) highest = max(highest, utility[row]);
    Vec* slope = scratch_.data() + rivals;
    Vec best = highest;
    for (int base = first; base <= first + rivals; ++base) {
      for (int rival = 0; rival < rivals; ++rival) {
        scratch_[rival] = utility[first + rival + (first + rival < base ? 0 : 1)] - utility[base];
      }
      const Triangle factor{rivals, factors_.data() + first_cell_[base], zeros_.data()};
      probability[base] = exp_or_zero(ghk_.simulate(factor, scratch_.data(), draw_, slope));
      Vec given_best = utility[base] - highest;
      for (int rival = 0; rival < rivals; ++rival) {
        const double* line = factor.values + packed_size(rival);
        double variance = 0;
        for (int column = 0; column <= rival; ++column) variance += line[column] * line[column];
        given_best -= 0.5 * variance * slope[rival];
      }
      best += probability[base] * given_best;
    }
    return best;
  }

  // In a ranking, each row is beaten by the last ranked row before it (Train 2009, section 7.3.2).
  // `scratch_` keeps those differences, and then the derivatives by them.
  Vec log_probability_of_ranks(const Vec* utility, Vec* slope) {
    Vec* by_difference = scratch_.data() + factor_.order;
    for (int row = 0; row < factor_.order; ++row) {
      scratch_[row] =
          utility[row] - (beaten_by_[row] == LaneRows::kBase ? Vec{} : utility[beaten_by_[row]]);
    }
    const Vec result = ghk_.simulate(factor_, scratch_.data(), draw_, by_difference);
    for (int row = 0; row < factor_.order; ++row) {
      slope[row] = by_difference[row];
      if (beaten_by_[row] != LaneRows::kBase) slope[beaten_by_[row]] -= by_difference[row];
    }
    return result;
  }

  void list_variables(const LaneRows& rows) {
    const std::size_t width = spec_.taste_columns.size();
    variables_.assign(rows.rows() * width, 0);
    for (int row = 0; row < rows.rows(); ++row) {
      for (int entry = rows.first_entry[row]; entry < rows.first_entry[row + 1]; ++entry) {
        for (std::size_t place = 0; place < width; ++place) {
          if (rows.slot[entry] == spec_.taste_columns[place]) {
            variables_[row * width + place] = rows.value[entry][0];
          }
        }
      }
    }
  }

  void add_difference(const LaneRows& rows, int situation, int row, int base) {
    const std::size_t width = spec_.taste_columns.size();
    difference_.resize(width);
    for (std::size_t place = 0; place < width; ++place) {
      difference_[place] = variables_[row * width + place] -
                           (base == LaneRows::kBase ? 0 : variables_[base * width + place]);
    }
    const int base_label = base == LaneRows::kBase ? rows.base_label[situation] : rows.label[base];
    // Errors that are all alike, and do not last, need no labels to tell them apart.
    const bool by_row = spec_.alternatives == 0 && spec_.serial == Serial::kNone;
    errors_.add({by_row ? row : rows.label[row], by_row ? base : base_label, situation,
                 rows.period(situation)},
                difference_.data());
  }

  void prepare_to_predict(const LaneRows& rows) {
    factors_.clear();
    first_cell_.clear();
    zeros_.resize(rows.rows());
    for (int situation = 0; situation < rows.situations(); ++situation) {
      for (int base = rows.first_row[situation]; base < rows.first_row[situation + 1]; ++base) {
        errors_.clear();
        for (int row = rows.first_row[situation]; row < rows.first_row[situation + 1]; ++row) {
          if (row != base) add_difference(rows, situation, row, base);
        }
        const Triangle factor = errors_.factorise();
        first_cell_.push_back(factors_.size());
        factors_.insert(factors_.end(), factor.values, factor.values + packed_size(factor.order));
      }
    }
  }

  const ProbitSpec& spec_;
  ProbitErrors errors_;
  LogitKernel logit_;  // smooths the accept-reject simulator
  Ghk ghk_;
  Triangle factor_{};
  VecArray scratch_;
  std::vector<int> beaten_by_;     // by row, in a ranking
  std::vector<double> variables_;  // rows x the columns whose tastes are normal
  std::vector<double> difference_;
  // For prediction: a factor for each row as the base.
  std::vector<double> factors_;
  std::vector<std::size_t> first_cell_;
  std::vector<int> zeros_;
};

}  // namespace optant::OPTANT_LEVEL
