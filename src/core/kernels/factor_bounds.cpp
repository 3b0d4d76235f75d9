#include "core/kernels/factor_bounds.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "core/base/packed.h"
#include "core/kernels/normal_hazard.h"

namespace optant {
namespace {

constexpr int kSweeps = 4;

// Appends the Cholesky factor of a full matrix, packed.
void append_root(const std::vector<double>& matrix, int order, std::vector<double>& out) {
  const std::size_t first = out.size();
  out.resize(first + packed_size(order));
  for (int row = 0; row < order; ++row) {
    double* line = out.data() + first + packed_size(row);
    for (int column = 0; column <= row; ++column) {
      const double* above = out.data() + first + packed_size(column);
      const double rest =
          matrix[row * order + column] - std::inner_product(line, line + column, above, 0.0);
      line[column] = column == row ? std::sqrt(rest) : rest / above[column];
    }
  }
}

}  // namespace

FactorBounds::FactorBounds(const KernelSpec& spec, const double* parameters)
    : errors_(spec.probit.factors, parameters), parameters_(spec.parameters) {}

void FactorBounds::set(int chosen, int rivals, const int* labels, const double* utility) {
  labels_.assign(labels, labels + rivals);
  labels_.push_back(chosen);
  inverse_sd_.clear();
  for (const int label : labels_) inverse_sd_.push_back(1 / std::sqrt(errors_.values(label)[0]));
  lines_.clear();
  const double* best = errors_.values(chosen);
  for (int rival = 0; rival < rivals; ++rival) {
    lines_.push_back(-utility[rival] * inverse_sd_[rival]);
    lines_.push_back(inverse_sd_[rival] / inverse_sd_.back());
    for (int value = 1; value < errors_.width(); ++value) {
      lines_.push_back((best[value] - errors_.values(labels[rival])[value]) * inverse_sd_[rival]);
    }
  }
}

// Each rival's probability of losing is replaced by a normal *site*, which in turn is refitted to
// match the mean and variance of that rival's bound.
std::vector<double> FactorBounds::locate() const {
  const int order = width() - 1;
  std::vector<double> mean(order);
  std::vector<double> covariance(static_cast<std::size_t>(order) * order);
  for (int row = 0; row < order; ++row) covariance[row * order + row] = 1;
  std::vector<double> precision(rivals());
  std::vector<double> pull(rivals());  // a site's mean times its precision
  std::vector<double> with_bound(order);
  for (int step = 0; step < kSweeps * rivals(); ++step) {
    const int rival = step % rivals();
    const double* slope = line(rival) + 1;
    const auto along = [&](const double* values) {
      return std::inner_product(slope, slope + order, values, 0.0);
    };
    for (int row = 0; row < order; ++row) {
      with_bound[row] = along(covariance.data() + static_cast<std::size_t>(row) * order);
    }
    const double centre = along(mean.data());
    const double variance = along(with_bound.data());
    // The same without this site.
    const double wider = variance / (1 - precision[rival] * variance);
    const double apart = wider * (centre / variance - pull[rival]);

    const double spread = std::sqrt(1 + wider);
    const double bound = (line(rival)[0] + apart) / spread;
    const double hazard = normal_hazard(bound);
    const double bend = std::clamp(hazard * (hazard + bound), 0.0, 1.0) / (1 + wider);
    const double more_precision = bend / (1 - bend * wider) - precision[rival];
    const double more_pull = (hazard / spread + apart * bend) / (1 - bend * wider) - pull[rival];
    precision[rival] += more_precision;
    pull[rival] += more_pull;
    for (int row = 0; row < order; ++row) {
      const double gain = with_bound[row] / (1 + more_precision * variance);
      mean[row] += gain * (more_pull - more_precision * centre);
      for (int column = 0; column < order; ++column) {
        covariance[row * order + column] -= gain * more_precision * with_bound[column];
      }
    }
  }
  append_root(covariance, order, mean);
  return mean;
}

void FactorBounds::link_inputs() {
  links_.clear();
  for (int place = 0; place <= rivals(); ++place) {
    if (place < rivals()) links_.push_back({place * width(), place, 1});
    for (int value = 0; value < errors_.width(); ++value) {
      for (const FactorErrors::Slope& slope : errors_.slopes(labels_[place], value)) {
        if (slope.parameter == Setting::kConstant) continue;
        links_.push_back({place * width() + 1 + value, rivals() + slope.parameter, slope.amount});
      }
    }
  }
}

// The results lie `stride` apart.
void FactorBounds::to_inputs(const double* by_lines, double* by_inputs, std::size_t stride) const {
  const int size = width();
  double* by_chosen = by_inputs + stride * rivals() * size;
  for (int input = 0; input < size; ++input) by_chosen[input * stride] = 0;
  for (int rival = 0; rival < rivals(); ++rival, by_lines += size, by_inputs += size * stride) {
    const double inverse = inverse_sd_[rival];
    by_inputs[0] = -inverse * by_lines[0];
    by_inputs[stride] =
        -0.5 * inverse * inverse * std::inner_product(by_lines, by_lines + size, line(rival), 0.0);
    by_chosen[stride] += 0.5 * inverse_sd_.back() * inverse * by_lines[1];
    for (int input = 2; input < size; ++input) {
      by_inputs[input * stride] = -inverse * by_lines[input];
      by_chosen[input * stride] += inverse * by_lines[input];
    }
  }
}

const std::vector<double>& FactorBounds::pull_back(const std::vector<double>& by_lines) {
  link_inputs();
  by_inputs_.resize(inputs());
  to_inputs(by_lines.data(), by_inputs_.data(), 1);
  by_locals_.assign(rivals() + parameters_, 0);
  for (const Link& link : links_) by_locals_[link.local] += link.amount * by_inputs_[link.input];
  return by_locals_;
}

// A line is linear in the inputs, but for the roots of the two variances.
void FactorBounds::add_curvature_of_lines(const std::vector<double>& by_lines) {
  const auto cell = [&](int one, int other) -> double& {
    return input_hessian_[one * inputs() + other];
  };
  const int chosen = rivals() * width();
  const double chosen_precision = inverse_sd_.back() * inverse_sd_.back();
  cell(chosen + 1, chosen + 1) -= 0.5 * chosen_precision * by_inputs_[chosen + 1];
  for (int rival = 0; rival < rivals(); ++rival) {
    const int own = rival * width();
    const double rate = -0.5 * inverse_sd_[rival] * inverse_sd_[rival];
    const auto cross = [&](int input, double slope) {
      cell(own + 1, input) += rate * slope;
      cell(input, own + 1) += rate * slope;
    };
    cell(own + 1, own + 1) += 3 * rate * by_inputs_[own + 1];
    cross(own, by_inputs_[own]);
    cross(chosen + 1, 0.5 * inverse_sd_.back() * inverse_sd_[rival] * by_lines[own + 1]);
    for (int input = 2; input < width(); ++input) {
      cross(own + input, by_inputs_[own + input]);
      cross(chosen + input, -by_inputs_[own + input]);
    }
  }
}

const std::vector<double>& FactorBounds::pull_back_hessian(const std::vector<double>& by_lines,
                                                           const std::vector<double>& hessian) {
  const std::size_t numbers = lines_.size();
  const std::size_t size = inputs();
  halfway_.resize(size * numbers);
  input_hessian_.resize(size * size);
  for (std::size_t number = 0; number < numbers; ++number) {
    to_inputs(hessian.data() + number * numbers, halfway_.data() + number, numbers);
  }
  for (std::size_t input = 0; input < size; ++input) {
    to_inputs(halfway_.data() + input * numbers, input_hessian_.data() + input * size, 1);
  }
  add_curvature_of_lines(by_lines);

  local_hessian_.assign(packed_size(rivals() + parameters_), 0);
  for (const Link& one : links_) {
    const double* from = input_hessian_.data() + one.input * size;
    double* to = local_hessian_.data() + packed_size(one.local);
    for (const Link& other : links_) {
      if (other.local > one.local) continue;
      to[other.local] += one.amount * other.amount * from[other.input];
    }
  }
  return local_hessian_;
}

}  // namespace optant
