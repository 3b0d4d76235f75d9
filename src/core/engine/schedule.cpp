#include "core/engine/schedule.h"

#include <algorithm>
#include <cmath>

#include "core/base/packed.h"

namespace optant {
namespace {

// Work is counted in rows times draws.
constexpr double kBlocksWanted = 128;
constexpr double kLeastBlockWork = 0x1p12;
constexpr double kMostBlockWork = 0x1p20;
constexpr double kWorkOfWave = 0x1p26;
constexpr double kBytesForResults = 0x1p27;

// Of the people from `first` to before `last`.
double work_of_people(const Model& model, int first, int last) {
  double rows = 0;
  for (const Part& part : model.parts) {
    const Design& design = *part.design;
    const double own = design.first_row[design.first_situation[last]] -
                       design.first_row[design.first_situation[first]];
    rows += part.is_within ? own * model.within.count : own;
  }
  return rows * model.between.count;
}

}  // namespace

template <class Work>
void Schedule::cut(int units, double total, int order, const Work& work_of) {
  const auto matrix_size = static_cast<double>(packed_size(order) + 1);
  // A block must outweigh the cost of clearing and adding its matrices.
  const double target = std::max(std::clamp(total / kBlocksWanted, kLeastBlockWork, kMostBlockWork),
                                 matrix_size / 16);
  double work = 0;
  int first = 0;
  for (int unit = 0; unit < units; ++unit) {
    work += work_of(unit);
    if (work < target && unit + 1 < units) continue;
    blocks_.push_back({first, unit + 1});
    first = unit + 1;
    work = 0;
  }
  const double blocks = std::max(static_cast<double>(blocks_.size()), 1.0);
  work_per_block_ = std::max(total / blocks, 1.0);
  places_ = static_cast<int>(
      std::clamp(kBytesForResults / (2 * sizeof(double) * matrix_size), 1.0, blocks));
}

Schedule::Schedule(const Design& design, int order) {
  cut(design.situations(), design.rows(), order,
      [&](int place) { return design.size(design.lane_order[place]); });
}

Schedule::Schedule(const Model& model, int order) {
  cut(model.people(), work_of_people(model, 0, model.people()), order,
      [&](int person) { return work_of_people(model, person, person + 1); });
}

Schedule::Schedule(const Model& model, const Part& part, std::size_t numbers) {
  // Clearing and adding a result is much of a block's cost, so where there are rows enough for some
  // dozens of blocks, they are larger. A matrix of this order asks for as much work.
  const auto size = static_cast<double>(numbers);
  const double work = std::clamp(part.design->rows() / 32.0, size / 8, size);
  const int order = static_cast<int>(std::sqrt(32 * work));
  *this = model.is_mixed ? Schedule(model, order) : Schedule(*part.design, order);
  // A power of two keeps most numbers of threads busy to the end of a wave.
  const double room = kBytesForResults / (sizeof(double) * size);
  places_ = static_cast<int>(std::min(std::exp2(std::floor(std::log2(std::max(room, 2.0)))),
                                      std::max(static_cast<double>(blocks_.size()), 1.0)));
}

void Schedule::run(const Executor& executor, const std::function<void(Block, int)>& work,
                   const std::function<void(int)>& collect) const {
  const double wanted = std::max(kWorkOfWave / work_per_block_, 2.0 * executor.threads());
  const int wave = static_cast<int>(std::min(wanted, static_cast<double>(places_)));
  const int blocks = static_cast<int>(blocks_.size());
  executor.expect(blocks);
  for (int first = 0; first < blocks; first += wave) {
    const int count = std::min(wave, blocks - first);
    executor.run(count, [&](int place) { work(blocks_[first + place], place); });
    for (int place = 0; collect && place < count; ++place) collect(place);
  }
}

}  // namespace optant
