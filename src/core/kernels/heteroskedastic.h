#pragma once

// The heteroskedastic logit (Train 2009, section 4.5). With t for the best utility, and
// s = (V - t) / scale for each alternative, the probability of i is the integral over t of exp(h),
//   h = s_i - log(scale_i) - sum of exp(s).
// Its derivatives are E[Dh] and E[D2h + Dh Dh'] - E[Dh] E[Dh]', under the weights exp(h).
//
// Each exp(s) is a wall, as steep as its scale is small, to the left of which the integrand is
// zero. The grid starts inside the rightmost wall. A wall that is still felt lies within a few of
// its own scales of there, so steps can grow with the distance, and the trapezium rule keeps its
// exponential convergence with few points, whatever the scales.
#include "core/kernels/kernel.h"
#include "core/simd/math.h"
#include "core/utility/local_hessian.h"

namespace optant::OPTANT_LEVEL {

class HeteroskedasticKernel final : public Kernel {
 public:
  HeteroskedasticKernel(const KernelSpec& spec, const double* own) : spec_(spec), start_(Vec{}) {
    for (const Setting& setting : spec_.scales) scale_.push_back(setting.at(own));
    const auto [least, most] = std::minmax_element(scale_.begin(), scale_.end());
    const double spread = 4 + std::log(static_cast<double>(scale_.size()));
    const int points =
        static_cast<int>(std::asinh((kTail + spread) * *most / (spread * *least)) / kStep);
    for (int point = 0; point <= std::clamp(points, 1, kMostPoints); ++point) {
      distance_.push_back(spread * *least * std::sinh(point * kStep));
      log_width_.push_back(std::log(spread * *least * kStep * std::cosh(point * kStep)));
    }
    weight_.grow_to(distance_.size());
  }

  Vec log_probability(const LaneRows& rows, const Vec* utility, Vec* slope,
                      Vec* own_slope) override {
    for (int row = 0; row < rows.rows(); ++row) slope[row] = Vec{};
    for (int own = 0; own < spec_.parameters; ++own) own_slope[own] = Vec{};
    Vec result{};
    for (int situation = 0; situation < rows.situations(); ++situation) {
      gather(rows, situation, utility, true);
      for (int row = LaneRows::kBase; row != LaneRows::kEnd;
           row = rows.next_chosen(situation, row)) {
        const Vec times = rows.times_chosen(situation, row);
        result += times * integrate(place_of(row));
        average_gradient(place_of(row));
        for (int index = 0; index < rivals_; ++index) {
          slope[first_row_ + index] += times * mean_[index];
        }
        for (int own = 0; own < spec_.parameters; ++own) {
          own_slope[own] += times * mean_[rivals_ + own];
        }
      }
    }
    return result;
  }

  void add_curvature(const LaneRows& rows, const Vec* utility, const Vec* /*slope*/,
                     Curvature& curvature) override {
    for (int situation = 0; situation < rows.situations(); ++situation) {
      gather(rows, situation, utility, true);
      hessian_.restart(rivals_ + spec_.parameters);
      for (int row = LaneRows::kBase; row != LaneRows::kEnd;
           row = rows.next_chosen(situation, row)) {
        integrate(place_of(row));
        add_hessian(place_of(row), rows.times_chosen(situation, row));
      }
      curvature.add_local(situation, hessian_);
    }
  }

  // The summary is the expected maximum less Euler's constant: the log-sum, if all scales are 1.
  void predict(const LaneRows& rows, const Vec* utility, Vec* probability, Vec* summary) override {
    for (int situation = 0; situation < rows.situations(); ++situation) {
      gather(rows, situation, utility, false);
      Vec total{};
      Vec best{};
      for (int place = 0; place < rivals_; ++place) {
        const Vec share = probability[first_row_ + place] = exp_or_zero(integrate(place));
        total += share;
        best += share * start_;
        for (std::size_t point = 0; summary != nullptr && point < distance_.size(); ++point) {
          best += share * weight_[point] * distance_[point];
        }
      }
      for (int place = 0; place < rivals_; ++place) probability[first_row_ + place] /= total;
      if (summary != nullptr) summary[situation] = best / total - 0.5772156649015329;
    }
  }

 private:
  static constexpr double kStep = 0.05;
  static constexpr double kTail = 30;  // in scales: exp(-30) is left out
  static constexpr int kMostPoints = 1000;

  // The alternatives have places: the rows, and then the base if the rows are differenced.
  void gather(const LaneRows& rows, int situation, const Vec* utility, bool with_base) {
    first_row_ = rows.first_row[situation];
    rivals_ = rows.first_row[situation + 1] - first_row_;
    label_.assign(rows.label.begin() + first_row_, rows.label.begin() + first_row_ + rivals_);
    if (with_base) label_.push_back(rows.base_label[situation]);
    utility_.grow_to(label_.size());
    for (int place = 0; place < places(); ++place) {
      utility_[place] = place < rivals_ ? utility[first_row_ + place] : Vec{};
    }
    wall_.grow_to(label_.size() * distance_.size());
    mean_.grow_to(rivals_ + spec_.parameters);
    gradient_.grow_to(rivals_ + spec_.parameters);
  }

