#include "core/engine/engine.h"

#include "core/simd/platform.h"

namespace optant {

std::vector<const Engine*> supported_engines() {
  std::vector<const Engine*> engines{&baseline::kEngine};
#ifdef OPTANT_WIDE_VECTORS
  if (!__builtin_cpu_supports("avx2") || !__builtin_cpu_supports("fma")) return engines;
  engines.push_back(&avx2::kEngine);
  if (__builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512dq")) {
    engines.push_back(&avx512::kEngine);
  }
#endif
  return engines;
}

}  // namespace optant
