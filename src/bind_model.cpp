#include <stdexcept>
#include <utility>

#include "bindings.h"

namespace optant {
namespace {

Part read_part(const Rcpp::List& input, const Design& design) {
  Part part;
  part.design = &design;
  part.utility = {field<int>(input, "columns"), field<int>(input, "nonlinear_terms"),
                  field<int>(input, "scale_terms")};
  part.kernel = read_kernel(input["kernel"]);
  part.coefficient = field<std::vector<int>>(input, "coefficient");
  return part;
}

MapSpec read_tastes(const Rcpp::List& input) {
  const auto index = field<std::vector<int>>(input, "index");
  const auto factor = field<std::vector<int>>(input, "factor");
  std::vector<Loading> loadings(index.size());
  for (std::size_t row = 0; row < index.size(); ++row) loadings[row] = {index[row], factor[row]};
  return {field<int>(input, "traits"), field<int>(input, "coefficients"), std::move(loadings),
          Tastes{enum_field<Transform>(input, "transform"), field<int>(input, "price")}};
}

MapSpec read_graph(const Rcpp::List& input, const Engine& engine) {
  const auto kind = enum_field<Node::Kind>(input, "kind");
  const auto which = field<std::vector<int>>(input, "which");
  const auto left = field<std::vector<int>>(input, "left");
  const auto right = field<std::vector<int>>(input, "right");
  const auto constant = field<std::vector<double>>(input, "constant");
  const std::size_t operations = engine.operations().size();
  std::vector<Node> nodes(kind.size());
  for (std::size_t row = 0; row < kind.size(); ++row) {
    nodes[row] = {kind[row], which[row], left[row], right[row], constant[row]};
    if (kind[row] == Node::Kind::kOperation && static_cast<std::size_t>(which[row]) >= operations) {
      throw std::invalid_argument("the map has an unknown operation");
    }
  }
  return {field<int>(input, "traits"), field<int>(input, "parameters"),
          Graph(nodes, field<std::vector<int>>(input, "output"))};
}

DrawSpec read_between(const Rcpp::List& input) {
  DrawSpec spec = read_draw_spec(input["between"]);
  spec.proposals = field<std::vector<double>>(input, "proposals");
  if (spec.proposals.empty()) return spec;
  spec.adapted = field<int>(input, "adapted");
  spec.plain = field<int>(input, "plain");
  spec.is_steady = field<bool>(input, "steady");
  spec.by_cumulants = field<bool>(input, "by_cumulants");
  return spec;
}

}  // namespace

Model read_model(SEXP design, const Rcpp::List& input, const Engine& engine) {
  const std::shared_ptr<const Data> data = *DataHandle(design);
  std::vector<Part> parts;
  for (const Rcpp::List part : field<Rcpp::List>(input, "parts")) {
    parts.push_back(read_part(part, data->designs.at(parts.size())));
  }
  const Rcpp::List map = input["map"];
  if (field<int>(map, "traits") > data->traits) {
    throw std::invalid_argument("the map reads a trait that the data lack");
  }
  return {data, std::move(parts),
          map.containsElementNamed("output") ? read_graph(map, engine) : read_tastes(map),
          read_between(input), read_draw_spec(input["within"])};
}

}  // namespace optant
