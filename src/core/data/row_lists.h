#pragma once

#include <vector>

#include "core/data/design.h"

namespace optant {

// Moves the sources that are nearly always 0, as a large factor's dummies are, to a list for each
// row. A few such sources stay dense, which is faster, and costs a bounded multiple of the memory.
class RowLists {
 public:
  // Chooses among the sources of a design that has its layout and its `data_row`.
  RowLists(const std::vector<Source>& sources, const Design& design);

  // Gives the design the layout of the sources that stay, and returns those.
  std::vector<Source> take_out(Design& design) const;

  // Writes the lists, once the design's rows have their order and their alternatives.
  void fill(Design& design) const;

 private:
  // The sources that share some codes, or else one source without any.
  struct Family {
    const int* codes;
    std::vector<int> source_of_level;  // -1 for a level that has none

    [[nodiscard]] int source_in(int row) const {
      const auto level = static_cast<std::size_t>(codes == nullptr ? 0 : codes[row]);
      return level < source_of_level.size() ? source_of_level[level] : -1;
    }
  };

  void find_families();
  void choose(const Design& design);
  void list_entries(int source, int row, Design& design) const;

  const std::vector<Source>& sources_;
  int generic_;
  std::vector<Family> families_;
  std::vector<bool> is_listed_;                   // by source
  std::vector<std::vector<SpecificTerm>> terms_;  // by source, if it is listed
};

}  // namespace optant
