#pragma once

#include "core/draws/draw_average.h"
#include "core/kernels/ghk.h"
#include "core/kernels/person_draws.h"

namespace optant::OPTANT_LEVEL {

// The average of Ghk's values over all of a person's draws, where the utilities are the same in
// each. A row waits for the one before it, so every step is taken for a whole block at once.
class GhkAverage {
 public:
  // Returns the log of the average. A batch has its log weights after `dimensions` vectors.
  double simulate(const Triangle& factor, const double* utility, const PersonDraws& draws,
                  int dimensions) {
    const std::size_t order = factor.order;
    for (VecArray* array : {&eta_, &bound_, &hazard_, &eta_slope_}) array->grow_to(order * kBlock);
    by_eta_.grow_to(order);
    average_.restart(order + packed_size(factor.order));
    const Vec* block[kBlock];
    Vec weight[kBlock];
    for (int first = 0, count = 0; (count = draws.fetch(first, block)) > 0; first += count) {
      for (int batch = 0; batch < count; ++batch) weight[batch] = block[batch][dimensions];
      add_log_values(factor, utility, block, count, weight);
      average_.weigh_all(weight, count);
      for (int batch = 0; batch < count; ++batch) add_slopes(factor, batch * order, weight[batch]);
    }
    const double normaliser = average_.normaliser();
    by_utility.resize(order);
    by_factor.resize(packed_size(factor.order));
    const Vec* sums = average_.sums.data();
    for (double& mean : by_utility) mean = normaliser * sum(*sums++);
    for (double& mean : by_factor) mean = normaliser * sum(*sums++);
    return average_.log_total();
  }

  // The derivatives of the last result.
  std::vector<double> by_utility;
  std::vector<double> by_factor;

 private:
  static constexpr int kBlock = PersonDraws::kBlock;

  void add_log_values(const Triangle& factor, const double* utility, const Vec* const* block,
                      int count, Vec* log_value) {
    const std::size_t order = factor.order;
    LongProduct product[kBlock];
    NormalBelow range[kBlock];
    for (int row = 0, dimension = 0; row < factor.order; ++row) {
      Vec* bound = bound_.data() + row;
      Vec* eta = eta_.data() + row;
      Vec* eta_slope = eta_slope_.data() + row;
      const double inverse = 1 / factor.values[packed_index(row, row)];
      for (int batch = 0; batch < count; ++batch) {
        bound[batch * order] =
            -inverse * (utility[row] + settled_error(factor, row, eta_.data() + batch * order));
      }
      for (int batch = 0; batch < count; ++batch) {
        // The first of a run of correlated errors has the same bound in every draw.
        range[batch] =
            batch > 0 && factor.first[row] == row ? range[0] : NormalBelow(bound[batch * order]);
        product[batch].multiply(range[batch].factor);
        log_value[batch] += range[batch].log_factor;
        hazard_[batch * order + row] = range[batch].hazard;
        eta_slope[batch * order] = Vec{};
      }
      if (row + 1 == factor.order || factor.first[row + 1] > row) continue;
      for (int batch = 0; batch < count; ++batch) {
        eta[batch * order] = normal_quantile(block[batch][dimension] * range[batch].factor);
      }
      for (int batch = 0; batch < count; ++batch) {
        eta[batch * order] = range[batch].finish_draw(block[batch][dimension], eta[batch * order],
                                                      eta_slope[batch * order]);
      }
      ++dimension;
    }
    for (int batch = 0; batch < count; ++batch) log_value[batch] += product[batch].logarithm();
  }

  // Of the batch whose rows begin at `first`.
  void add_slopes(const Triangle& factor, std::size_t first, Vec weight) {
    const Vec* eta = eta_.data() + first;
    Vec* by_eta = by_eta_.data();
    Vec* sums = average_.sums.data();
    for (int row = factor.order - 1; row >= 0; --row) {
      const double* line = factor.values + packed_size(row);
      const Vec slope = (weight * hazard_[first + row] + by_eta[row] * eta_slope_[first + row]) *
                        (-1 / line[row]);
      by_eta[row] = Vec{};
      sums[row] += slope;
      Vec* by_line = sums + factor.order + packed_size(row);
      for (int column = factor.first[row]; column < row; ++column) {
        by_eta[column] += line[column] * slope;
        by_line[column] += slope * eta[column];
      }
      by_line[row] += slope * bound_[first + row];
    }
  }

  DrawAverage average_;
  // Batches x rows, a batch at a time.
  VecArray eta_;
  VecArray bound_;
  VecArray hazard_;
  VecArray eta_slope_;
  VecArray by_eta_;  // by row; all zero between calls
};

}  // namespace optant::OPTANT_LEVEL
