// For tools/check-eight-lanes.sh: read first, this has the engine of eight lanes compiled for AVX2,
// and offered wherever that is. The compiler splits its vectors in two.
#include "core/simd/target.h"

#undef OPTANT_BEGIN_TARGET
#define OPTANT_BEGIN_TARGET(features) \
  OPTANT_PRAGMA(GCC push_options) OPTANT_PRAGMA(GCC target("avx2,fma"))
#define __builtin_cpu_supports(feature) __builtin_cpu_supports("avx2")

// Each instruction of AVX-512 that the core asks for by name needs a stand-in.
#define OPTANT_BY_LANE(value)                                   \
  ({                                                            \
    Vec lanes{};                                                \
    for (int lane = 0; lane < 8; ++lane) lanes[lane] = (value); \
    lanes;                                                      \
  })
#define _mm512_maskz_min_pd(all, left, right) ((left) < (right) ? (left) : (right))
#define _mm512_maskz_max_pd(all, left, right) ((left) > (right) ? (left) : (right))
#define _mm512_maskz_sqrt_pd(all, values) OPTANT_BY_LANE(std::sqrt((values)[lane]))
#undef _mm512_cmp_pd_mask
#define _mm512_cmp_pd_mask(left, right, relation)                                        \
  ({                                                                                     \
    static_assert((relation) == _CMP_GT_OQ);                                             \
    int mask = 0;                                                                        \
    for (int lane = 0; lane < 8; ++lane) mask |= ((left)[lane] > (right)[lane]) << lane; \
    mask;                                                                                \
  })
