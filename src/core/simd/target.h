#pragma once

// What vector code needs before an instruction set is switched on. See core/engine/prelude.h.
#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <functional>
#include <limits>
#include <memory>
#include <stdexcept>
#include <type_traits>
#include <vector>

#include "core/simd/platform.h"

#ifdef OPTANT_WIDE_VECTORS
#include <immintrin.h>
#endif

// Gives every function from here to OPTANT_END_TARGET a target attribute.
#define OPTANT_PRAGMA(text) _Pragma(#text)
#ifdef __clang__
#define OPTANT_BEGIN_TARGET(features) \
  OPTANT_PRAGMA(clang attribute push(__attribute__((target(features))), apply_to = function))
#define OPTANT_END_TARGET OPTANT_PRAGMA(clang attribute pop)
#else
#define OPTANT_BEGIN_TARGET(features) \
  OPTANT_PRAGMA(GCC push_options) OPTANT_PRAGMA(GCC target(features))
#define OPTANT_END_TARGET OPTANT_PRAGMA(GCC pop_options)
#endif

// R compiles at -O2, which leaves short loops rolled and their vectors in memory.
#define OPTANT_UNROLL OPTANT_PRAGMA(GCC unroll 16)
#define OPTANT_INLINE inline __attribute__((always_inline))
