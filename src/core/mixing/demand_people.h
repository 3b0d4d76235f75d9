#pragma once

#include "core/draws/lane_draws.h"
#include "core/mixing/demand_part.h"
#include "core/mixing/demand_query.h"
#include "core/mixing/within.h"

namespace optant::OPTANT_LEVEL {

// Demand under mixing, with draws in the lanes. Sums over the draws are kept for each of the cells
// that a run of situations has rows in, so memory does not grow with the draws.
class DemandOfPeople {
 public:
  static void run(const Problem& problem, const Part& part, Block block, const DemandQuery& query,
                  double* sums) {
    DemandOfPeople demand(problem, part, query, sums);
    const std::vector<int>& first_situation = part.design->first_situation;
    for (int person = block.first; person < block.last; ++person) {
      demand.own_.map->set_person(person, 0);
      const int last = first_situation[person + 1];
      const int step = demand.is_simulated_ || part.is_within ? 1 : last - first_situation[person];
      for (int first = first_situation[person]; first < last; first += step) {
        demand.add_run(person, first, first + step);
      }
    }
  }

 private:
  static constexpr int kNone = -1;

  DemandOfPeople(const Problem& problem, const Part& part, const DemandQuery& query, double* sums)
      : model_(problem.model),
        query_(query),
        weight_(problem.weight(part)),
        sums_(sums),
        is_simulated_(part.kernel.dimensions > 0 && !part.design->has_cuts),
        slots_(query.inputs > 0 ? part.slots() : 0),
        own_(problem, part),
        part_(own_.part),
        rows_(part_.rows),
        slopes_(query.inputs == 0 || part_.kernel->predicts_logit() ? nullptr : &own_.slopes()),
        draws_(problem.between),
        within_(part.is_within ? std::make_unique<WithinDraws>(problem) : nullptr),
        place_of_(query.cells, kNone),
        mean_(slots_),
        by_coefficient_(model_.map.coefficients()),
        by_input_(model_.parameters() + model_.taste_dimensions) {}

  void add_run(int person, int first, int last) {
    part_.hold(first, last, own_.map->coefficient());
    list_cells(first);
    Vec total{};
    for (int batch = 0; batch < draws_.batches(); ++batch) {
      const Vec* draw = draws_.batch(person, batch);
      own_.map->set_between(draw);
      const Vec weight = exp_or_zero(draw[model_.between.dimensions()]);
      total += weight;
      if (within_ == nullptr) {
        add_draw(first, draw, weight);
        continue;
      }
      part_.utility.hold(own_.map->coefficient());
      for (int inner = 0; inner < model_.within.count; ++inner) {
        const Vec log_weight = within_->set(part_.spec.design->stream[first], inner, *own_.map);
        add_draw(first, draw, weight * exp_or_zero(log_weight));
      }
    }
    for (int row = 0; slopes_ != nullptr && row < rows_.rows(); ++row) {
      slopes_->pull_back_row(rows_, row, row_sums_.data() + row * per_row_,
                             by_slot(row) + part_.spec.first_kernel_slot());
    }
    pull_back();
    write(1 / sum(total), weight_[first]);
  }

  void add_draw(int first, const Vec* draw, Vec weight) {
    part_.set_draw(own_.map->coefficient(), draw);
    const Vec* probability = slopes_ == nullptr ? own_.predict() : nullptr;
    for (int situation = 0; situation < rows_.situations(); ++situation) {
      const Vec weighted = weight * weight_[first + situation];
      if (slopes_ == nullptr) {
        add_predicted(situation, weighted, probability);
      } else {
        add_by_rows(situation, weighted);
      }
    }
    // Where only the kernel takes draws, the map stands still, and once will do.
    if (model_.taste_dimensions > 0 || within_ != nullptr) pull_back();
  }

  void list_cells(int first) {
    for (const int cell : cells_) place_of_[cell] = kNone;
    cells_.clear();
    place_.clear();
    for (int row = 0; row < rows_.rows(); ++row) {
      const int cell = query_.cell_of(*part_.spec.design, first, row);
      if (place_of_[cell] == kNone) {
        place_of_[cell] = static_cast<int>(cells_.size());
        cells_.push_back(cell);
      }
      place_.push_back(place_of_[cell]);
    }
    per_row_ = slopes_ == nullptr ? 0 : slopes_->row_sum_count(rows_);
    by_slot_.grow_to(cells_.size() * slots_);
    lines_.grow_to(cells_.size() * query_.width());
    row_sums_.grow_to(rows_.rows() * per_row_);
    lines_.set_to_zero();
    row_sums_.set_to_zero();
  }

