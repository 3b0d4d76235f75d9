#pragma once

#include "core/draws/shapes.h"
#include "core/maps/make_map.h"
#include "core/mixing/results.h"

namespace optant::OPTANT_LEVEL {

// Each person's own coefficients, with people in the lanes, and the derivatives by them carried
// back to the parameters and to each person's standard normals.
class OwnCoefficients {
 public:
  // A column of a part whose coefficient differs between people, with everyone's values of it and
  // the derivatives by them.
  struct Line {
    int column;
    const double* value;
    double* slope;
  };

  OwnCoefficients(const Problem& problem, GivenPass& pass)
      : model_(problem.model),
        pass_(pass),
        people_(padded(model_.people())),
        map_(make_map(problem)),
        draw_(model_.taste_dimensions),
        by_shared(model_.map.coefficients()) {
    for (int coefficient = 0; coefficient < model_.map.coefficients(); ++coefficient) {
      if (model_.map.level[coefficient] > Level::kParameters) own_.push_back(coefficient);
    }
    values_.resize(own_.size() * people_);
    slopes_.resize(values_.size());
    for (std::size_t first = 0; !own_.empty() && first < people_; first += kLanes) {
      set_people(first);
      for (std::size_t own = 0; own < own_.size(); ++own) {
        store(map_->coefficient()[own_[own]], &values_[own * people_ + first]);
      }
      for (int taste = 0; pass.tastes != nullptr && taste < model_.map.tastes; ++taste) {
        store(map_->taste()[taste], pass.tastes + taste * people_ + first);
      }
    }
  }

  // It has the coefficients that all share.
  [[nodiscard]] const CoefficientMap& map() const { return *map_; }

  std::vector<Line> lines_of(const Part& part) {
    std::vector<Line> lines;
    lines.reserve(own_.size());
    for (int column = 0; column < part.utility.columns; ++column) {
      if (model_.map.level[part.coefficient[column]] == Level::kParameters) continue;
      const std::size_t own =
          std::lower_bound(own_.begin(), own_.end(), part.coefficient[column]) - own_.begin();
      lines.push_back({column, &values_[own * people_], &slopes_[own * people_]});
    }
    return lines;
  }

  // The derivatives by what all share ride along with the first people.
  void pull_back() {
    const int parameters = model_.parameters();
    VecArray sums(parameters);
    VecArray by_input(parameters + draw_.size());
    for (std::size_t first = 0; first < (own_.empty() ? kLanes : people_); first += kLanes) {
      set_people(first);
      for (std::size_t own = 0; own < own_.size(); ++own) {
        by_shared[own_[own]] = load(&slopes_[own * people_ + first]);
      }
      map_->pull_back(by_shared.data(), by_input.data());
      for (int parameter = 0; parameter < parameters; ++parameter) {
        sums[parameter] += by_input[parameter];
      }
      for (std::size_t dimension = 0; dimension < draw_.size(); ++dimension) {
        const std::size_t place = dimension * people_ + first;
        store(by_input[parameters + dimension] *
                  from_normal_slope(model_.between.shapes[dimension], load(pass_.normals + place)),
              pass_.by_normals + place);
      }
      by_shared.set_to_zero();
    }
    for (int parameter = 0; parameter < parameters; ++parameter) {
      pass_.gradient[parameter] += sum(sums[parameter]);
    }
  }

 private:
  void set_people(std::size_t first) {
    map_->set_person(static_cast<int>(first), 1);
    for (std::size_t dimension = 0; dimension < draw_.size(); ++dimension) {
      draw_[dimension] = from_normal(model_.between.shapes[dimension],
                                     load(pass_.normals + dimension * people_ + first));
    }
    map_->set_between(draw_.data());
  }

  const Model& model_;
  GivenPass& pass_;
  std::size_t people_;
  std::unique_ptr<CoefficientMap> map_;
  VecArray draw_;
  std::vector<int> own_;        // the coefficients that differ between people
  std::vector<double> values_;  // people x those
  std::vector<double> slopes_;

 public:
  VecArray by_shared;  // by coefficient
};

}  // namespace optant::OPTANT_LEVEL
