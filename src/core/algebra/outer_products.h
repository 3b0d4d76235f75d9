#pragma once

#include <vector>

#include "core/algebra/large.h"

namespace optant {

// A long vector, of which only some entries have been added to.
class SparseVector {
 public:
  explicit SparseVector(int size) : values_(size), is_used_(size) { used_.reserve(size); }

  void add(int index, double amount) {
    values_[index] += amount;
    if (is_used_[index] != 0) return;
    is_used_[index] = 1;
    used_.push_back(index);
  }
  void clear() {
    for (const int index : used_) values_[index] = is_used_[index] = 0;
    used_.clear();
  }
  [[nodiscard]] double operator[](int index) const { return values_[index]; }
  [[nodiscard]] const std::vector<int>& used() const { return used_; }

 private:
  std::vector<double> values_;
  std::vector<int> is_used_;
  std::vector<int> used_;
};

// Adds sign x v v' to a lower triangle, for many vectors v. A short one is added cell by cell. Full
// ones wait, and are added together as one product, at a small part of the cost for each cell.
class OuterProducts {
 public:
  OuterProducts(const LargeAlgebra& algebra, const MatrixView& sum, double sign)
      : algebra_(algebra), sum_(sum), sign_(sign) {}

  // For v = scale x vector.
  void add(const SparseVector& vector, double scale);
  // Must follow the last add().
  void finish();

 private:
  const LargeAlgebra& algebra_;
  MatrixView sum_;
  double sign_;
  std::vector<int> sorted_;
  std::vector<double> waiting_;
};

}  // namespace optant
