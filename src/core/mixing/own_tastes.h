#pragma once

#include "core/draws/shapes.h"
#include "core/mixing/tastes.h"

namespace optant::OPTANT_LEVEL {

// Each person's own coefficients, with people in the lanes, and the derivatives by them carried
// back to the parameters and to each person's standard normals.
class OwnTastes {
 public:
  OwnTastes(const Problem& problem, GivenPass& pass)
      : model_(problem.model),
        pass_(pass),
        people_(padded_people(problem.design)),
        tastes_(problem) {
    std::vector<bool> is_own(model_.columns);
    for (const Loading loading : model_.loadings) {
      if (loading.factor > 0 && loading.slot < model_.columns) is_own[loading.slot] = true;
    }
    const bool with_price = model_.price != Model::kNoPrice && is_own[model_.price];
    for (const int column : tastes_.all_columns()) {
      if (is_own[column] || with_price) columns_.push_back(column);
    }
    coefficients_.resize(columns_.size() * people_);
    by_coefficients_.resize(coefficients_.size());
    tastes_.set_person(0);
  }

  // Finds everyone's coefficients, and sets those that all share.
  void compute(Vec* coefficient) {
    for (int first = 0; !columns_.empty() && first < people_; first += kLanes) {
      set_people(first);
      for (std::size_t own = 0; own < columns_.size(); ++own) {
        store(tastes_.coefficient()[columns_[own]], &coefficients_[own * people_ + first]);
      }
      for (int column = 0; pass_.tastes != nullptr && column < model_.columns; ++column) {
        store(tastes_.taste()[column],
              pass_.tastes + static_cast<std::size_t>(column) * people_ + first);
      }
    }
    for (const int column : tastes_.all_columns()) {
      coefficient[column] = tastes_.coefficient()[column];
    }
  }

  // `person` has one for each lane.
  OPTANT_INLINE void fetch(const int* person, bool adjacent, Vec* coefficient) const {
    const double* line = coefficients_.data();
    for (const int column : columns_) {
      coefficient[column] = adjacent ? load(line + *person) : gather(line, person);
      line += people_;
    }
  }

  // Moves the derivatives by people's own coefficients out of `by_slot`.
  OPTANT_INLINE void collect(const int* person, bool adjacent, Vec* by_slot) {
    double* line = by_coefficients_.data();
    for (const int column : columns_) {
      add_to(by_slot[column], person, adjacent, line);
      by_slot[column] = Vec{};
      line += people_;
    }
  }

  OPTANT_INLINE static void add_to(Vec amount, const int* place, bool adjacent, double* line) {
    if (adjacent) return store(load(line + *place) + amount, line + *place);
    OPTANT_UNROLL
    for (int lane = 0; lane < kLanes; ++lane) line[place[lane]] += amount[lane];
  }

  // `by_slot` has the derivatives by what all share; they ride along with the first people.
  void pull_back(VecArray& by_slot) {
    VecArray sums(model_.parameters());
    VecArray by_draw(dimensions_);
    for (int first = 0; first < (columns_.empty() ? kLanes : people_); first += kLanes) {
      set_people(first);
      for (std::size_t own = 0; own < columns_.size(); ++own) {
        by_slot[columns_[own]] = load(&by_coefficients_[own * people_ + first]);
      }
      tastes_.pull_back(tastes_.all_columns(), by_slot.data());
      for (int parameter = 0; parameter < model_.parameters(); ++parameter) {
        const Loading loading = model_.loadings[parameter];
        sums[parameter] += by_slot[loading.slot] * tastes_.factor()[loading.factor];
      }
      tastes_.pull_back_to_draw(by_slot.data(), by_draw.data());
      for (int dimension = 0; dimension < dimensions_; ++dimension) {
        const std::size_t place = static_cast<std::size_t>(dimension) * people_ + first;
        store(by_draw[dimension] *
                  from_normal_slope(model_.draws.shapes[dimension], load(pass_.normals + place)),
              pass_.by_normals + place);
      }
      by_slot.set_to_zero();
    }
    for (std::size_t parameter = 0; parameter < sums.size(); ++parameter) {
      pass_.gradient[parameter] += sum(sums[parameter]);
    }
  }

 private:
  void set_people(int first) {
    if (model_.shift_terms > 0) tastes_.set_person(first, 1);
    for (int dimension = 0; dimension < dimensions_; ++dimension) {
      draw_[dimension] =
          from_normal(model_.draws.shapes[dimension],
                      load(pass_.normals + static_cast<std::size_t>(dimension) * people_ + first));
    }
    tastes_.set_draw(draw_.data());
  }

  const Model& model_;
  GivenPass& pass_;
  int people_;
  int dimensions_ = model_.taste_dimensions();
  Tastes tastes_;
  VecArray draw_{static_cast<std::size_t>(dimensions_)};
  std::vector<int> columns_;          // whose coefficients differ between people
  std::vector<double> coefficients_;  // people x those columns
  std::vector<double> by_coefficients_;
};

}  // namespace optant::OPTANT_LEVEL
