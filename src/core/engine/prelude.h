#pragma once

// Every ordinary header that the vector code uses. They are read here, before an instruction set
// is switched on: an inline function compiled for AVX could otherwise be the copy that the linker
// keeps for the whole library. tools/check-layers.sh checks that none is missing.
#include "core/base/check_in.h"
#include "core/engine/engine.h"
#include "core/kernels/factor_bounds.h"
#include "core/mixing/control_variates.h"
#include "core/mixing/cumulants.h"
#include "core/mixing/person_sums.h"
#include "core/simd/target.h"
