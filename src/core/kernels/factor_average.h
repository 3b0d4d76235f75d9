#pragma once

#include "core/draws/draw_average.h"
#include "core/kernels/factor_bounds.h"
#include "core/kernels/person_draws.h"
#include "core/simd/tiles.h"
#include "core/simd/truncated_normal.h"

namespace optant::OPTANT_LEVEL {

// By how much draws are spread wider than what they integrate. Weights that fade towards the edges
// make evenly spread points far more accurate, but each dimension wastes some of them.
inline double widening(int dimensions) { return 1 + 2.0 / dimensions; }

// The probability of a choice, as the average over x of the product of the rivals' probabilities of
// losing; see FactorBounds. Draws of x are centred where the choice puts it, and weighted.
class FactorAverage {
 public:
  // Returns the log-probability. `guide` is from FactorBounds::locate(), and is held constant.
  double simulate(const FactorBounds& bounds, const double* guide, const PersonDraws& draws) {
    const bool with_hessian = draws.wants_hessian;
    rivals_ = bounds.rivals();
    width_ = bounds.width();
    const std::size_t numbers = static_cast<std::size_t>(rivals_) * width_;
    x_.grow_to(width_ * kBlock);
    weighted_.grow_to(width_ * kBlock);
    bound_.grow_to(rivals_ * kBlock);
    hazard_.grow_to(rivals_ * kBlock);
    average_.restart(numbers + (with_hessian ? first_moment(rivals_) : 0));
    const Vec* block[kBlock];
    Vec weight[kBlock];
    for (int first = 0; (count_ = draws.fetch(first, block)) > 0; first += count_) {
      place_draws(guide, block, weight);
      multiply_rivals(bounds, weight);
      average_.weigh_all(weight, count_);
      add_slopes(weight);
      if (with_hessian) add_moments(average_.sums.data() + numbers);
    }
    const double normaliser = average_.normaliser();
    by_lines.resize(numbers);
    for (std::size_t number = 0; number < numbers; ++number) {
      by_lines[number] =
          normaliser * sum(average_.sums[number % width_ * rivals_ + number / width_]);
    }
    if (with_hessian) finish_hessian(average_.sums.data() + numbers, normaliser);
    return average_.log_total();
  }

  // The derivatives of the last result by the numbers of the lines.
  std::vector<double> by_lines;
  std::vector<double> hessian;  // full

 private:
  static constexpr std::ptrdiff_t kBlock = PersonDraws::kBlock;
  static constexpr int kTile = 8;

  // Sets (1, x), and the logs of the draws' weights.
  void place_draws(const double* guide, const Vec* const* block, Vec* log_weight) {
    const int dimensions = width_ - 1;
    const double wider = widening(dimensions);
    double log_volume = 0;
    for (int row = 0; row < dimensions; ++row) {
      log_volume += std::log(wider * guide[dimensions + packed_index(row, row)]);
    }
    for (int batch = 0; batch < count_; ++batch) {
      const Vec* normal = block[batch];
      x_[batch] = splat(1);
      log_weight[batch] = normal[dimensions] + log_volume;
      for (int row = 0; row < dimensions; ++row) {
        const double* line = guide + dimensions + packed_size(row);
        Vec away{};
        for (int column = 0; column <= row; ++column) away += line[column] * normal[column];
        const Vec x = x_[(row + 1) * kBlock + batch] = guide[row] + wider * away;
        log_weight[batch] += 0.5 * (normal[row] - x) * (normal[row] + x);
      }
    }
  }

  void multiply_rivals(const FactorBounds& bounds, Vec* log_weight) {
    LongProduct product[kBlock];
    const int count = count_;
    for (int rival = 0; rival < rivals_; ++rival) {
      Vec* bound = bound_.data() + rival * kBlock;
      Vec* hazard = hazard_.data() + rival * kBlock;
      for_each_tile<SetBounds, kTile>(count, bounds.line(rival), width_, x_.data(), bound);
      for (int batch = 0; batch < count; ++batch) hazard[batch] = QuickBelow::bell_of(bound[batch]);
      for (int batch = 0; batch < count; ++batch) {
        const QuickBelow range(bound[batch], hazard[batch]);
        product[batch].multiply(range.factor);
        log_weight[batch] += range.log_factor;
        hazard[batch] = range.hazard;
      }
    }
    for (int batch = 0; batch < count; ++batch) log_weight[batch] += product[batch].logarithm();
  }

