#include "core/data/merge.h"

#include <algorithm>
#include <array>
#include <functional>
#include <string_view>

#include "core/base/large_array.h"

namespace optant {
namespace {

// Merging is worth a copy of the rows only if it leaves no more than this share of them.
constexpr double kMostDistinct = 0.7;

template <class Value>
std::string_view bytes_of(const Value* values, std::size_t first, std::size_t last) {
  if (values == nullptr) return {};
  return {reinterpret_cast<const char*>(values + first), (last - first) * sizeof(Value)};
}

template <class Value>
std::string_view bytes_of(const std::vector<Value>& values, std::size_t first, std::size_t last) {
  return bytes_of(values.empty() ? nullptr : values.data(), first, last);
}

// All that the likelihood reads of a situation, but its weight and where its rows' lists end.
std::array<std::string_view, 8> content(const Design& design, int situation) {
  const std::size_t first = design.first_row[situation];
  const std::size_t last = design.first_row[situation + 1];
  const bool has_lists = !design.first_listed.empty();
  const std::size_t first_entry = has_lists ? design.first_listed[first] : 0;
  const std::size_t last_entry = has_lists ? design.first_listed[last] : 0;
  const std::size_t terms = design.scale_terms;
  return {bytes_of(design.values.get(), first * design.sources, last * design.sources),
          bytes_of(design.alternative, first, last),
          bytes_of(design.offset, first, last),
          bytes_of(design.count, first, last),
          bytes_of(design.listed, first_entry, last_entry),
          bytes_of(design.listed_value, first_entry, last_entry),
          bytes_of(design.scale_values, situation * terms, (situation + 1) * terms),
          bytes_of(design.period, situation, situation + 1)};
}

bool are_equal(const Design& design, int left, int right) {
  if (content(design, left) != content(design, right)) return false;
  if (design.first_listed.empty()) return true;
  const std::size_t* one = design.first_listed.data() + design.first_row[left];
  const std::size_t* other = design.first_listed.data() + design.first_row[right];
  return std::equal(one, one + design.size(left), other, [&](std::size_t own, std::size_t theirs) {
    return own - *one == theirs - *other;
  });
}

// Of at most so many bytes of each field.
std::size_t hash_of(const Design& design, int situation, std::size_t most) {
  std::size_t hash = 0;
  for (const std::string_view field : content(design, situation)) {
    if (!field.empty()) hash = hash * 31 + std::hash<std::string_view>()(field.substr(0, most));
  }
  if (design.first_listed.empty()) return hash;
  const std::size_t* first = design.first_listed.data() + design.first_row[situation];
  for (int row = 1; row < design.size(situation); ++row) hash = hash * 31 + (first[row] - *first);
  return hash;
}

// A glance at each situation's first numbers, which tells apart nearly all that are measured.
bool may_repeat(const Design& design) {
  constexpr std::size_t kGlance = 64;
  std::vector<bool> is_seen(std::size_t{8} * design.situations() + 1);
  int distinct = 0;
  for (int situation = 0; situation < design.situations(); ++situation) {
    auto seen = is_seen[hash_of(design, situation, kGlance) % is_seen.size()];
    distinct += seen ? 0 : 1;
    seen = true;
  }
  return distinct <= kMostDistinct * design.situations();
}

template <class Value>
void append(const std::vector<Value>& from, std::size_t first, std::size_t last,
            std::vector<Value>& to) {
  if (!from.empty()) to.insert(to.end(), from.data() + first, from.data() + last);
}

void copy_situation(const Design& from, int situation, Design& to) {
  const int first = from.first_row[situation];
  const int last = from.first_row[situation + 1];
  const std::size_t terms = from.scale_terms;
  std::copy(from.values_of(first), from.values_of(last),
            to.values.get() + static_cast<std::size_t>(to.rows()) * to.sources);
  to.first_row.push_back(to.rows() + last - first);
  append(from.data_row, first, last, to.data_row);
  append(from.alternative, first, last, to.alternative);
  append(from.offset, first, last, to.offset);
  append(from.count, first, last, to.count);
  append(from.period, situation, situation + 1, to.period);
  append(from.scale_values, situation * terms, (situation + 1) * terms, to.scale_values);
  for (int row = first; !from.first_listed.empty() && row < last; ++row) {
    append(from.listed, from.first_listed[row], from.first_listed[row + 1], to.listed);
    append(from.listed_value, from.first_listed[row], from.first_listed[row + 1], to.listed_value);
    to.first_listed.push_back(to.listed.size());
  }
}

std::unique_ptr<Design> with_situations(const Design& design, const std::vector<int>& kept) {
  auto copy = std::make_unique<Design>();
  copy->columns = design.columns;
  copy->generic = design.generic;
  copy->sources = design.sources;
  copy->has_cuts = design.has_cuts;
  copy->specific = design.specific;
  copy->later_columns = design.later_columns;
  copy->listed_columns = design.listed_columns;
  copy->longest_list = design.longest_list;
  copy->scale_terms = design.scale_terms;
  std::size_t rows = 0;
  for (const int situation : kept) rows += design.size(situation);
  copy->values = make_large_array(rows * design.sources);
  copy->first_row = {0};
  if (!design.first_listed.empty()) copy->first_listed = {0};
  for (const int situation : kept) copy_situation(design, situation, *copy);
  copy->first_situation = {0, copy->situations()};
  return copy;
}

}  // namespace

std::unique_ptr<const Design> merge_situations(const Design& design, const Executor& executor) {
  if (!may_repeat(design)) return nullptr;
  std::vector<int> kept;
  std::vector<double> weight;
  std::vector<int> table(std::size_t{2} * design.situations() + 1, -1);  // places in `kept`
  for (int situation = 0; situation < design.situations(); ++situation) {
    std::size_t cell = hash_of(design, situation, std::string_view::npos) % table.size();
    while (table[cell] >= 0 && !are_equal(design, kept[table[cell]], situation)) {
      cell = (cell + 1) % table.size();
    }
    if (table[cell] < 0) {
      table[cell] = static_cast<int>(kept.size());
      kept.push_back(situation);
      weight.push_back(0);
      if (static_cast<double>(kept.size()) > kMostDistinct * design.situations()) return nullptr;
    }
    weight[table[cell]] += design.weight[situation];
  }
  std::unique_ptr<Design> merged = with_situations(design, kept);
  merged->weight = std::move(weight);
  order_lanes(executor, *merged);
  return merged;
}

}  // namespace optant
