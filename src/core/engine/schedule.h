#pragma once

#include <cstddef>
#include <functional>
#include <vector>

#include "core/base/executor.h"
#include "core/model/problem.h"

namespace optant {

// Cuts the units into blocks by the size of the problem alone, and has results added in the
// blocks' order. That is why the number of threads cannot change a sum.
class Schedule {
 public:
  // Of a design's situations, or of a model's people. A block's results are matrices of `order`.
  Schedule(const Design& design, int order);
  Schedule(const Model& model, int order);
  explicit Schedule(const Model& model) : Schedule(model, model.parameters()) {}
  // Of the units of a prediction, for which a block's result is so many numbers.
  Schedule(const Model& model, const Part& part, std::size_t numbers);

  // The most blocks that are under way at once.
  [[nodiscard]] int places() const { return places_; }

  // Calls work(block, place) on the threads, and then collect(place) in order on this one.
  void run(const Executor& executor, const std::function<void(Block, int)>& work,
           const std::function<void(int)>& collect = nullptr) const;

 private:
  template <class Work>
  void cut(int units, double total, int order, const Work& work_of);

  std::vector<Block> blocks_;
  double work_per_block_ = 0;
  int places_ = 1;
};

}  // namespace optant
