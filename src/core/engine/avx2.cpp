#include "core/engine/prelude.h"

#ifdef OPTANT_WIDE_VECTORS
#define OPTANT_LEVEL avx2
#define OPTANT_LEVEL_NAME "avx2"
#define OPTANT_LANES 4
OPTANT_BEGIN_TARGET("avx2,fma")
#include "core/engine/entry_points.h"
OPTANT_END_TARGET
#endif
