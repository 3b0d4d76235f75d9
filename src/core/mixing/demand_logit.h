#pragma once

// The demand of a logit without mixing, by matrix products.
//
// With x for a row's entries and m = sum of P x for their mean, dP = P (x - m). Let the utility of
// row k rise by D, and its entries become x'. Every other probability is then multiplied by
//   r = 1 / (1 + P_k (exp(D) - 1)),
// its own becomes P' = r P_k exp(D), and the mean r m + g, with g = P' x' - r P_k x_k. So
//   d(r P_j - P_j) = (r - 1) P_j x_j - P_j ((r^2 - 1) m + r g),
//   d(P' - P_k)    = (P_k - r P') m + (1 - P') P' x' - (1 - r P') P_k x_k.
// Each term is a product of something that belongs to a cell and something that belongs to a slot
// or a target. These wait in lines, with a place for each of many situations, and the sums
// over those are dot products.
#include "core/mixing/demand_part.h"
#include "core/mixing/demand_query.h"
#include "core/simd/dot_products.h"

namespace optant::OPTANT_LEVEL {

class LogitDemand {
 public:
  // False if some change is so large that these forms would lose their digits.
  static bool run(const Problem& problem, const Part& part, Block block, const DemandQuery& query,
                  double* sums) {
    LogitDemand demand(problem, part, block, query, sums);
    while (demand.is_exact_ && demand.groups_.next(demand.now_.part.rows)) demand.add_group();
    demand.add_waiting();
    return demand.is_exact_;
  }

 private:
  // Long lines are slower to fill, and pay only where many products read them.
  static constexpr int kWaitingPerProduct = 64;
  static constexpr int kMostWaiting = 384;
  // Situations that offer different alternatives leave the lines this much emptier, at most.
  static constexpr double kMostWaste = 12;
  static constexpr double kLargestRise = 200;
  static constexpr double kLargestFactor = 1e6;

  LogitDemand(const Problem& problem, const Part& part, Block block, const DemandQuery& query,
              double* sums)
      : query_(query),
        design_(*part.design),
        weight_(problem.weight(part)),
        sums_(sums),
        slots_(query.inputs),
        is_cross_(!query.targets.empty() && !query.is_own),
        room_(vectors(
            std::min({block.last - block.first, kMostWaiting,
                      kWaitingPerProduct *
                          (1 + (is_cross_ ? static_cast<int>(query.targets.size()) : 0))}))),
        now_(problem, part),
        later_(query.later == nullptr
                   ? nullptr
                   : std::make_unique<DemandPart>(*query.later, query.later->model.parts[0])),
        groups_(design_, block, false),
        waiting_weight_(static_cast<std::size_t>(room_) * kLanes),
        probability_(query.cells, room_),
        mean_(slots_, room_),
        entry_(is_cross_ ? query.cells * slots_ : 0, room_),
        rise_(query.targets.size(), room_),
        mean_rise_(query.targets.size(), room_),
        own_(query.targets.size(), room_),
        shift_(is_cross_ ? query.targets.size() * slots_ : 0, room_),
        weighted_(slots_, room_),
        cell_of_slot_(slots_) {}

  static int vectors(int count) { return (count + kLanes - 1) / kLanes; }

  // Calls visit(slot, value) for a row's entries in one lane, but for those that are zero.
  template <class Visit>
  OPTANT_INLINE void for_entries(const DemandPart& own, int row, int lane, Visit visit) const {
    const LaneRows& rows = own.part.rows;
    const int last = slots_ == 0 ? 0 : rows.first_entry[row + 1];
    for (int entry = rows.first_entry[row]; entry < last; ++entry) {
      const double value = rows.value[entry][lane];
      if (value != 0) visit(rows.slot[entry], value);
    }
  }

