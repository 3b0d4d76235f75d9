#include "core/base/large_array.h"

#ifdef __linux__
#include <sys/mman.h>
#endif

namespace optant {

std::unique_ptr<double[]> make_large_array(std::size_t count) {
  std::unique_ptr<double[]> array(new double[count]);
#ifdef MADV_HUGEPAGE
  // Faults on small pages take longer than filling them. This is a hint, and may be ignored.
  constexpr std::size_t kHugePage = std::size_t{1} << 21U;
  void* start = array.get();
  std::size_t bytes = count * sizeof(double);
  if (std::align(kHugePage, kHugePage, start, bytes) != nullptr) {
    madvise(start, bytes - bytes % kHugePage, MADV_HUGEPAGE);
  }
#endif
  return array;
}

}  // namespace optant
