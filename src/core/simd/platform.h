#pragma once

// GCC on Windows misaligns the stack for wide vectors (GCC bug 54412), so it gets the baseline.
#if defined(__x86_64__) && (!defined(_WIN32) || defined(__clang__))
#define OPTANT_WIDE_VECTORS
#endif