  void add_group() {
    const LaneRows& rows = now_.part.rows;
    const double needed = rows.rows() * (1 + static_cast<double>(rows.active.size()));
    if (waiting_ + groups_.filled > room_ * kLanes ||
        probability_.size() * (1.0 + mean_.size()) > kMostWaste * needed) {
      add_waiting();
    }
    now_.compute();
    const Vec* probability = now_.predict();
    bool has_later = false;
    for (int row = 0; row < rows.rows(); ++row) {
      for (int lane = 0; lane < groups_.filled; ++lane) {
        const int cell = query_.cell_of(design_, groups_.situation[lane], row);
        add_row(row, lane, cell, probability[row][lane]);
        if (later_ == nullptr || query_.target_of[cell] == DemandQuery::kNoTarget) continue;
        if (!has_later) later_->take(groups_.situation);
        has_later = true;
        if (rows.rows() > 1) add_change(row, lane, cell, probability[row][lane]);
      }
    }
    if (slots_ > 0) {
      Vec* mean = now_.part.by_slot.data();
      add_rows(rows, 0, rows.rows(), probability, mean);
      for (const int slot : rows.active) {
        double* line = mean_.of(slot) + waiting_;
        for (int lane = 0; lane < groups_.filled; ++lane) line[lane] = mean[slot][lane];
        mean[slot] = Vec{};
      }
    }
    for (int lane = 0; lane < groups_.filled; ++lane) {
      waiting_weight_[waiting_++] = weight_[groups_.situation[lane]];
    }
  }

  OPTANT_INLINE void add_row(int row, int lane, int cell, double probability) {
    const int place = waiting_ + lane;
    const double weighted = weight_[groups_.situation[lane]] * probability;
    double* line = sums_ + query_.demand(cell);
    line[0] += weighted;
    if (slots_ > 0 || is_cross_) probability_.of(cell)[place] += probability;
    for_entries(now_, row, lane, [&](int slot, double value) {
      line[1 + slot] += weighted * value;
      cell_of_slot_[slot] = cell;
      if (is_cross_) entry_.of(cell * slots_ + slot)[place] += probability * value;
    });
  }

  void add_change(int row, int lane, int cell, double before) {
    const int target = query_.target_of[cell];
    const int place = waiting_ + lane;
    const double weight = weight_[groups_.situation[lane]];
    const double change =
        later_->part.utility.values()[row][lane] - now_.part.utility.values()[row][lane];
    const double growth = std::expm1(change);
    const double factor = 1 / (1 + before * growth);
    is_exact_ = is_exact_ && change < kLargestRise && factor < kLargestFactor;
    const double after = factor * before * (1 + growth);
    const double rise = -weight * factor * before * growth;
    double* line = sums_ + query_.moved(target, cell);
    line[0] -= rise * (1 - before);
    if (slots_ > 0) own_.of(target)[place] = weight * (before - factor * after);
    if (is_cross_) {
      rise_.of(target)[place] = rise;
      mean_rise_.of(target)[place] = rise * (1 + factor);
    }
    const auto add_entries = [&](const DemandPart& own, double amount, double kept, double in_g) {
      for_entries(own, row, lane, [&](int slot, double value) {
        line[1 + slot] += amount * kept * value;
        if (is_cross_) shift_.of(target * slots_ + slot)[place] += amount * factor * in_g * value;
      });
    };
    add_entries(*later_, weight * after, 1 - after, 1);
    add_entries(now_, -weight * before, 1 - factor * after, factor);
  }

  void add_waiting() {
    depth_ = vectors(waiting_);
    order_lines();
    if (slots_ > 0) {
      subtract_means(waiting_weight_.data(), sums_, DemandQuery::kNoTarget);
      dot_products(own_.list(), mean_.list(), depth_, 0, products_);
      const double* product = products_.data();
      for (const std::size_t target : own_.keys) {
        double* line = sums_ + query_.moved(target, query_.targets[target]);
        for (const std::size_t slot : mean_.keys) line[1 + slot] += *product++;
      }
    }
    if (is_cross_) add_cross_effects();
    for (KeyedLines* lines :
         {&probability_, &mean_, &entry_, &rise_, &mean_rise_, &own_, &shift_}) {
      lines->clear(depth_);
    }
    waiting_ = 0;
  }

  // The mean of an alternative's constant is its probability. Such cells and slots go first, in
  // pairs, and make a corner of the product that is symmetric.
  void order_lines() {
    cells_.clear();
    slots_in_order_.clear();
    is_paired_.resize(query_.cells);
    std::vector<int> others;
    for (const std::size_t slot : mean_.keys) {
      const int cell = cell_of_slot_[slot];
      const bool is_pair =
          is_paired_[cell] == 0 && probability_.has(cell) &&
          std::memcmp(mean_.of(slot), probability_.of(cell), depth_ * sizeof(Vec)) == 0;
      (is_pair ? slots_in_order_ : others).push_back(static_cast<int>(slot));
      if (!is_pair) continue;
      cells_.push_back(cell);
      is_paired_[cell] = 1;
    }
    pairs_ = static_cast<int>(cells_.size());
    slots_in_order_.insert(slots_in_order_.end(), others.begin(), others.end());
    for (const std::size_t cell : probability_.keys) {
      if (is_paired_[cell] == 0) cells_.push_back(static_cast<int>(cell));
      is_paired_[cell] = 0;
    }
    by_cell_.clear();
    for (const int cell : cells_) by_cell_.push_back(probability_.of(cell));
  }