  Vec* by_slot(int row) { return by_slot_.data() + place_[row] * slots_; }

  // The logit's derivative is a row's probability times its entries less their mean.
  void add_predicted(int situation, Vec weight, const Vec* probability) {
    const int first = rows_.first_row[situation];
    const int last = rows_.first_row[situation + 1];
    for (int row = first; row < last; ++row) {
      lines_[place_[row] * query_.width()] += weight * probability[row];
    }
    if (slots_ == 0) return;
    Vec* mean = mean_.data();
    add_rows(rows_, first, last, probability, mean);
    const int* active = rows_.active.data() + rows_.first_active[situation];
    const int count = rows_.first_active[situation + 1] - rows_.first_active[situation];
    for (int row = first; row < last; ++row) {
      const Vec amount = weight * probability[row];
      Vec* line = by_slot(row);
      own_.add_row(row, amount, line);
      for (int index = 0; index < count; ++index)
        line[active[index]] -= amount * mean[active[index]];
    }
    for (int index = 0; index < count; ++index) mean[active[index]] = Vec{};
  }

  void add_by_rows(int situation, Vec weight) {
    const int first = rows_.first_row[situation];
    const int last = rows_.first_row[situation + 1];
    const Vec* utility = part_.utility.values();
    Vec* slope = part_.slope.data();
    slopes_->begin(rows_, situation, utility);
    for (int row = first; row < last; ++row) {
      Vec probability;
      slopes_->predict_row(rows_, situation, row, utility, weight, probability, slope,
                           row_sums_.data() + row * per_row_);
      lines_[place_[row] * query_.width()] += weight * probability;
      for (int other = first; other < last; ++other) slope[other] *= weight;
      add_rows(rows_, first, last, slope, by_slot(row));
    }
  }

  // Empties the derivatives by the slots into those by the parameters, at the map's present draw.
  void pull_back() {
    for (std::size_t place = 0; slots_ > 0 && place < cells_.size(); ++place) {
      by_coefficient_.set_to_zero();
      move_gradient(part_.spec, by_slot_.data() + place * slots_, by_coefficient_.data());
      own_.map->pull_back(by_coefficient_.data(), by_input_.data());
      Vec* line = lines_.data() + place * query_.width() + 1;
      const Vec* by_input = by_input_.data();
      for (int input = 0, inputs = query_.inputs; input < inputs; ++input) {
        line[input] += by_input[input];
      }
    }
  }

  // Simulated probabilities add to 1 only nearly, so they are divided by their total.
  void write(double normaliser, double weight) {
    const std::size_t width = query_.width();
    totals_.assign(width, 0);
    for (std::size_t place = 0; is_simulated_ && place < cells_.size(); ++place) {
      for (std::size_t at = 0; at < width; ++at) totals_[at] += sum(lines_[place * width + at]);
    }
    if (is_simulated_ && weight == 0) return;
    const double factor = is_simulated_ ? weight / totals_[0] : normaliser;
    for (std::size_t place = 0; place < cells_.size(); ++place) {
      const Vec* line = lines_.data() + place * width;
      const double share = is_simulated_ ? sum(line[0]) / totals_[0] : 0;
      double* out = sums_ + query_.demand(cells_[place]);
      out[0] += factor * sum(line[0]);
      for (std::size_t at = 1; at < width; ++at) {
        out[at] += factor * (sum(line[at]) - share * totals_[at]);
      }
    }
  }

  const Model& model_;
  const DemandQuery& query_;
  const double* weight_;
  double* sums_;
  bool is_simulated_;
  std::size_t slots_;  // 0 if no derivatives are wanted
  DemandPart own_;
  LanePart& part_;
  const LaneRows& rows_;
  RowSlopes* slopes_;  // null for the logit, and if no derivatives are wanted
  LaneDraws draws_;
  std::unique_ptr<WithinDraws> within_;  // null if the part has no draws of its own

  // The run's cells have places.
  std::vector<int> cells_;
  std::vector<int> place_of_;  // by cell
  std::vector<int> place_;     // by row
  VecArray lines_;             // by place, as the query's
  VecArray by_slot_;           // by place; all zero between runs
  std::size_t per_row_ = 0;
  VecArray row_sums_;
  VecArray mean_;
  VecArray by_coefficient_;
  VecArray by_input_;
  std::vector<double> totals_;
};

}  // namespace optant::OPTANT_LEVEL
