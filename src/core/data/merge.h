#pragma once

#include <memory>

#include "core/data/design.h"

namespace optant {

// The design of the distinct situations, as Design::merged describes it, or null. Situations are
// equal if their rows and their outcomes are, so even the products of their scores can be summed.
std::unique_ptr<const Design> merge_situations(const Design& design, const Executor& executor);

}  // namespace optant