  // Takes the sum of factor x P x m from the line of every cell but one.
  void subtract_means(const double* factor, double* lines, int spared) {
    const int width = mean_.size();
    for (int place = 0; place < width; ++place) {
      const double* mean = mean_.of(slots_in_order_[place]);
      double* weighted = weighted_.of(place);
      for (int at = 0; at < depth_ * kLanes; at += kLanes) {
        store(load(factor + at) * load(mean + at), weighted + at);
      }
    }
    LineList by_slot = weighted_.list();
    by_slot.resize(width);
    dot_products(by_cell_, by_slot, depth_, pairs_, products_);
    for (int row = 0; row < static_cast<int>(cells_.size()); ++row) {
      if (cells_[row] == spared) continue;
      double* line = lines + query_.demand(cells_[row]) + 1;
      const double* product = products_.data() + static_cast<std::size_t>(row) * width;
      for (const int slot : slots_in_order_) line[slot] -= *product++;
    }
  }

  void add_cross_effects() {
    // A target's own line has a formula of its own.
    const auto add = [&](std::size_t target, std::size_t cell, std::size_t at, double amount) {
      if (static_cast<int>(cell) == query_.targets[target]) return;
      sums_[query_.moved(target, cell) + at] += amount;
    };
    dot_products(rise_.list(), by_cell_, depth_, 0, products_);
    const double* product = products_.data();
    for (const std::size_t target : rise_.keys) {
      for (const int cell : cells_) add(target, cell, 0, *product++);
    }
    if (slots_ == 0) return;

    dot_products(rise_.list(), entry_.list(), depth_, 0, products_);
    for (int place = 0; place < entry_.size(); ++place) {
      const std::size_t cell = entry_.keys[place] / slots_;
      const std::size_t at = 1 + entry_.keys[place] % slots_;
      for (std::size_t line = 0; line < rise_.keys.size(); ++line) {
        add(rise_.keys[line], cell, at, products_[line * entry_.size() + place]);
      }
    }
    dot_products(shift_.list(), by_cell_, depth_, 0, products_);
    product = products_.data();
    for (const std::size_t key : shift_.keys) {
      const std::size_t target = key / slots_;
      const std::size_t at = 1 + key % slots_;
      for (const int cell : cells_) add(target, cell, at, -*product++);
    }
    for (const std::size_t target : mean_rise_.keys) {
      subtract_means(mean_rise_.of(target), sums_ + query_.moved(target, 0),
                     query_.targets[target]);
    }
  }

  const DemandQuery& query_;
  const Design& design_;
  const double* weight_;
  double* sums_;
  std::size_t slots_;  // 0 if no derivatives are wanted
  bool is_cross_;      // whether a target's effect on other cells is wanted
  bool is_exact_ = true;
  int room_;  // of a line, in vectors
  DemandPart now_;
  std::unique_ptr<DemandPart> later_;
  LaneGroups groups_;

  // The lines of the situations that wait. Those of a target are weighted.
  int waiting_ = 0;
  int depth_ = 0;
  std::vector<double> waiting_weight_;
  KeyedLines probability_;  // by cell
  KeyedLines mean_;         // by slot
  KeyedLines entry_;        // by cell and slot: P x
  KeyedLines rise_;         // by target: r - 1
  KeyedLines mean_rise_;    // r^2 - 1
  KeyedLines own_;          // P - r P'
  KeyedLines shift_;        // by target and slot: r g
  KeyedLines weighted_;

  std::vector<int> cell_of_slot_;  // one in which it has an entry
  std::vector<char> is_paired_;
  int pairs_ = 0;
  std::vector<int> cells_;
  std::vector<int> slots_in_order_;
  LineList by_cell_;
  std::vector<double> products_;
};

}  // namespace optant::OPTANT_LEVEL
