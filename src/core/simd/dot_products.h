#pragma once

// A product of two matrices, each given as a list of lines that may lie anywhere.
#include "core/simd/vec.h"

namespace optant::OPTANT_LEVEL {

using LineList = std::vector<const double*>;

// Sets out[i x right.size() + j] to the dot product of left[i] and right[j], whose length is
// `depth` vectors. The corner of the first `symmetric` lines of each is known to be symmetric.
inline void dot_products(const LineList& left, const LineList& right, int depth, int symmetric,
                         std::vector<double>& out) {
  // A tile's sums fill the registers, and a panel of the right's lines stays in the cache.
  constexpr int kHeight = 4;
  constexpr int kWidth = 3;
  constexpr int kPanel = 16 * kWidth;
  const int height = static_cast<int>(left.size());
  const int width = static_cast<int>(right.size());
  out.resize(std::max(out.size(), left.size() * right.size()));
  for (int panel = 0; panel < width; panel += kPanel) {
    for (int row = 0; row < height; row += kHeight) {
      const double* from_left[kHeight];
      for (int i = 0; i < kHeight; ++i) from_left[i] = left[std::min(row + i, height - 1)];
      for (int column = panel; column < std::min(panel + kPanel, width); column += kWidth) {
        if (column >= row + kHeight && column + kWidth <= symmetric) continue;
        const double* from_right[kWidth];
        for (int j = 0; j < kWidth; ++j) from_right[j] = right[std::min(column + j, width - 1)];
        Vec tile[kHeight][kWidth] = {};
        for (std::ptrdiff_t at = 0, end = depth * std::ptrdiff_t{kLanes}; at < end; at += kLanes) {
          Vec across[kWidth];
          OPTANT_UNROLL
          for (int j = 0; j < kWidth; ++j) across[j] = load(from_right[j] + at);
          OPTANT_UNROLL
          for (int i = 0; i < kHeight; ++i) {
            const Vec down = load(from_left[i] + at);
            OPTANT_UNROLL
            for (int j = 0; j < kWidth; ++j) tile[i][j] += down * across[j];
          }
        }
        OPTANT_UNROLL
        for (int i = 0; i < kHeight; ++i) {
          OPTANT_UNROLL
          for (int j = 0; j < kWidth; ++j) {
            if (row + i >= height || column + j >= width) continue;
            const double total = out[(row + i) * right.size() + column + j] = sum(tile[i][j]);
            if (std::max(row + i, column + j) >= symmetric) continue;
            out[(column + j) * right.size() + row + i] = total;
          }
        }
      }
    }
  }
}

// Lines for such products. Each has a key, and is made, as zeros, when that is first asked for.
class KeyedLines {
 public:
  // Lines that lay a power of two apart would compete for the same places in the cache.
  KeyedLines(std::size_t key_count, int depth) : stride_(depth | 1), place_(key_count, kNone) {}

  [[nodiscard]] int size() const { return static_cast<int>(keys.size()); }
  [[nodiscard]] bool has(std::size_t key) const { return place_[key] != kNone; }

  // A new line may move the others.
  OPTANT_INLINE double* of(std::size_t key) {
    if (place_[key] == kNone) add(key);
    return at(place_[key]);
  }
  double* at(int place) { return reinterpret_cast<double*>(values_.data() + place * stride_); }

  LineList list() {
    LineList lines(keys.size());
    for (int place = 0; place < size(); ++place) lines[place] = at(place);
    return lines;
  }

  // Forgets them all, given how many vectors of each were used.
  void clear(int depth) {
    for (int place = 0; place < size(); ++place) {
      std::memset(at(place), 0, depth * sizeof(Vec));
      place_[keys[place]] = kNone;
    }
    keys.clear();
  }

  std::vector<std::size_t> keys;  // by place

 private:
  static constexpr int kNone = -1;

  __attribute__((noinline)) void add(std::size_t key) {
    place_[key] = size();
    keys.push_back(key);
    values_.grow_to(keys.size() * stride_);
  }

  std::size_t stride_;
  std::vector<int> place_;  // by key
  VecArray values_;
};

}  // namespace optant::OPTANT_LEVEL
