#pragma once

#include <cstddef>
#include <memory>

namespace optant {

// Left uninitialised, so that the threads that fill it share the cost of touching new memory.
std::unique_ptr<double[]> make_large_array(std::size_t count);

}  // namespace optant
