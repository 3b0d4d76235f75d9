#pragma once

// Steady draws for normal coefficients: the averages over draws that cumulants.h needs. One pass
// gives a person's scores, and a second their Hessian.
#include "core/draws/draw_average.h"
#include "core/draws/lane_draws.h"
#include "core/mixing/cumulants.h"
#include "core/mixing/person_likelihood.h"
#include "core/mixing/person_sums.h"

namespace optant::OPTANT_LEVEL {

class NormalMixing {
 public:
  static void run(const Problem& problem, Block block, const ByUnit& by_unit, Sums& sums) {
    NormalMixing mixing(problem);
    std::vector<double> score(problem.model.parameters());
    std::vector<double> hessian(sums.hessian.size());
    for (int person = block.first; person < block.last; ++person) {
      const double loglik = mixing.find_scores(person, score.data());
      if (!hessian.empty()) mixing.find_hessian(person, loglik, hessian.data());
      add_person(problem, person, loglik, score.data(), hessian.data(), by_unit, sums);
    }
  }

 private:
  explicit NormalMixing(const Problem& problem)
      : likelihood_(problem, Derivatives::kHessian),
        draws_(problem.between),
        cumulants_(problem.model, problem.point.parameters),
        size_(problem.model.map.coefficients()),
        dimensions_(problem.model.taste_dimensions) {
    for (const Loading loading : problem.model.map.loadings) {
      const int dimension = loading.factor - problem.model.map.first_draw_factor();
      if (dimension >= 0) spreads_.push_back({loading.index, dimension});
    }
  }

  // Returns the log of the draws' weighted likelihoods, and leaves their derivatives in the
  // product.
  Vec evaluate(const Vec* draw) {
    const Vec log_weight = likelihood_.log_likelihood(draw) + draw[dimensions_];
    likelihood_.product().differentiate_twice();
    return log_weight;
  }

  double find_scores(int person, double* score) {
    const int count = size_ + dimensions_;
    const std::size_t sums = count + packed_size(count) + cells_;
    likelihood_.set_person(person);
    average_.restart(sums);
    for (int batch = 0, batches = draws_.batches(); batch < batches; ++batch) {
      const Vec* draw = draws_.batch(person, batch);
      const Vec weight = average_.weigh(evaluate(draw));
      Vec* value = values_.data();
      const Vec* gradient = likelihood_.product().by_coefficient();
      for (int index = 0; index < size_; ++index) value[index] = gradient[index];
      for (int index = 0; index < dimensions_; ++index) value[size_ + index] = draw[index];
      Vec* next = average_.sums.data() + count;
      for (int row = 0; row < count; ++row) {
        const Vec weighted = weight * value[row];
        average_.sums[row] += weighted;
        next = add_multiple(weighted, value, row + 1, next);
      }
      add_multiple(weight, likelihood_.product().by_coefficients(), cells_, next);
    }
    finish(sums, average_.normaliser());
    cumulants_.find_scores(person, averages_.data(), score);
    return average_.log_total();
  }

  void find_hessian(int person, double loglik, double* hessian) {
    const Cumulants::Change change = cumulants_.change();
    const std::size_t sums = dimensions_ * cells_ + packed_size(static_cast<int>(spreads_.size()));
    average_.restart(sums);
    for (int batch = 0, batches = draws_.batches(); batch < batches; ++batch) {
      const Vec* draw = draws_.batch(person, batch);
      const Vec weight = exp_or_zero(evaluate(draw) - loglik);
      find_departures(change, draw);
      Vec* next = average_.sums.data();
      for (int dimension = 0; dimension < dimensions_; ++dimension) {
        next = add_multiple(weight * filtered_[dimension], departure_.data(), cells_, next);
      }
      add_pairs(weight, next);
    }
    finish(sums, 1);
    cumulants_.find_hessian(averages_.data(), hessian);
  }

