#include "core/engine/indexed_logit.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "core/algebra/outer_products.h"
#include "core/engine/schedule.h"

namespace optant {
namespace {

constexpr int kRowsBetweenInterruptChecks = 1 << 20;

// One situation as lines, with its plain columns less those of its base.
class Situation {
 public:
  Situation(const Design& design, const Engine& engine) : design(design), loops_(engine.loops) {}

  // Sets expected() to the plain columns' part of utility.
  void read(int situation, const double* coefficients) {
    first = design.first_row[situation];
    size = design.size(situation);
    stride_ = size / RowLoops::kPadding * RowLoops::kPadding + RowLoops::kPadding;
    lines_.resize(std::max(lines_.size(), stride_ * (kFirstPlain + design.plain_columns())));
    std::fill_n(lines_.data(), stride_ * kFirstPlain, 0.0);
    for (int source = 0; source < design.plain_columns(); ++source) {
      loops_.add_differences(size, design.values_of(first) + source, design.sources,
                             coefficients[design.column_of_source(source)], plain(source),
                             expected());
    }
    chosen_ = design.count.empty() ? 1 : size;
    for (int row = 0; row < chosen_; ++row) {
      observed()[row] = design.count.empty() ? 1 : design.count[first + row];
    }
    choices = std::accumulate(observed(), observed() + chosen_, 0.0);
  }

  // Reads a situation, sets expected(), and returns the log-likelihood.
  double predict(int situation, const double* coefficients) {
    read(situation, coefficients);
    double* utility = expected();
    for (int row = 0; !design.offset.empty() && row < size; ++row) {
      utility[row] += design.offset[first + row];
    }
    for_each_indexed([coefficients, utility](int row, int column, double value) {
      utility[row] += coefficients[column] * value;
    });
    const double of_chosen = sum_observed(utility);
    return of_chosen - choices * loops_.share_out(size, choices, utility);
  }

  // As the design's, with rows counted from the base; and for those that may have been chosen.
  template <class Visit>
  void for_each_indexed(Visit visit) const {
    visit_rows(size, visit);
  }
  template <class Visit>
  void for_each_chosen(Visit visit) const {
    visit_rows(chosen_, visit);
  }

  double weigh(const double* weight, const double* values, double& squares) const {
    return loops_.weigh(size, weight, values, squares);
  }
  double weigh(const double* weight, const double* values) const {
    double unused = 0;
    return weigh(weight, values, unused);
  }
  double sum_observed(const double* values) {
    return std::inner_product(values, values + chosen_, observed(), 0.0);
  }

  // The lines: numbers of choices, room for the caller's own, and the columns.
  double* observed() { return lines_.data(); }
  double* expected() { return lines_.data() + stride_; }
  double* spare() { return lines_.data() + 2 * stride_; }
  double* plain(int source) { return lines_.data() + (kFirstPlain + source) * stride_; }

  const Design& design;
  int first = 0;
  int size = 0;
  double choices = 0;

 private:
  static constexpr int kFirstPlain = 3;

  template <class Visit>
  void visit_rows(int rows, Visit visit) const {
    design.for_each_indexed(first, first + rows,
                            [visit, base = first](int row, int column, double value) {
                              visit(row - base, column, value);
                            });
  }

  RowLoops loops_;
  int chosen_ = 0;
  std::size_t stride_ = 0;
  std::vector<double> lines_;
};

void add_slopes(Situation& own, double weight, IndexedLogit::Slopes& sums) {
  double* gradient = sums.gradient.data();
  double* bend = sums.bend.data();
  const double* expected = own.expected();
  for (int source = 0; source < own.design.plain_columns(); ++source) {
    const int column = own.design.column_of_source(source);
    double squares = 0;
    const double total = own.weigh(expected, own.plain(source), squares);
    gradient[column] += weight * (own.sum_observed(own.plain(source)) - total);
    bend[column] += weight * std::max(squares - total * total / own.choices, 0.0);
  }
  own.for_each_chosen([&](int row, int column, double value) {
    gradient[column] += weight * own.observed()[row] * value;
  });
  own.for_each_indexed([=](int row, int column, double value) {
    const double amount = weight * expected[row] * value;
    gradient[column] -= amount;
    bend[column] += amount * value;
  });
}

// Sums the spreads of situations' rows: amount x (z - m)(z - m)' for each row z, where m is their
// mean by those amounts. Plain columns are centred, and so keep their digits; indexed ones stay
// sparse, and their means are taken off afterwards.
class Spreads {
 public:
  Spreads(const Design& design, const LargeAlgebra& algebra, const MatrixView& sum)
      : design_(design),
        sum_(sum),
        means_(algebra, sum, -1),
        mean_(design.columns),
        by_plain_(static_cast<std::size_t>(design.plain_columns()) * design.columns) {}

