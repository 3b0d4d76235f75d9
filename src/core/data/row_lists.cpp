#include "core/data/row_lists.h"

#include <algorithm>
#include <utility>

namespace optant {
namespace {

// Lanes of situations take an entry for each list of each lane and its base, so lists must be far
// shorter than the columns that they replace.
constexpr int kFewestListed = 32;
constexpr double kMostShareOfOne = 1.0 / 8;
constexpr double kMostShareOfAll = 1.0 / 24;

}  // namespace

RowLists::RowLists(const std::vector<Source>& sources, const Design& design)
    : sources_(sources), generic_(design.generic), is_listed_(sources.size()) {
  if (sources.size() < kFewestListed) return;
  find_families();
  choose(design);
  terms_.resize(sources.size());
  for (const SpecificTerm& term : design.specific) {
    if (term.source == SpecificTerm::kOnes || !is_listed_[term.source]) continue;
    terms_[term.source].push_back(term);
  }
}

void RowLists::find_families() {
  for (std::size_t source = 0; source < sources_.size(); ++source) {
    const Source& own = sources_[source];
    const bool goes_on = own.codes != nullptr && source > 0 &&
                         own.codes == sources_[source - 1].codes &&
                         own.level > sources_[source - 1].level;
    if (!goes_on) families_.push_back({own.codes, {}});
    families_.back().source_of_level.resize(own.level + 1, -1);
    families_.back().source_of_level.back() = static_cast<int>(source);
  }
}

void RowLists::choose(const Design& design) {
  const double most = kMostShareOfOne * design.rows();
  std::vector<int> filled(sources_.size());
  for (const Family& family : families_) {
    for (const int row : design.data_row) {
      const int source = family.source_in(row);
      if (source < 0 || sources_[source].at(row) == 0) continue;
      if (++filled[source] > most && family.codes == nullptr) break;
    }
  }
  double entries = 0;
  int count = 0;
  for (std::size_t source = 0; source < sources_.size(); ++source) {
    if (filled[source] > most) continue;
    is_listed_[source] = true;
    entries += filled[source];
    ++count;
  }
  if (count >= kFewestListed && entries <= kMostShareOfAll * count * design.rows()) return;
  is_listed_.assign(sources_.size(), false);
  families_.clear();
}

std::vector<Source> RowLists::take_out(Design& design) const {
  std::vector<Source> dense;
  std::vector<int> place(sources_.size());
  for (int source = 0; source < static_cast<int>(sources_.size()); ++source) {
    if (is_listed_[source]) {
      design.generic = std::min(design.generic, source);
      if (source < generic_) design.listed_columns.push_back(source);
      continue;
    }
    place[source] = static_cast<int>(dense.size());
    dense.push_back(sources_[source]);
    if (source > design.generic && source < generic_) design.later_columns.push_back(source);
  }
  design.sources = static_cast<int>(dense.size());

  for (SpecificTerm& term : std::exchange(design.specific, {})) {
    if (term.source == SpecificTerm::kOnes || !is_listed_[term.source]) {
      if (term.source != SpecificTerm::kOnes) term.source = place[term.source];
      design.specific.push_back(std::move(term));
      continue;
    }
    for (const int column : term.column_of_alternative) {
      if (column != SpecificTerm::kNoColumn) design.listed_columns.push_back(column);
    }
  }
  return dense;
}

void RowLists::list_entries(int source, int row, Design& design) const {
  const double value = sources_[source].at(design.data_row[row]);
  if (value == 0) return;
  if (source < generic_) {
    design.listed.push_back(source);
    design.listed_value.push_back(value);
  }
  for (const SpecificTerm& term : terms_[source]) {
    const int column = term.column_of_alternative[design.alternative[row]];
    if (column == SpecificTerm::kNoColumn) continue;
    design.listed.push_back(column);
    design.listed_value.push_back(term.sign * value);
  }
}

void RowLists::fill(Design& design) const {
  if (families_.empty()) return;
  design.first_listed.reserve(design.data_row.size() + 1);
  design.first_listed.push_back(0);
  for (int row = 0; row < design.rows(); ++row) {
    for (const Family& family : families_) {
      const int source = family.source_in(design.data_row[row]);
      if (source >= 0 && is_listed_[source]) list_entries(source, row, design);
    }
    const auto length = static_cast<int>(design.listed.size() - design.first_listed.back());
    design.longest_list = std::max(design.longest_list, length);
    design.first_listed.push_back(design.listed.size());
  }
}

}  // namespace optant
