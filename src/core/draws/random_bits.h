#pragma once

#include <cstdint>

namespace optant {

// Random bits that are looked up by position, not drawn in turn, so that no result depends on
// which thread asks first. The mixing function is SplitMix64's (Steele, Lea and Flood 2014).
class RandomBits {
 public:
  explicit RandomBits(std::uint64_t key) : key_(key) {}

  [[nodiscard]] std::uint64_t at(std::uint64_t position) const {
    std::uint64_t bits = key_ + (position + 1) * 0x9e3779b97f4a7c15ULL;
    bits = (bits ^ (bits >> 30U)) * 0xbf58476d1ce4e5b9ULL;
    bits = (bits ^ (bits >> 27U)) * 0x94d049bb133111ebULL;
    return bits ^ (bits >> 31U);
  }

  // An unrelated stream for each value of `position`.
  [[nodiscard]] RandomBits branch(std::uint64_t position) const { return RandomBits(at(position)); }

 private:
  std::uint64_t key_;
};

// The middle of one of 2^52 equal cells, and so never 0 or 1.
inline double to_unit_interval(std::uint64_t bits) {
  return (static_cast<double>(static_cast<std::int64_t>(bits >> 12U)) + 0.5) * 0x1p-52;
}

}  // namespace optant
