#pragma once

#include "core/kernels/list.h"

namespace optant::OPTANT_LEVEL {

// The derivatives of any kernel's predictions: a row's probability times the score that its
// situation would have with that row as the outcome. A second kernel is shown that outcome.
class SlopesByScore final : public RowSlopes {
 public:
  SlopesByScore(const Part& part, const double* own)
      : RowSlopes(part.kernel.parameters),
        response_(part.kernel.threshold.response),
        whole_(make_kernel(part.kernel, own)),
        kernel_(whole_->predicts_as()),
        design_(blank_design(part.design->has_cuts)),
        part_(blank_part(design_)),
        outcome_(part_, nullptr, {}, true),
        own_slope_(part.kernel.parameters) {
    if (part.kernel.dimensions > 0 && &kernel_ == whole_.get()) {
      throw std::invalid_argument("a kernel that is simulated must differentiate its predictions");
    }
  }

  void predict_row(const LaneRows& rows, int situation, int row, const Vec* utility,
                   const Vec& weight, Vec& probability, Vec* slope, Vec* sums) override {
    const int first = rows.first_row[situation];
    const int last = rows.first_row[situation + 1];
    for (int other = first; other < last; ++other) slope[other] = Vec{};
    const bool has_cuts = design_.has_cuts;
    show_outcome(rows, first, last, row);
    const int count = outcome_.rows();
    probability = splat(1);
    if (count == 0) return;
    utility_.grow_to(count);
    score_.grow_to(count);
    for (int place = 0; place < count; ++place) {
      utility_[place] = utility[shown_[place]] - (has_cuts ? Vec{} : utility[row]);
    }
    own_slope_.set_to_zero();
    kernel_.prepare(outcome_);
    probability = exp_or_zero(
        kernel_.log_probability(outcome_, utility_.data(), score_.data(), own_slope_.data()));
    // What cannot happen may have a score that is no number.
    const auto is_possible = probability > 0;
    for (int place = 0; place < count; ++place) {
      slope[shown_[place]] = is_possible ? probability * score_[place] : Vec{};
      if (!has_cuts) slope[row] -= slope[shown_[place]];
    }
    for (std::size_t own = 0; own < own_slope_.size(); ++own) {
      sums[own] += is_possible ? weight * probability * own_slope_[own] : Vec{};
    }
  }

 private:
  static Design blank_design(bool has_cuts) {
    Design design;
    design.has_cuts = has_cuts;
    if (has_cuts) design.count = {1};
    return design;
  }
  static Part blank_part(const Design& design) {
    Part part;
    part.design = &design;
    return part;
  }

  // A choice shows the row's rivals, and a response the cuts below and above its category.
  void show_outcome(const LaneRows& rows, int first, int last, int row) {
    shown_.clear();
    outcome_.count.grow_to(last - first);
    const auto joins = [&](int other) {
      return other >= first && other < last &&
             (response_.empty() || response_[rows.label[other]] == response_[rows.label[row]]);
    };
    for (int other = first; !design_.has_cuts && other < last; ++other) {
      if (other != row) shown_.push_back(other);
    }
    for (const int side : {-1, 1}) {
      if (!design_.has_cuts || !joins(row + side)) continue;
      outcome_.count[shown_.size()] = splat(-side);
      shown_.push_back(std::min(row, row + side));
    }
    outcome_.clear();
    for (const int other : shown_) outcome_.label.push_back(rows.label[other]);
    outcome_.first_entry.resize(shown_.size() + 1);
    outcome_.first_row.push_back(static_cast<int>(shown_.size()));
    outcome_.base_label.push_back(rows.label[row]);
  }

  const std::vector<int>& response_;
  std::unique_ptr<Kernel> whole_;
  Kernel& kernel_;
  Design design_;  // these two have no data: a kernel reads only the rows' labels and counts
  Part part_;
  LaneRows outcome_;
  std::vector<int> shown_;  // by row of the outcome: that of the prediction
  VecArray utility_;
  VecArray score_;
  VecArray own_slope_;
};

}  // namespace optant::OPTANT_LEVEL