  // Leaves the situation's plain columns centred, which changes no score.
  void add(Situation& own, const double* amount, double weight) {
    if (design_.specific.size() + design_.longest_list > 1) {
      for (int row = 0; row < own.size; ++row) add_pairs(own.first + row, weight * amount[row]);
    }
    mean_.clear();
    own.for_each_indexed([&](int row, int column, double value) {
      mean_.add(column, amount[row] * value);
      sum_(column, column) += weight * amount[row] * value * value;
    });
    means_.add(mean_, std::sqrt(weight / own.choices));

    double* weighted = own.spare();
    for (int source = 0; source < design_.plain_columns(); ++source) {
      double* values = own.plain(source);
      const double mean = own.weigh(amount, values) / own.choices;
      for (int row = 0, rows = own.size; row < rows; ++row) {
        weighted[row] = weight * amount[row] * (values[row] -= mean);
      }
      double* line = &by_plain_[static_cast<std::size_t>(source) * design_.columns];
      for (int other = 0; other <= source; ++other) {
        line[design_.column_of_source(other)] += own.weigh(weighted, own.plain(other));
      }
      own.for_each_indexed(
          [=](int row, int column, double value) { line[column] += weighted[row] * value; });
    }
  }

  void finish() {
    means_.finish();
    const double* next = by_plain_.data();
    for (int source = 0; source < design_.plain_columns(); ++source) {
      for (int column = 0; column < design_.columns; ++column) {
        cell(design_.column_of_source(source), column) += *next++;
      }
    }
  }

 private:
  struct Entry {
    int column;
    double value;
  };

  double& cell(int one, int other) { return sum_(std::max(one, other), std::min(one, other)); }

  void add_pairs(int row, double amount) {
    entries_.clear();
    design_.for_each_indexed(row, row + 1, [&](int /*row*/, int column, double value) {
      for (const Entry& other : entries_)
        cell(column, other.column) += amount * value * other.value;
      entries_.push_back({column, value});
    });
  }

