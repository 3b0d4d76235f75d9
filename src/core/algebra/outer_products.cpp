#include "core/algebra/outer_products.h"

#include <algorithm>

namespace optant {
namespace {

constexpr std::size_t kMostWaiting = 256;
// A scattered cell costs some 25 cells of a product, so a vector is full from a fifth on.
constexpr std::size_t kFull = 5;

}  // namespace

void OuterProducts::add(const SparseVector& vector, double scale) {
  const std::size_t order = sum_.rows;
  if (kFull * vector.used().size() >= order) {
    waiting_.resize(waiting_.size() + order);
    double* copy = &waiting_[waiting_.size() - order];
    for (const int index : vector.used()) copy[index] = scale * vector[index];
    if (waiting_.size() == kMostWaiting * order) finish();
    return;
  }
  sorted_ = vector.used();
  std::sort(sorted_.begin(), sorted_.end());
  for (auto column = sorted_.begin(); column != sorted_.end(); ++column) {
    const double factor = sign_ * scale * scale * vector[*column];
    double* line = &sum_(0, *column);
    for (auto row = column; row != sorted_.end(); ++row) line[*row] += factor * vector[*row];
  }
}

void OuterProducts::finish() {
  if (waiting_.empty()) return;
  const auto count = static_cast<int>(waiting_.size() / sum_.rows);
  const MatrixView vectors = MatrixView::of(waiting_.data(), sum_.rows, count);
  algebra_.add_product(sign_, vectors, vectors, sum_, true);
  waiting_.clear();
}

}  // namespace optant
