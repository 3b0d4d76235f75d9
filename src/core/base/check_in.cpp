#include "core/base/check_in.h"

#include <utility>

namespace optant {
namespace {

thread_local Supervisor* own_supervisor = nullptr;

}  // namespace

void check_in() {
  if (own_supervisor != nullptr) own_supervisor->check_in();
}

Supervisor* set_supervisor(Supervisor* supervisor) {
  return std::exchange(own_supervisor, supervisor);
}

}  // namespace optant