  const Design& design_;
  MatrixView sum_;
  OuterProducts means_;
  SparseVector mean_;
  std::vector<double> by_plain_;  // plain columns x all columns, a plain one at a time
  std::vector<Entry> entries_;
};

void add_score(Situation& own, double factor, SparseVector& score) {
  double* residual = own.spare();
  for (int row = 0; row < own.size; ++row) {
    residual[row] = factor * (own.observed()[row] - own.expected()[row]);
  }
  for (int source = 0; source < own.design.plain_columns(); ++source) {
    score.add(own.design.column_of_source(source), own.weigh(residual, own.plain(source)));
  }
  own.for_each_indexed(
      [&](int row, int column, double value) { score.add(column, residual[row] * value); });
}

// Notes that so many rivals differ from their base by some amount. One that was chosen too has been
// preferred to the base.
void note_difference(int column, double amount, double rivals, bool is_chosen,
                     IndexedLogit::Survey& survey) {
  const double reversed = is_chosen ? -amount : amount;
  survey.lowest[column] = std::min({survey.lowest[column], amount, reversed});
  survey.highest[column] = std::max({survey.highest[column], amount, reversed});
  survey.squares[column] += rivals * amount * amount;
  survey.differences[column] += amount != 0 ? rivals : 0;
}

// Of each indexed column: the base's value, and how many rivals lack the column, and were chosen.
struct BaseEntry {
  double value = 0;
  int lacking = 0;
  int chosen = 0;
};

void survey_indexed(Situation& own, std::vector<BaseEntry>& base, IndexedLogit::Survey& survey) {
  const double* observed = own.observed();
  const auto chosen = static_cast<int>(
      std::count_if(observed + 1, observed + own.size, [](double count) { return count > 0; }));
  own.design.for_each_indexed(own.first, own.first + 1, [&](int /*row*/, int column, double value) {
    base[column] = {value, own.size - 1, chosen};
  });
  own.for_each_indexed([&](int row, int column, double value) {
    if (row == 0) return;
    note_difference(column, value - base[column].value, 1, observed[row] > 0, survey);
    if (base[column].value == 0) return;
    base[column].lacking -= 1;
    base[column].chosen -= observed[row] > 0 ? 1 : 0;
  });
  own.design.for_each_indexed(own.first, own.first + 1, [&](int /*row*/, int column, double value) {
    const BaseEntry entry = base[column];
    if (entry.lacking > 0) note_difference(column, -value, entry.lacking, entry.chosen > 0, survey);
    base[column] = {};
  });
}

void survey_plain(Situation& own, IndexedLogit::Survey& survey) {
  for (int source = 0; source < own.design.plain_columns(); ++source) {
    const int column = own.design.column_of_source(source);
    const double* values = own.plain(source);
    double lowest = survey.lowest[column];
    double highest = survey.highest[column];
    for (int row = 1, rows = own.size; row < rows; ++row) {
      lowest = std::min(lowest, values[row]);
      highest = std::max(highest, values[row]);
    }
    survey.lowest[column] = lowest;
    survey.highest[column] = highest;
    survey.squares[column] += own.weigh(values, values);
    survey.differences[column] += own.size - 1;
    for (int row = 1; !own.design.count.empty() && row < own.size; ++row) {
      if (own.observed()[row] > 0) note_difference(column, values[row], 0, true, survey);
    }
  }
}

void add(const std::vector<double>& values, std::vector<double>& total) {
  for (std::size_t index = 0; index < total.size(); ++index) total[index] += values[index];
}

// A block's results are a few vectors, which weigh as much as a matrix of this order.
Schedule schedule_of(const Design& design) {
  return {design, static_cast<int>(std::sqrt(256.0 * design.columns))};
}

void check_interrupt_at(const Situation& own, const Executor& executor, int& rows) {
  rows += own.size;
  if (rows < kRowsBetweenInterruptChecks) return;
  rows = 0;
  executor.check_interrupt();
}

}  // namespace

bool IndexedLogit::suits(const Design& design) {
  const int indexed = design.columns - design.plain_columns();
  const int in_a_row = static_cast<int>(design.specific.size()) + design.longest_list;
  return indexed >= std::max({24, 12 * in_a_row, 2 * design.plain_columns()});
}

IndexedLogit::IndexedLogit(const Design& design, const Engine& engine, const Executor& executor)
    : design_(design),
      distinct_(design.merged != nullptr ? *design.merged : design),
      engine_(engine),
      executor_(executor) {}

IndexedLogit::Survey IndexedLogit::survey() const {
  const std::vector<double> zeros(design_.columns);
  Survey survey{zeros, zeros, zeros, zeros};
  std::vector<BaseEntry> base(design_.columns);
  Situation own(design_, engine_);
  for (int situation = 0, rows = 0; situation < design_.situations(); ++situation) {
    own.read(situation, zeros.data());
    survey_plain(own, survey);
    survey_indexed(own, base, survey);
    check_interrupt_at(own, executor_, rows);
  }
  return survey;
}

IndexedLogit::Slopes IndexedLogit::evaluate(const double* coefficients) const {
  const Schedule schedule = schedule_of(distinct_);
  const std::vector<double> zeros(design_.columns);
  Slopes total{0, zeros, zeros};
  std::vector<Slopes> by_place(schedule.places());
  schedule.run(
      executor_,
      [&](Block block, int place) {
        Slopes sums{0, zeros, zeros};
        Situation own(distinct_, engine_);
        // No lanes are filled, so situations can come in the order of their rows.
        for (int situation = block.first; situation < block.last; ++situation) {
          sums.loglik += distinct_.weight[situation] * own.predict(situation, coefficients);
          add_slopes(own, distinct_.weight[situation], sums);
        }
        by_place[place] = std::move(sums);
      },
      [&](int place) {
        total.loglik += by_place[place].loglik;
        add(by_place[place].gradient, total.gradient);
        add(by_place[place].bend, total.bend);
      });
  return total;
}

void IndexedLogit::find_information(const double* coefficients, double share,
                                    const MatrixView& out) const {
  const LargeAlgebra algebra(engine_.tile, executor_);
  out.set_to_zero();
  Spreads spreads(distinct_, algebra, out);
  Situation own(distinct_, engine_);
  for (int situation = 0, rows = 0; situation < distinct_.situations(); ++situation) {
    // The golden ratio's multiples spread evenly, and keep step with no period in the data.
    const double place = situation * 0.6180339887498949;
    if (place - std::floor(place) >= share) continue;
    own.predict(situation, coefficients);
    spreads.add(own, own.expected(), distinct_.weight[situation] / share);
    check_interrupt_at(own, executor_, rows);
  }
  spreads.finish();
}

// The scores of N single choices are the rows less their expectation. Their products add up to the
// spread of the chosen rows, plus s s' / N for the situation's score s.
void IndexedLogit::find_score_products(const double* coefficients, const Units& units,
                                       const MatrixView& out) const {
  std::vector<int> order(design_.situations());
  std::iota(order.begin(), order.end(), 0);
  std::stable_sort(order.begin(), order.end(),
                   [&](int left, int right) { return units.group[left] < units.group[right]; });

  const LargeAlgebra algebra(engine_.tile, executor_);
  out.set_to_zero();
  Spreads spreads(design_, algebra, out);
  OuterProducts products(algebra, out, 1);
  SparseVector score(design_.columns);
  Situation own(design_, engine_);
  int rows = 0;
  for (auto next = order.begin(); next != order.end(); ++next) {
    const double factor = units.factor[*next];
    own.predict(*next, coefficients);
    add_score(own, units.are_split ? factor / std::sqrt(own.choices) : factor, score);
    if (units.are_split) spreads.add(own, own.observed(), factor * factor);
    check_interrupt_at(own, executor_, rows);
    if (next + 1 != order.end() && units.group[next[1]] == units.group[*next]) continue;
    products.add(score, 1);
    score.clear();
  }
  products.finish();
  spreads.finish();
}

}  // namespace optant
