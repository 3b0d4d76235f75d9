#include "core/model/model.h"

#include <algorithm>
#include <stdexcept>
#include <utility>

namespace optant {
namespace {

void require(bool is_met, const char* rule) {
  if (!is_met) throw std::invalid_argument(rule);
}

Level highest_level(const MapSpec& map, const Part& part, int first_slot) {
  Level highest = Level::kParameters;
  for (int slot = first_slot; slot < part.slots(); ++slot) {
    highest = std::max(highest, map.level.at(part.coefficient[slot]));
  }
  return highest;
}

bool takes_all_in_order(const Part& part, int coefficients) {
  bool is_so = part.slots() == coefficients;
  for (int slot = 0; is_so && slot < coefficients; ++slot) is_so = part.coefficient[slot] == slot;
  return is_so;
}

void check_within(const Part& part, const DrawSpec& within) {
  const Design& design = *part.design;
  require(within.count > 0, "a coefficient that varies within a person needs draws for it");
  require(part.kernel.dimensions == 0,
          "a kernel that is simulated cannot have a coefficient that varies within a person");
  require(static_cast<int>(design.stream.size()) == design.situations(),
          "a part that counts once a person cannot have a coefficient that varies within one");
  for (int person = 0; person < design.people(); ++person) {
    require(std::is_sorted(design.stream.begin() + design.first_situation[person],
                           design.stream.begin() + design.first_situation[person + 1]),
            "a person's situations must come in one order in every part");
  }
}

void check_inputs(const Graph& graph, const Model& model) {
  const int counts[] = {1, model.parameters(), model.map.traits, model.taste_dimensions,
                        model.within.dimensions()};
  for (const Node& node : graph.nodes) {
    require(node.kind == Node::Kind::kOperation ||
                (node.which >= 0 && node.which < counts[static_cast<int>(node.kind)]),
            "the map reads an input that the model lacks");
  }
}

}  // namespace

Model::Model(std::shared_ptr<const Data> all_data, std::vector<Part> all_parts, MapSpec map_spec,
             DrawSpec between_people, DrawSpec within_people)
    : data(std::move(all_data)),
      parts(std::move(all_parts)),
      map(std::move(map_spec)),
      between(std::move(between_people)),
      within(std::move(within_people)),
      taste_dimensions(between.dimensions()),
      is_mixed(between.dimensions() > 0) {
  for (auto part = parts.rbegin(); part != parts.rend(); ++part) {
    part->first_dimension = taste_dimensions -= part->kernel.dimensions;
  }
  int nonlinear_parts = 0;
  for (Part& part : parts) {
    require(part.design->people() == people(), "every part must number the same people");
    require(static_cast<int>(part.coefficient.size()) == part.slots(),
            "every slot needs a coefficient");
    require(highest_level(map, part, part.utility.columns) == Level::kParameters,
            "only the coefficient of a column can differ between people or draws");
    const Level level = highest_level(map, part, 0);
    is_mixed = is_mixed || level > Level::kParameters;
    part.is_within = level == Level::kWithin;
    if (part.is_within) check_within(part, within);
    part.is_whole = takes_all_in_order(part, map.coefficients());
    part.first_situation = situations;
    situations += part.design->situations();
    nonlinear_parts += part.utility.nonlinear_terms > 0 ? 1 : 0;
  }
  require(nonlinear_parts <= 1, "only one part can have a nonlinear term");
  if (const Graph* graph = std::get_if<Graph>(&map.form)) check_inputs(*graph, *this);
  if (is_mixed && between.dimensions() == 0) between.count = 1;
}

}  // namespace optant
