#include "thread_pool.h"

// Leaves out RMatrix, which we do not use: older versions rest on the deprecated std::iterator.
#define __RCPP_PARALLEL_RMATRIX__  // NOLINT(bugprone-reserved-identifier)
#include <RcppParallel.h>
#include <unistd.h>

#include <Rcpp/Lightest>
#include <algorithm>
#include <cstdlib>
#include <cstring>
#include <exception>
#include <mutex>
#include <stdexcept>
#include <thread>

#include "core/base/check_in.h"

namespace optant {
namespace {

// TBB's threads do not survive a fork, so a child process must not wait for them.
const auto kLoadingProcess = getpid();
const auto kThreadOfR = std::this_thread::get_id();
constexpr std::chrono::milliseconds kBetweenCallsOfR{100};

bool is_thread_of_r() { return std::this_thread::get_id() == kThreadOfR; }

// TBB gives the calling thread a part of the work. The tinythread back end has it sleep.
bool employs_caller() {
  const char* asked = std::getenv("RCPP_PARALLEL_BACKEND");
  return RCPP_PARALLEL_USE_TBB != 0 && (asked == nullptr || std::strcmp(asked, "tinythread") != 0);
}

}  // namespace

// Each thread takes the next task until none is left. R's own thread also listens for interrupts,
// until the others are done. The first exception stops them all, and is kept by hand, as the
// tinythread back end would drop it.
class ThreadPool::Queue final : public RcppParallel::Worker, Supervisor {
 public:
  Queue(const ThreadPool& pool, int count, const std::function<void(int)>& task)
      : pool_(pool), count_(count), task_(task) {}

  void operator()(std::size_t /*first*/, std::size_t /*last*/) override {
    Supervisor* outer = set_supervisor(this);
    try {
      take_tasks();
    } catch (...) {
      const std::lock_guard<std::mutex> lock(mutex_);
      if (!failure_) failure_ = std::current_exception();
      has_failed_ = true;
    }
    set_supervisor(outer);
  }

  void rethrow_failure() const {
    if (failure_) std::rethrow_exception(failure_);
  }

 private:
  void check_in() override {
    if (has_failed_) throw std::runtime_error("another task has failed");
    pool_.check_interrupt();
  }

  void take_tasks() {
    for (int task = next_++; task < count_; task = next_++) {
      check_in();
      task_(task);
      ++pool_.finished_;
      ++finished_;
    }
    while (is_thread_of_r() && finished_ < count_) {
      check_in();
      std::this_thread::yield();
    }
  }

  const ThreadPool& pool_;
  int count_;
  const std::function<void(int)>& task_;
  std::atomic<int> next_{0};
  std::atomic<int> finished_{0};
  std::atomic<bool> has_failed_{false};
  std::mutex mutex_;
  std::exception_ptr failure_;
};

ThreadPool::ThreadPool(int threads) : threads_(getpid() == kLoadingProcess ? threads : 1) {}

void ThreadPool::expect(int tasks) const {
  expected_ = tasks;
  finished_ = 0;
  began_ = Clock::now();
}

void ThreadPool::run(int count, const std::function<void(int)>& task) const {
  Queue queue(*this, count, task);
  const auto work_on = [&](int threads) {
    RcppParallel::parallelFor(0, threads, queue, 1, threads);
  };
  const int threads = std::min(threads_, count);
  if (threads <= 1) {
    queue(0, 1);
  } else if (employs_caller()) {
    work_on(threads);
  } else {
    std::thread others(work_on, threads - 1);
    queue(0, 1);
    others.join();
  }
  queue.rethrow_failure();
}

// The time of the last call outlives a pool, so that many short runs move the display as one long
// one does. Rcpp turns any jump out of R's code into an exception.
void ThreadPool::check_interrupt() const {
  static Clock::time_point last_call;
  if (!is_thread_of_r()) return;
  const Clock::time_point now = Clock::now();
  if (now - last_call < kBetweenCallsOfR) return;
  last_call = now;
  Rcpp::checkUserInterrupt();
  const bool is_counted = finished_ < expected_;
  const Rcpp::Function show("show_progress", Rcpp::Environment::namespace_env("optant"));
  show(is_counted ? static_cast<double>(finished_) / expected_ : 0,
       is_counted ? std::chrono::duration<double>(now - began_).count() : 0);
}

}  // namespace optant
