#pragma once

#include <cstddef>

namespace optant {

// A task that can run long calls this every so often, on any thread. It throws if the work is to
// stop, so the task must leave nothing half done that outlives the run. It costs a look at a clock.
void check_in();

// Checks in for a loop whose turns are too short to do so each time.
class Pulse {
 public:
  // `work` is about the number of values that a turn reads.
  void add(std::size_t work) {
    work_ += work;
    if (work_ < kWorkBetweenChecks) return;
    work_ = 0;
    check_in();
  }

 private:
  static constexpr std::size_t kWorkBetweenChecks = 1U << 16U;
  std::size_t work_ = 0;
};

// Whoever answers check_in(): an executor, while it runs tasks.
class Supervisor {
 public:
  virtual void check_in() = 0;

 protected:
  ~Supervisor() = default;
};

// Sets this thread's supervisor, or null for none, and returns the one that it had.
Supervisor* set_supervisor(Supervisor* supervisor);

}  // namespace optant