  template <int kWidth>
  struct SetBounds {
    OPTANT_INLINE static void run(int first, const double* line, int width, const Vec* x,
                                  Vec* bound) {
      Vec tile[kWidth] = {};
      for (int term = 0; term < width; ++term) {
        OPTANT_UNROLL
        for (int k = 0; k < kWidth; ++k) tile[k] += line[term] * x[term * kBlock + first + k];
      }
      OPTANT_UNROLL
      for (int k = 0; k < kWidth; ++k) bound[first + k] = tile[k];
    }
  };

  // Sums lie by term of (1, x), and then by rival.
  void add_slopes(const Vec* weight) {
    const int count = count_;
    Vec* sums = average_.sums.data();
    for (int term = 0; term < width_; ++term) {
      Vec* weighted = weighted_.data() + term * kBlock;
      for (int batch = 0; batch < count; ++batch) {
        weighted[batch] = weight[batch] * x_[term * kBlock + batch];
      }
      add_products(weighted, rivals_, sums + static_cast<std::ptrdiff_t>(term) * rivals_);
    }
  }

  // A draw's second derivative by two bounds, over its value, is the product of their hazards; or
  // for one bound twice, minus itself times its hazard. The sums of those times each pair of (1, x)
  // lie by rival, pair, and the rivals up to that one.
  [[nodiscard]] std::size_t first_moment(int rival) const {
    return packed_size(rival) * packed_size(width_);
  }

  void add_moments(Vec* moments) {
    const int count = count_;
    Vec own[kBlock];
    Vec amount[kBlock];
    for (int rival = rivals_ - 1; rival >= 0; --rival) {
      Vec* hazard = hazard_.data() + rival * kBlock;
      for (int batch = 0; batch < count; ++batch) {
        own[batch] = hazard[batch];
        hazard[batch] = -bound_[rival * kBlock + batch];
      }
      Vec* sums = moments + first_moment(rival);
      for (int term = 0; term < width_; ++term) {
        for (int other = 0; other <= term; ++other, sums += rival + 1) {
          for (int batch = 0; batch < count; ++batch) {
            amount[batch] =
                own[batch] * weighted_[term * kBlock + batch] * x_[other * kBlock + batch];
          }
          add_products(amount, rival + 1, sums);
        }
      }
    }
  }

  // Adds the products of a block of amounts with the hazards of each of the first rivals.
  void add_products(const Vec* amount, int rivals, Vec* sums) const {
    for_each_tile<AddProducts, kTile>(rivals, count_, amount, hazard_.data(), sums);
  }

  template <int kWidth>
  struct AddProducts {
    OPTANT_INLINE static void run(int first, int count, const Vec* amount, const Vec* hazard,
                                  Vec* sums) {
      Vec tile[kWidth] = {};
      hazard += first * kBlock;
      for (int batch = 0; batch < count; ++batch) {
        OPTANT_UNROLL
        for (int k = 0; k < kWidth; ++k) tile[k] += amount[batch] * hazard[k * kBlock + batch];
      }
      OPTANT_UNROLL
      for (int k = 0; k < kWidth; ++k) sums[first + k] += tile[k];
    }
  };

  void finish_hessian(const Vec* moments, double normaliser) {
    const std::size_t numbers = by_lines.size();
    hessian.resize(numbers * numbers);
    const auto set = [&](std::size_t one, std::size_t other, double moment) {
      hessian[one * numbers + other] = hessian[other * numbers + one] =
          moment - by_lines[one] * by_lines[other];
    };
    for (int rival = 0; rival < rivals_; ++rival) {
      for (int term = 0; term < width_; ++term) {
        for (int other = 0; other <= term; ++other) {
          for (int earlier = 0; earlier <= rival; ++earlier) {
            const double moment = normaliser * sum(*moments++);
            set(rival * width_ + term, earlier * width_ + other, moment);
            set(rival * width_ + other, earlier * width_ + term, moment);
          }
        }
      }
    }
  }

  int rivals_ = 0;
  int width_ = 0;
  int count_ = 0;  // of the batches in this block
  DrawAverage average_;
  // These have a block of batches for each of (1, x), or for each rival.
  VecArray x_;
  VecArray weighted_;
  VecArray bound_;
  VecArray hazard_;
};

}  // namespace optant::OPTANT_LEVEL
