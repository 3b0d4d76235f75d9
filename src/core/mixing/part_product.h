#pragma once

#include "core/mixing/lane_part.h"

namespace optant::OPTANT_LEVEL {

// What a loop over draws wants beside the likelihood.
enum class Derivatives : std::uint8_t {
  kMeanScore,  // only the score's average over the draws, which is the cheapest
  kEachScore,
  kHessian  // and each draw's score too
};

// The product of some situations' probabilities at one batch of draws, and its derivatives. Either
// it has the parts whose coefficients vary within a person, or it has the others.
//
// It adds to sums over the draws, weighted by the caller. They are the scores; for a Hessian, the
// packed h + s s' of a draw's Hessian h and score s; and then what each part keeps until finish().
class PartProduct {
 public:
  PartProduct(const Problem& problem, CoefficientMap& map, bool is_within, Derivatives wanted)
      : map_(map),
        wanted_(wanted),
        parameters_(problem.model.parameters()),
        coefficients_(problem.model.map.coefficients()),
        cells_(wanted == Derivatives::kHessian ? packed_size(problem.model.parameters()) : 0),
        by_coefficient_(coefficients_),
        second_(cells_ > 0 ? packed_size(coefficients_) : 0),
        by_input_(parameters_ + problem.model.taste_dimensions) {
    for (const Part& part : problem.model.parts) {
      if (part.is_within != is_within) continue;
      parts_.push_back(std::make_unique<LanePart>(
          problem, part, map, cells_ > 0 ? LanePart::Use::kHessian : LanePart::Use::kGradient));
    }
  }

  [[nodiscard]] const std::vector<std::unique_ptr<LanePart>>& parts() const { return parts_; }

  void clear() {
    factors_.clear();
    sum_count_ = parameters_ + cells_;
  }

  // Multiplies by some situations of one of its parts, if there are any.
  void include(LanePart& part, int first, int last) {
    if (first == last) return;
    part.hold(first, last, map_.coefficient());
    const bool defers = wanted_ == Derivatives::kMeanScore;
    const Factor factor{
        &part, sum_count_, defers && !part.utility.all_vary() ? part.rows.rows() : 0,
        defers ? part.spec.slots() - part.spec.first_scale_slot() : 0, part.kernel->sum_count()};
    factors_.push_back(factor);
    sum_count_ += factor.rows + factor.slots + factor.of_kernel;
  }

  [[nodiscard]] std::size_t sum_count() const { return sum_count_; }
  [[nodiscard]] std::size_t cells() const { return cells_; }

  // At the map's present coefficients.
  OPTANT_INLINE Vec log_probability(const Vec* between) {
    Vec total{};
    for (const Factor& factor : factors_) {
      factor.part->set_draw(map_.coefficient(), between);
      total += factor.part->log_probability();
    }
    return total;
  }

  // The hot way, for kMeanScore. Coefficients that do not vary stay out of the loop: their scores
  // need only each row's average slope.
  OPTANT_INLINE void add_mean_score(Vec weight, Vec* sums) {
    for (const Factor& factor : factors_) {
      const Vec* slope = factor.part->slope.data();
      factor.part->utility.add_varying(slope, by_coefficient_.data());
      Vec* own = sums + factor.first_sum;
      for (int row = 0; row < factor.rows; ++row) own[row] += weight * slope[row];
      if (factor.slots > 0) add_last_slots(*factor.part, weight, own + factor.rows);
      add_kernel_sums(factor, weight, sums);
    }
    map_.add_varying(weight, by_coefficient_.data(), sums);
  }

  // The other way. It sets by_input() and by_index(), and adds to all of `sums` but the scores.
  void differentiate(Vec weight, Vec* sums) {
    gather_gradient();
    for (const Factor& factor : factors_) add_kernel_sums(factor, weight, sums);
    if (cells_ > 0) add_second_moments(weight, sums + parameters_);
    by_index_ = map_.pull_back(by_coefficient_.data(), by_input_.data());
  }

  // For kHessian, in place of differentiate(): sets the gradient and the packed Hessian by the
  // coefficients.
  void differentiate_twice() {
    gather_gradient();
    gather_hessian();
  }
  [[nodiscard]] const Vec* by_coefficient() const { return by_coefficient_.data(); }
  [[nodiscard]] const Vec* by_coefficients() const { return second_.data(); }

