// Two lanes, which every 64-bit processor has: SSE2 on x86, NEON on ARM.
#include "core/engine/prelude.h"

#define OPTANT_LEVEL baseline
#define OPTANT_LEVEL_NAME "baseline"
#define OPTANT_LANES 2
#include "core/engine/entry_points.h"
