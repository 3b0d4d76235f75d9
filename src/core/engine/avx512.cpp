#include "core/engine/prelude.h"

#ifdef OPTANT_WIDE_VECTORS
#define OPTANT_LEVEL avx512
#define OPTANT_LEVEL_NAME "avx512"
#define OPTANT_LANES 8
OPTANT_BEGIN_TARGET("avx512f,avx512dq,avx2,fma")
#include "core/engine/entry_points.h"
OPTANT_END_TARGET
#endif
