#pragma once

// The probit kernel (Train 2009, chapter 5). It is itself simulated, so it always runs under the
// continuous mixing: a draw has further dimensions for the errors, and all of a person's situations
// make one integral. Derivatives by the errors' Cholesky factor are averaged over the draws first,
// and carried back to the parameters once for each person. Its guide is an order of the rows.
#include "core/kernels/ghk_average.h"
#include "core/kernels/logit.h"

namespace optant::OPTANT_LEVEL {

class ProbitKernel final : public Kernel, RowSlopes {
 public:
  ProbitKernel(const KernelSpec& spec, const double* own)
      : RowSlopes(spec.parameters),
        spec_(spec.probit),
        dimensions_(spec.dimensions),
        errors_(spec, own),
        logit_(spec, own) {}

  void prepare(const LaneRows& rows) override {
    list_variables(rows);
    ghk_.grow_to(rows.rows());
    scratch_.grow_to(2 * static_cast<std::size_t>(rows.rows()));
    if (!rows.is_differenced()) return prepare_to_predict(rows);
    list_contests(rows);
    errors_.clear();
    for (int place = 0; place < rows.rows(); ++place) {
      const int row = row_at(place);
      add_difference(rows, situation_[row], row, beaten_by_[row]);
    }
    factor_ = errors_.factorise();
  }

  [[nodiscard]] bool can_average() const override { return spec_.simulator == Simulator::kGhk; }

  std::vector<double> find_guide(const LaneRows& /*rows*/, const Vec* utility) override {
    return errors_.find_order(list_margins(utility));
  }

