#include "core/model/map_spec.h"

#include <algorithm>
#include <utility>

namespace optant {
namespace {

Level level_of(const Node& node, const std::vector<Level>& earlier) {
  switch (node.kind) {
    case Node::Kind::kOperation:
      return std::max(earlier.at(node.left), earlier.at(node.right));
    case Node::Kind::kTrait:
      return Level::kPerson;
    case Node::Kind::kBetween:
      return Level::kBetween;
    case Node::Kind::kWithin:
      return Level::kWithin;
    default:
      return Level::kParameters;
  }
}

}  // namespace

bool Tastes::is_linear() const {
  return !in_money() && std::all_of(transform.begin(), transform.end(),
                                    [](Transform kind) { return kind == Transform::kIdentity; });
}

Graph::Graph(const std::vector<Node>& unsorted, const std::vector<int>& unsorted_outputs) {
  std::vector<Level> own_level;
  own_level.reserve(unsorted.size());
  for (const Node& node : unsorted) own_level.push_back(level_of(node, own_level));

  std::vector<int> place(unsorted.size());
  for (const Level next : {Level::kParameters, Level::kPerson, Level::kBetween, Level::kWithin}) {
    for (std::size_t old = 0; old < unsorted.size(); ++old) {
      if (own_level[old] != next) continue;
      Node node = unsorted[old];
      if (node.kind == Node::Kind::kOperation) {
        node.left = place[node.left];
        node.right = place[node.right];
      }
      place[old] = static_cast<int>(nodes.size());
      nodes.push_back(node);
      level.push_back(next);
    }
    bounds.push_back(static_cast<int>(nodes.size()));
  }
  for (const int old : unsorted_outputs) output.push_back(place.at(old));
}

MapSpec::MapSpec(int trait_count, int coefficient_count, std::vector<Loading> by_parameter,
                 Tastes usual)
    : traits(trait_count),
      tastes(static_cast<int>(usual.transform.size())),
      indices(coefficient_count),
      loadings(std::move(by_parameter)),
      level(coefficient_count, Level::kParameters) {
  for (const Loading loading : loadings) {
    if (loading.factor == 0) continue;
    const Level own = loading.factor < first_draw_factor() ? Level::kPerson : Level::kBetween;
    level.at(loading.index) = std::max(level.at(loading.index), own);
  }
  for (int taste = 0; usual.in_money() && taste < tastes; ++taste) {
    level[taste] = std::max(level[taste], level[usual.price]);
  }
  form = std::move(usual);
}

MapSpec::MapSpec(int trait_count, int parameter_count, Graph graph)
    : traits(trait_count), tastes(static_cast<int>(graph.output.size())), indices(parameter_count) {
  for (int parameter = 0; parameter < parameter_count; ++parameter) {
    loadings.push_back({parameter, 0});
  }
  for (const int node : graph.output) level.push_back(graph.level[node]);
  form = std::move(graph);
}

bool MapSpec::is_identity() const {
  const Tastes* usual = std::get_if<Tastes>(&form);
  bool is_so = usual != nullptr && usual->is_linear() && parameters() == coefficients();
  for (int parameter = 0; is_so && parameter < parameters(); ++parameter) {
    is_so = loadings[parameter].index == parameter && loadings[parameter].factor == 0;
  }
  return is_so;
}

}  // namespace optant
