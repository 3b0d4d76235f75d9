#include "thread_pool.h"

// Leaves out RMatrix, which we do not use: older versions rest on the deprecated std::iterator.
#define __RCPP_PARALLEL_RMATRIX__  // NOLINT(bugprone-reserved-identifier)
#include <RcppParallel.h>
#include <unistd.h>

#include <Rcpp/Lightest>
#include <algorithm>
#include <atomic>
#include <exception>
#include <mutex>

namespace optant {
namespace {

// TBB's threads do not survive a fork, so a child process must not wait for them.
const auto kLoadingProcess = getpid();

// Each thread takes the next task until none is left. The tinythread back end would drop an
// exception, so the first is kept by hand.
class TaskQueue : public RcppParallel::Worker {
 public:
  TaskQueue(int count, const std::function<void(int)>& task) : count_(count), task_(task) {}

  void operator()(std::size_t /*first*/, std::size_t /*last*/) override {
    try {
      for (int task = next_++; task < count_; task = next_++) task_(task);
    } catch (...) {
      next_ = count_;
      const std::lock_guard<std::mutex> lock(mutex_);
      if (!failure_) failure_ = std::current_exception();
    }
  }

  void rethrow_failure() const {
    if (failure_) std::rethrow_exception(failure_);
  }

 private:
  int count_;
  const std::function<void(int)>& task_;
  std::atomic<int> next_{0};
  std::mutex mutex_;
  std::exception_ptr failure_;
};

}  // namespace

ThreadPool::ThreadPool(int threads) : threads_(getpid() == kLoadingProcess ? threads : 1) {}

void ThreadPool::run(int count, const std::function<void(int)>& task) const {
  TaskQueue queue(count, task);
  const int threads = std::min(threads_, count);
  if (threads > 1) {
    RcppParallel::parallelFor(0, threads, queue, 1, threads);
  } else {
    queue(0, 1);
  }
  queue.rethrow_failure();
}

void ThreadPool::check_interrupt() const { Rcpp::checkUserInterrupt(); }

}  // namespace optant
