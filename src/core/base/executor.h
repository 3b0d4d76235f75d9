#pragma once

#include <functional>

namespace optant {

// How the core gets threads without knowing whose they are.
class Executor {
 public:
  virtual ~Executor() = default;
  [[nodiscard]] virtual int threads() const = 0;
  // Runs task(0) to task(count - 1) in any order, and rethrows the first exception.
  virtual void run(int count, const std::function<void(int)>& task) const = 0;
  // Throws if the user has asked to stop. Called between runs, on the main thread.
  virtual void check_interrupt() const = 0;
};

}  // namespace optant
