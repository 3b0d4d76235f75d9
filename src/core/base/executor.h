#pragma once

#include <functional>

namespace optant {

// How the core gets threads without knowing whose they are.
class Executor {
 public:
  virtual ~Executor() = default;
  [[nodiscard]] virtual int threads() const = 0;
  // Announces the tasks of the next runs together, so that the share that is done can be shown.
  virtual void expect(int tasks) const = 0;
  // Runs task(0) to task(count - 1) in any order, and rethrows the first exception. If the user
  // asks to stop, it throws before the next task, or from a task's check_in().
  virtual void run(int count, const std::function<void(int)>& task) const = 0;
  // Throws if the user has asked to stop. For long work outside any run.
  virtual void check_interrupt() const = 0;
};

}  // namespace optant