  // As CoefficientMap::pull_back() has them.
  Vec* by_input() { return by_input_.data(); }
  [[nodiscard]] const Vec* by_index() const { return by_index_; }

  // After the last draw, completes the scores from what the parts kept.
  void finish(Vec* sums) {
    if (sum_count_ == parameters_ + cells_) return;
    by_coefficient_.set_to_zero();
    for (const Factor& factor : factors_) {
      LanePart& part = *factor.part;
      const Vec* own = sums + factor.first_sum;
      Vec* by_slot = part.by_slot.data();
      add_rows(part.rows, 0, factor.rows, own, by_slot);
      part.utility.clear_varying(by_slot);
      for (int slot = 0; slot < factor.slots; ++slot) {
        by_slot[part.spec.first_scale_slot() + slot] = own[factor.rows + slot];
      }
      part.kernel->pull_back(own + factor.rows + factor.slots, part.own_slots());
      move_gradient(part.spec, by_slot, by_coefficient_.data());
    }
    map_.pull_back(by_coefficient_.data(), by_input_.data());
    for (std::size_t parameter = 0; parameter < parameters_; ++parameter) {
      sums[parameter] += by_input_[parameter];
    }
    by_coefficient_.set_to_zero();
  }

 private:
  // A part in the product, and the sums that it keeps.
  struct Factor {
    LanePart* part;
    std::size_t first_sum;
    int rows;   // their slopes
    int slots;  // the derivatives by the scale's and the kernel's
    std::size_t of_kernel;
  };

  static void add_last_slots(const LanePart& part, Vec weight, Vec* sums) {
    const LaneRows& rows = part.rows;
    for (int term = 0; term < part.spec.utility.scale_terms; ++term) {
      Vec total{};
      for (int row = 0; row < rows.rows(); ++row) {
        total += part.slope[row] * rows.value[rows.first_scale_entry(row) + term];
      }
      *sums++ += weight * total;
    }
    for (int own = 0; own < part.spec.kernel.parameters; ++own) {
      sums[own] += weight * part.own_slope[own];
    }
  }

  OPTANT_INLINE static void add_kernel_sums(const Factor& factor, Vec weight, Vec* sums) {
    if (factor.of_kernel == 0) return;
    factor.part->kernel->add_sums(weight, factor.part->slope.data(),
                                  sums + factor.first_sum + factor.rows + factor.slots);
  }

  // Whether a part's derivatives can be moved by trading them for the zeros of the whole.
  [[nodiscard]] bool can_swap(const Factor& factor) const {
    return factor.part->spec.is_whole && &factor == factors_.data();
  }

  void gather_gradient() {
    by_coefficient_.set_to_zero();
    for (const Factor& factor : factors_) {
      factor.part->add_gradient();
      if (can_swap(factor)) {
        by_coefficient_.swap(factor.part->by_slot);
      } else {
        move_gradient(factor.part->spec, factor.part->by_slot.data(), by_coefficient_.data());
      }
    }
  }

  void gather_hessian() {
    second_.set_to_zero();
    for (const Factor& factor : factors_) {
      factor.part->add_hessian(splat(1));
      VecArray& own = factor.part->curvature->packed();
      if (can_swap(factor)) {
        second_.swap(own);
      } else {
        move_matrix(factor.part->spec, own.data(), second_.data());
      }
    }
  }

  void add_second_moments(Vec weight, Vec* sums) {
    gather_hessian();
    const Vec* gradient = by_coefficient_.data();
    Vec* cell = second_.data();
    for (int one = 0; one < coefficients_; ++one) {
      const Vec own = gradient[one];
      for (int other = 0; other <= one; ++other) *cell++ += own * gradient[other];
    }
    map_.add_hessian(weight, gradient, second_.data(), sums);
  }

  CoefficientMap& map_;
  Derivatives wanted_;
  std::size_t parameters_;
  int coefficients_;
  std::size_t cells_;
  std::vector<std::unique_ptr<LanePart>> parts_;
  std::vector<Factor> factors_;
  std::size_t sum_count_ = 0;
  VecArray by_coefficient_;
  VecArray second_;
  VecArray by_input_;
  const Vec* by_index_ = nullptr;
};

}  // namespace optant::OPTANT_LEVEL