  // Sets y and Q. With U = L' h - (L' h L) B' / 2, the product M h M' is h - B U - U' B'.
  void find_departures(const Cumulants::Change& change, const Vec* draw) {
    const Vec* gradient = likelihood_.product().by_coefficient();
    const Vec* second = likelihood_.product().by_coefficients();
    Vec* centred = values_.data();
    Vec* pull = centred + size_;
    for (int index = 0; index < size_; ++index) {
      centred[index] = gradient[index] - change.gradient[index];
    }
    for (int row = 0; row < dimensions_; ++row) pull[row] = draw[row] - change.draw[row];
    for (int row = 0; row < dimensions_; ++row) {
      filtered_[row] = dot(change.filter + row * dimensions_, pull, dimensions_);
    }
    for (int row = 0; row < dimensions_; ++row) {
      pull[row] -= dot(change.factor + row * size_, centred, size_);
    }
    for (int row = 0; row < dimensions_; ++row) {
      add_multiple(pull[row], change.shift + row * size_, size_, centred);
    }

    Vec* cell = departure_.data();
    for (int row = 0, place = 0; row < size_; ++row) {
      for (int column = 0; column <= row; ++column, ++place) {
        cell[place] = second[place] + centred[row] * centred[column] - change.constant[place];
      }
    }
    for (int dimension = 0; dimension < dimensions_; ++dimension) {
      find_line(change, second, dimension);
      const double* shift = change.shift + dimension * size_;
      const Vec* line = line_.data();
      cell = departure_.data();
      for (int row = 0; row < size_; ++row) {
        const Vec own = line[row];
        const double own_shift = shift[row];
        for (int column = 0; column <= row; ++column, ++cell) {
          *cell = *cell - own_shift * line[column] - own * shift[column];
        }
      }
    }
  }

  // Sets one row of U.
  void find_line(const Cumulants::Change& change, const Vec* second, int dimension) {
    line_.set_to_zero();
    Vec* line = line_.data();
    for (int index = 0; index < size_; ++index) {
      const double entry = change.factor[dimension * size_ + index];
      if (entry == 0) continue;
      for (int other = 0; other < size_; ++other) {
        line[other] += entry * second[symmetric_index(index, other)];
      }
    }
    Vec* inner = values_.data() + size_;
    for (int other = 0; other < dimensions_; ++other) {
      inner[other] = -0.5 * dot(change.factor + other * size_, line, size_);
    }
    for (int other = 0; other < dimensions_; ++other) {
      add_multiple(inner[other], change.shift + other * size_, size_, line);
    }
  }

  void add_pairs(Vec weight, Vec* next) {
    const Vec* filtered = filtered_.data();
    Vec* line = line_.data();
    for (const Spread& one : spreads_) {
      const Vec weighted = weight * filtered[one.dimension];
      for (int index = 0; index < size_; ++index) {
        line[index] = weighted * departure_[symmetric_index(one.index, index)];
      }
      for (const Spread* other = spreads_.data(); other <= &one; ++other, ++next) {
        *next += line[other->index] * filtered[other->dimension];
      }
    }
  }

  void finish(std::size_t count, double normaliser) {
    averages_.resize(count);
    for (std::size_t index = 0; index < count; ++index) {
      averages_[index] = normaliser * sum(average_.sums[index]);
    }
  }

  // Returns the end of `sums`.
  template <class Value>
  OPTANT_INLINE static Vec* add_multiple(Vec factor, const Value* values, std::size_t count,
                                         Vec* sums) {
    for (std::size_t index = 0; index < count; ++index) sums[index] += factor * values[index];
    return sums + count;
  }

  static Vec dot(const double* numbers, const Vec* values, int count) {
    Vec total{};
    for (int index = 0; index < count; ++index) total += numbers[index] * values[index];
    return total;
  }

  struct Spread {
    int index;
    int dimension;
  };

  PersonLikelihood likelihood_;
  LaneDraws draws_;
  DrawAverage average_;
  Cumulants cumulants_;
  int size_;
  int dimensions_;
  std::size_t cells_ = packed_size(size_);
  std::vector<Spread> spreads_;
  VecArray values_{static_cast<std::size_t>(size_ + dimensions_)};
  VecArray filtered_{static_cast<std::size_t>(dimensions_)};
  VecArray departure_{cells_};
  VecArray line_{static_cast<std::size_t>(size_)};
  std::vector<double> averages_;
};

}  // namespace optant::OPTANT_LEVEL
