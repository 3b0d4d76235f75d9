#pragma once

#include "core/base/packed.h"
#include "core/simd/vec.h"

namespace optant::OPTANT_LEVEL {

// Some entries of a vector; no index comes twice.
struct SparseView {
  const int* index;
  const Vec* value;
  int count;
};

// One situation's Hessian by its rows' utilities and then the kernel's own parameters.
class LocalHessian {
 public:
  void restart(int order) {
    cells_.grow_to(packed_size(order));
    for (std::size_t cell = 0; cell < packed_size(order); ++cell) cells_[cell] = Vec{};
    for (int index = static_cast<int>(all_.size()); index < order; ++index) all_.push_back(index);
    order_ = order;
  }

  [[nodiscard]] OPTANT_INLINE Vec& at(int one, int other) {
    return cells_[symmetric_index(one, other)];
  }
  [[nodiscard]] SparseView whole(const Vec* values) const { return {all_.data(), values, order_}; }

  // Adds factor x v x v'.
  void add_outer(Vec factor, SparseView v) {
    for (int left = 0; left < v.count; ++left) {
      const Vec scaled = factor * v.value[left];
      const int index = v.index[left];
      for (int right = 0; right <= left; ++right) {
        at(index, v.index[right]) += scaled * v.value[right];
      }
    }
  }

  // Adds factor x (e v' + v e'), where e is 1 at `index` and 0 elsewhere.
  void add_cross(int index, Vec factor, SparseView v) {
    for (int entry = 0; entry < v.count; ++entry) {
      const double times = v.index[entry] == index ? 2 : 1;
      at(index, v.index[entry]) += times * factor * v.value[entry];
    }
  }

 private:
  VecArray cells_;
  std::vector<int> all_;
  int order_ = 0;
};

}  // namespace optant::OPTANT_LEVEL