  Vec log_probability(const LaneRows& rows, const Vec* utility, Vec* slope,
                      Vec* own_slope) override {
    if (has_all_draws()) return log_average(utility, slope, own_slope);
    if (is_ranking_) return log_probability_of_ranks(utility, slope);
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
  [[nodiscard]] std::size_t sum_count() const override {
    return has_all_draws() ? 0 : packed_size(factor_.order);
  }

  void add_sums(Vec weight, const Vec* slope, Vec* sums) const override {
    ghk_.add_by_factor(factor_, weight, is_ranking_ ? scratch_.data() + factor_.order : slope,
                       sums);
  }

  void pull_back(const Vec* sums, Vec* own_slope) override {
    if (!has_all_draws()) pull_back_factor(errors_, sums, sum_count(), own_slope);
  }

  void predict(const LaneRows& rows, const Vec* utility, Vec* probability, Vec* summary) override {
    for (int situation = 0; situation < rows.situations(); ++situation) {
      if (summary != nullptr) {
        summary[situation] = predict_one(rows, situation, utility, probability);
        continue;
      }
      for (int base = rows.first_row[situation]; base < rows.first_row[situation + 1];
           base += kTogether) {
        predict_together(rows, situation, base, utility, probability);
      }
    }
  }

  RowSlopes* row_slopes() override { return this; }

 private:
  [[nodiscard]] bool has_all_draws() const { return all_draws_.source != nullptr; }
  [[nodiscard]] int row_at(int place) const {
    return all_draws_.guide != nullptr ? static_cast<int>(all_draws_.guide[place]) : place;
  }

  // In a ranking, each row is beaten by the last ranked row before it (Train 2009, section 7.3.2).
  void list_contests(const LaneRows& rows) {
    is_ranking_ = rows.has_counts();
    situation_.clear();
    beaten_by_.clear();
    for (int situation = 0; situation < rows.situations(); ++situation) {
      int better = LaneRows::kBase;
      for (int row = rows.first_row[situation]; row < rows.first_row[situation + 1]; ++row) {
        situation_.push_back(situation);
        beaten_by_.push_back(better);
        if (is_ranking_ && rows.count[row][0] > 0) better = row;
      }
    }
  }

  // By place: the row's utility, less that of the one that beat it.
  const std::vector<double>& list_margins(const Vec* utility) {
    margins_.resize(factor_.order);
    for (int place = 0; place < factor_.order; ++place) {
      const int row = row_at(place);
      const int better = beaten_by_[row];
      margins_[place] = utility[row][0] - (better == LaneRows::kBase ? 0 : utility[better][0]);
    }
    return margins_;
  }

  Vec log_average(const Vec* utility, Vec* slope, Vec* own_slope) {
    const double result =
        average_.simulate(factor_, list_margins(utility).data(), all_draws_, dimensions_);
    for (int row = 0; row < factor_.order; ++row) slope[row] = Vec{};
    for (int place = 0; place < factor_.order; ++place) {
      const int row = row_at(place);
      slope[row] += average_.by_utility[place];
      if (beaten_by_[row] != LaneRows::kBase) slope[beaten_by_[row]] -= average_.by_utility[place];
    }
    const std::vector<double>& score = errors_.pull_back(average_.by_factor);
    for (std::size_t own = 0; own < score.size(); ++own) own_slope[own] = splat(score[own]);
    return splat(result);
  }

  // A prediction's factor, with one row as the base.
  [[nodiscard]] Triangle factor_of(int base, int rivals) const {
    return {rivals, factors_.data() + first_cell_[base], zeros_.data()};
  }

  // Always by GHK. The derivatives of its log by the rivals follow their margins in `scratch_`.
  Vec probability_of(int base, int first, int rivals, const Vec* utility) {
    for (int rival = 0; rival < rivals; ++rival) {
      scratch_[rival] = utility[first + rival + (first + rival < base ? 0 : 1)] - utility[base];
    }
    return exp_or_zero(
        ghk_.simulate(factor_of(base, rivals), scratch_.data(), draw_, scratch_.data() + rivals));
  }

  // As probability_of() without derivatives, for the next few bases. Each step of GHK waits for the
  // one before, so the processor is kept busy by taking theirs side by side.
  static constexpr int kTogether = 8;
  void predict_together(const LaneRows& rows, int situation, int start, const Vec* utility,
                        Vec* probability) {
    const int first = rows.first_row[situation];
    const int rivals = rows.first_row[situation + 1] - first - 1;
    const int count = std::min(kTogether, first + rivals + 1 - start);
    const std::size_t stride = rivals;
    scratch_.grow_to(kTogether * stride);
    LongProduct product[kTogether];
    Vec log_product[kTogether] = {};
    Vec value[kTogether];
    NormalBelow range[kTogether];
    for (int rival = 0; rival < rivals; ++rival) {
      for (int own = 0, base = start; own < count; ++own, ++base) {
        const Triangle factor = factor_of(base, rivals);
        const Vec margin = utility[first + rival + (first + rival < base ? 0 : 1)] - utility[base];
        value[own] = -(1 / factor.values[packed_index(rival, rival)]) *
                     (margin + settled_error(factor, rival, scratch_.data() + own * stride));
      }
      for (int own = 0; own < count; ++own) range[own] = NormalBelow(value[own]);
      for (int own = 0; own < count; ++own) {
        product[own].multiply(range[own].factor);
        log_product[own] += range[own].log_factor;
      }
      if (rival + 1 == rivals) break;
      const Vec unit = draw_[rival];
      for (int own = 0; own < count; ++own) value[own] = normal_quantile(unit * range[own].factor);
      for (int own = 0; own < count; ++own) {
        Vec unused;
        scratch_[own * stride + rival] = range[own].finish_draw(unit, value[own], unused);
      }
    }
    for (int own = 0; own < count; ++own) {
      probability[start + own] = exp_or_zero(product[own].logarithm() + log_product[own]);
    }
  }

  void predict_row(const LaneRows& rows, int situation, int row, const Vec* utility,
                   const Vec& weight, Vec& probability, Vec* slope, Vec* sums) override {
    const int first = rows.first_row[situation];
    const int rivals = rows.first_row[situation + 1] - first - 1;
    probability = probability_of(row, first, rivals, utility);
    const Vec* by_rival = scratch_.data() + rivals;
    slope[row] = Vec{};
    for (int rival = 0; rival < rivals; ++rival) {
      slope[first + rival + (first + rival < row ? 0 : 1)] = probability * by_rival[rival];
      slope[row] -= probability * by_rival[rival];
    }
    ghk_.add_by_factor(factor_of(row, rivals), weight * probability, by_rival, sums);
  }

  [[nodiscard]] std::size_t row_sum_count(const LaneRows& rows) const override {
    return packed_size(rows.rows() - 1);
  }

  void pull_back_row(const LaneRows& rows, int row, const Vec* sums, Vec* own_slope) override {
    factorise_for(rows, 0, row);
    pull_back_factor(errors_, sums, row_sum_count(rows), own_slope);
  }

  // By Stein's lemma, the expected maximum is the sum over rows of P x (utility - half the sum over
  // rivals of variance x slope).
  Vec predict_one(const LaneRows& rows, int situation, const Vec* utility, Vec* probability) {
    const int first = rows.first_row[situation];
    const int rivals = rows.first_row[situation + 1] - first - 1;
    Vec highest = utility[first];
    for (int row = first; row <= first + rivals; ++row) highest = max(highest, utility[row]);
    Vec* slope = scratch_.data() + rivals;
    Vec best = highest;
    for (int base = first; base <= first + rivals; ++base) {
      const Triangle factor = factor_of(base, rivals);
      probability[base] = probability_of(base, first, rivals, utility);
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

  // `scratch_` keeps the margins, and then the derivatives by them.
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

  Triangle factorise_for(const LaneRows& rows, int situation, int base) {
    errors_.clear();
    for (int row = rows.first_row[situation]; row < rows.first_row[situation + 1]; ++row) {
      if (row != base) add_difference(rows, situation, row, base);
    }
    return errors_.factorise();
  }

  void prepare_to_predict(const LaneRows& rows) {
    factors_.clear();
    first_cell_.clear();
    zeros_.resize(rows.rows());
    for (int situation = 0; situation < rows.situations(); ++situation) {
      for (int base = rows.first_row[situation]; base < rows.first_row[situation + 1]; ++base) {
        const Triangle factor = factorise_for(rows, situation, base);
        first_cell_.push_back(factors_.size());
        factors_.insert(factors_.end(), factor.values, factor.values + packed_size(factor.order));
      }
    }
  }

  const ProbitSpec& spec_;
  int dimensions_;
  ProbitErrors errors_;
  LogitKernel logit_;  // smooths the accept-reject simulator
  Ghk ghk_;
  GhkAverage average_;
  Triangle factor_{};
  VecArray scratch_;
  bool is_ranking_ = false;
  std::vector<int> situation_;  // by row
  std::vector<int> beaten_by_;  // by row
  std::vector<double> margins_;
  std::vector<double> variables_;  // rows x the columns whose tastes are normal
  std::vector<double> difference_;
  // For prediction: a factor for each row as the base.
  std::vector<double> factors_;
  std::vector<std::size_t> first_cell_;
  std::vector<int> zeros_;
};

}  // namespace optant::OPTANT_LEVEL
