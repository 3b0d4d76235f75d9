#pragma once

#include <atomic>
#include <chrono>

#include "core/base/executor.h"

namespace optant {

// RcppParallel's threads, and R's interrupts and display of progress, as the core wants them.
class ThreadPool : public Executor {
 public:
  explicit ThreadPool(int threads);
  [[nodiscard]] int threads() const override { return threads_; }
  void expect(int tasks) const override;
  void run(int count, const std::function<void(int)>& task) const override;
  void check_interrupt() const override;

 private:
  using Clock = std::chrono::steady_clock;
  class Queue;

  int threads_;
  // Since expect() was last called.
  mutable int expected_ = 0;
  mutable std::atomic<int> finished_{0};
  mutable Clock::time_point began_;
};

}  // namespace optant
