#pragma once

// A probit of single choices whose errors have factors, where no taste varies. Its integrals have
// one dimension more than there are factors, however many the alternatives are. ProbitKernel takes
// such errors in every other model.
#include "core/kernels/factor_average.h"
#include "core/kernels/factor_maximum.h"
#include "core/kernels/kernel.h"

namespace optant::OPTANT_LEVEL {

class FactorProbitKernel final : public Kernel, RowSlopes {
 public:
  FactorProbitKernel(const KernelSpec& spec, const double* own)
      : RowSlopes(spec.parameters), own_count_(spec.parameters), bounds_(spec, own) {}

  [[nodiscard]] bool can_average() const override { return true; }

  std::vector<double> find_guide(const LaneRows& rows, const Vec* utility) override {
    set_bounds(rows, utility);
    return bounds_.locate();
  }

  Vec log_probability(const LaneRows& rows, const Vec* utility, Vec* slope,
                      Vec* own_slope) override {
    if (all_draws_.source == nullptr) {
      throw std::invalid_argument("this kernel needs all of a person's draws");
    }
    set_bounds(rows, utility);
    if (all_draws_.guide == nullptr) guide_ = bounds_.locate();
    const double* guide = all_draws_.guide != nullptr ? all_draws_.guide : guide_.data();
    const double result = average_.simulate(bounds_, guide, all_draws_);
    const double* by_local = bounds_.pull_back(average_.by_lines).data();
    for (int row = 0; row < rows.rows(); ++row) slope[row] = splat(*by_local++);
    for (int own = 0; own < own_count_; ++own) own_slope[own] = splat(*by_local++);
    return splat(result);
  }

  void add_curvature(const LaneRows& rows, const Vec* /*utility*/, const Vec* /*slope*/,
                     Curvature& curvature) override {
    const double* cell = bounds_.pull_back_hessian(average_.by_lines, average_.hessian).data();
    const int order = rows.rows() + own_count_;
    local_.restart(order);
    for (int one = 0; one < order; ++one) {
      for (int other = 0; other <= one; ++other) local_.at(one, other) = splat(*cell++);
    }
    curvature.add_local(0, local_);
  }

  void predict(const LaneRows& rows, const Vec* utility, Vec* probability, Vec* summary) override {
    for (int situation = 0; situation < rows.situations(); ++situation) {
      begin(rows, situation, utility);
      const int first = rows.first_row[situation];
      for (int row = first; row < rows.first_row[situation + 1]; ++row) {
        probability[row] = best_.probability(row - first);
      }
      if (summary != nullptr) summary[situation] = best_.expected();
    }
  }

  RowSlopes* row_slopes() override { return this; }

 private:
  void begin(const LaneRows& rows, int situation, const Vec* utility) override {
    const int first = rows.first_row[situation];
    best_.take(bounds_.errors(), rows.first_row[situation + 1] - first, rows.label.data() + first,
               utility + first, draw_);
  }

  void predict_row(const LaneRows& rows, int situation, int row, const Vec* /*utility*/,
                   const Vec& weight, Vec& probability, Vec* slope, Vec* sums) override {
    const int first = rows.first_row[situation];
    best_.differentiate(row - first, weight, slope + first, sums);
    probability = best_.probability(row - first);
  }

  [[nodiscard]] std::size_t row_sum_count(const LaneRows& rows) const override {
    return static_cast<std::size_t>(rows.rows()) * bounds_.errors().width();
  }

  void pull_back_row(const LaneRows& rows, int /*row*/, const Vec* sums, Vec* own_slope) override {
    const FactorErrors& errors = bounds_.errors();
    for (int row = 0; row < rows.rows(); ++row) {
      for (int value = 0; value < errors.width(); ++value) {
        const double by_value = sum(*sums++);
        for (const FactorErrors::Slope& slope : errors.slopes(rows.label[row], value)) {
          if (slope.parameter == Setting::kConstant) continue;
          own_slope[slope.parameter][0] += slope.amount * by_value;
        }
      }
    }
  }

  void set_bounds(const LaneRows& rows, const Vec* utility) {
    if (rows.situations() != 1 || rows.has_counts()) {
      throw std::invalid_argument("this kernel needs one choice for each person");
    }
    utility_.resize(rows.rows());
    for (int row = 0; row < rows.rows(); ++row) utility_[row] = utility[row][0];
    bounds_.set(rows.base_label[0], rows.rows(), rows.label.data(), utility_.data());
  }

  int own_count_;
  FactorBounds bounds_;
  FactorAverage average_;
  LocalHessian local_;
  std::vector<double> utility_;
  std::vector<double> guide_;  // of this point, if none is held
  FactorMaximum best_;
};

}  // namespace optant::OPTANT_LEVEL
