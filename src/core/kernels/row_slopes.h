#pragma once

#include "core/utility/lane_rows.h"

namespace optant::OPTANT_LEVEL {

// The derivatives of the probabilities that a kernel predicts, a row at a time. The rows are those
// of a prediction, and the kernel has been prepared for them and given its draw.
class RowSlopes {
 public:
  RowSlopes(const RowSlopes&) = delete;
  RowSlopes& operator=(const RowSlopes&) = delete;
  virtual ~RowSlopes() = default;

  // Does the work that a situation's rows share, for each new draw or new utilities.
  virtual void begin(const LaneRows& /*rows*/, int /*situation*/, const Vec* /*utility*/) {}

  // Sets a row's `probability`, and `slope` to its derivatives by the utilities of the situation's
  // rows. Adds `weight` times its derivatives by the kernel's parameters to `sums`.
  //
  // No vector goes by value: GCC compiles the thunks of a second base without the instruction set.
  virtual void predict_row(const LaneRows& rows, int situation, int row, const Vec* utility,
                           const Vec& weight, Vec& probability, Vec* slope, Vec* sums) = 0;

  // A kernel that is simulated sees one situation at a time. A row's `sums` may then be of another
  // length, and hold whatever it needs to find those derivatives once, after the last draw.
  [[nodiscard]] virtual std::size_t row_sum_count(const LaneRows& /*rows*/) const {
    return parameters_;
  }
  virtual void pull_back_row(const LaneRows& /*rows*/, int /*row*/, const Vec* sums,
                             Vec* own_slope) {
    for (std::size_t own = 0; own < parameters_; ++own) own_slope[own] += sums[own];
  }

 protected:
  explicit RowSlopes(int parameters) : parameters_(parameters) {}

 private:
  std::size_t parameters_;
};

}  // namespace optant::OPTANT_LEVEL
