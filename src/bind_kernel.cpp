#include "bindings.h"

namespace optant {
namespace {

std::vector<Setting> read_settings(const Rcpp::List& table) {
  const auto parameter = field<std::vector<int>>(table, "parameter");
  const auto constant = field<std::vector<double>>(table, "constant");
  std::vector<Setting> settings;
  settings.reserve(parameter.size());
  for (std::size_t row = 0; row < parameter.size(); ++row) {
    settings.push_back({parameter[row], constant[row]});
  }
  return settings;
}

std::vector<NestNode> read_nodes(const Rcpp::List& table) {
  const auto parent = field<std::vector<int>>(table, "parent");
  const auto alternative = field<std::vector<int>>(table, "alternative");
  const auto counts = field<std::vector<int>>(table, "counts");
  std::vector<NestNode> nodes;
  for (const Setting& setting : read_settings(table)) {
    const std::size_t row = nodes.size();
    nodes.push_back({parent[row], alternative[row], setting, counts[row] != 0});
  }
  return nodes;
}

}  // namespace

KernelSpec read_kernel(const Rcpp::List& kernel) {
  KernelSpec spec;
  spec.kind = static_cast<KernelKind>(field<int>(kernel, "kind"));
  spec.parameters = field<int>(kernel, "parameters");
  if (spec.kind == KernelKind::kNested) {
    spec.nodes = read_nodes(kernel["nodes"]);
    for (const NestNode& node : spec.nodes) spec.extras += node.is_leaf() ? 0 : 2;
  }
  if (spec.kind == KernelKind::kHeteroskedastic) spec.scales = read_settings(kernel["scales"]);
  return spec;
}

}  // namespace optant