  [[nodiscard]] int places() const { return static_cast<int>(label_.size()); }
  [[nodiscard]] int place_of(int row) const {
    return row == LaneRows::kBase ? rivals_ : row - first_row_;
  }
  [[nodiscard]] double scale(int place) const { return scale_[label_[place]]; }
  [[nodiscard]] OPTANT_INLINE Vec standardised(int place, std::size_t point) const {
    return (utility_[place] - start_ - distance_[point]) * (1 / scale(place));
  }
  [[nodiscard]] OPTANT_INLINE Vec& wall(int place, std::size_t point) {
    return wall_[place * distance_.size() + point];
  }

  // Returns log P, and leaves each point's exp(s) and its share of the integral.
  Vec integrate(int chosen) {
    start_ = splat(-std::numeric_limits<double>::max());
    for (int place = 0; place < places(); ++place) {
      const double ratio = scale(place) / scale(chosen);
      const double height = ratio + 8 * std::sqrt(ratio) + kTail;
      start_ = max(start_, utility_[place] - scale(place) * std::log(height));
    }
    const std::size_t points = distance_.size();
    for (std::size_t point = 0; point < points; ++point) {
      weight_[point] = splat(log_width_[point] - distance_[point] / scale(chosen));
    }
    for (int place = 0; place < places(); ++place) {
      for (std::size_t point = 0; point < points; ++point) {
        weight_[point] -= wall(place, point) = exp_or_zero(standardised(place, point));
      }
    }
    Vec highest = weight_[0];
    for (std::size_t point = 0; point < points; ++point) highest = max(highest, weight_[point]);
    Vec total{};
    for (std::size_t point = 0; point < points; ++point) {
      total += weight_[point] = exp_or_zero(weight_[point] - highest);
    }
    const Vec normaliser = 1 / total;
    for (std::size_t point = 0; point < points; ++point) weight_[point] *= normaliser;
    return highest + log(total) + standardised(chosen, 0) - std::log(scale(chosen));
  }

  // Adds weight x Dh at one point, by the rows' utilities and then the scales.
  OPTANT_INLINE void add_gradient(int chosen, int place, std::size_t point, Vec weight, Vec* out) {
    const double is_chosen = place == chosen ? 1 : 0;
    const Vec scaled = weight * (1 / scale(place));
    const Vec excess = is_chosen - wall(place, point);
    if (place < rivals_) out[place] += scaled * excess;
    const Setting& setting = spec_.scales[label_[place]];
    if (!setting.is_parameter()) return;
    out[rivals_ + setting.parameter] -= scaled * (is_chosen + excess * standardised(place, point));
  }

  void average_gradient(int chosen) {
    mean_.set_to_zero();
    for (std::size_t point = 0; point < distance_.size(); ++point) {
      for (int place = 0; place < places(); ++place) {
        add_gradient(chosen, place, point, weight_[point], mean_.data());
      }
    }
  }

  void add_hessian(int chosen, Vec times) {
    average_gradient(chosen);
    for (std::size_t point = 0; point < distance_.size(); ++point) {
      const Vec weight = times * weight_[point];
      for (int index = 0; index < rivals_ + spec_.parameters; ++index) {
        gradient_[index] = -mean_[index];
      }
      for (int place = 0; place < places(); ++place) {
        add_gradient(chosen, place, point, splat(1), gradient_.data());
        add_second_derivatives(place == chosen ? 1 : 0, place, point, weight);
      }
      hessian_.add_outer(weight, hessian_.whole(gradient_.data()));
    }
  }

  void add_second_derivatives(double is_chosen, int place, std::size_t point, Vec weight) {
    const Vec scaled = weight * (1 / (scale(place) * scale(place)));
    const Vec s = standardised(place, point);
    const Vec height = wall(place, point);
    if (place < rivals_) hessian_.at(place, place) -= scaled * height;
    const Setting& setting = spec_.scales[label_[place]];
    if (!setting.is_parameter()) return;
    const int own = rivals_ + setting.parameter;
    if (place < rivals_) hessian_.at(own, place) += scaled * (height * (1 + s) - is_chosen);
    hessian_.at(own, own) += scaled * (is_chosen * (1 + 2 * s) - height * s * (2 + s));
  }

  const KernelSpec& spec_;
  std::vector<double> scale_;      // by alternative
  std::vector<double> distance_;   // by point, from the grid's start
  std::vector<double> log_width_;  // by point
  int first_row_ = 0;
  int rivals_ = 0;
  std::vector<int> label_;  // by place
  VecArray utility_;        // by place
  Vec start_;
  VecArray wall_;  // exp(s), places x points
  VecArray weight_;
  VecArray mean_;
  VecArray gradient_;
  LocalHessian hessian_;
};

}  // namespace optant::OPTANT_LEVEL
