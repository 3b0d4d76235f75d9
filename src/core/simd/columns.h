#pragma once

#include <cstddef>

namespace optant {

// Some columns of tall tables, which hold one column after another.
struct Columns {
  const int* which;
  int count;
  std::size_t rows;  // a multiple of 8
};

}  // namespace optant
