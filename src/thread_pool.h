#pragma once

#include "core/base/executor.h"

namespace optant {

// RcppParallel's threads and R's interrupts, as the core wants them.
class ThreadPool : public Executor {
 public:
  explicit ThreadPool(int threads);
  [[nodiscard]] int threads() const override { return threads_; }
  void run(int count, const std::function<void(int)>& task) const override;
  void check_interrupt() const override;

 private:
  int threads_;
};

}  // namespace optant
