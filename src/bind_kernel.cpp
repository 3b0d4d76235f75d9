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

std::vector<MatrixTerm> read_terms(const Rcpp::List& table) {
  const auto row = field<std::vector<int>>(table, "row");
  const auto column = field<std::vector<int>>(table, "column");
  std::vector<MatrixTerm> terms;
  for (const Setting& setting : read_settings(table)) {
    terms.push_back({setting.parameter, row[terms.size()], column[terms.size()], setting.constant});
  }
  return terms;
}

ProbitSpec read_covariance(const Rcpp::List& kernel) {
  ProbitSpec spec;
  spec.alternatives = field<int>(kernel, "alternatives");
  spec.constant_covariance = field<std::vector<double>>(kernel, "constant_covariance");
  spec.covariance = read_terms(kernel["covariance"]);
  return spec;
}

ProbitSpec read_probit(const Rcpp::List& kernel) {
  ProbitSpec spec = read_covariance(kernel);
  if (kernel.containsElementNamed("factors")) {
    const Rcpp::List factors = kernel["factors"];
    spec.factors = {field<int>(factors, "count"), field<int>(factors, "reference"),
                    field<int>(factors, "first_rival"), read_settings(factors)};
  }
  spec.serial = static_cast<Serial>(field<int>(kernel, "serial"));
  spec.rho = field<int>(kernel, "rho");
  spec.taste_columns = field<std::vector<int>>(kernel, "taste_columns");
  spec.tastes = read_terms(kernel["tastes"]);
  spec.simulator = static_cast<Simulator>(field<int>(kernel, "simulator"));
  spec.smoothing = field<double>(kernel, "smoothing");
  return spec;
}

ThresholdSpec read_threshold(const Rcpp::List& kernel) {
  return {static_cast<Link>(field<int>(kernel, "link")), field<bool>(kernel, "is_grouped"),
          read_settings(kernel["sigma"])[0], field<std::vector<int>>(kernel, "outcome")};
}

}  // namespace

// A kernel's list holds only what that kernel needs.
KernelSpec read_kernel(const Rcpp::List& kernel) {
  const auto has = [&](const char* name) { return kernel.containsElementNamed(name); };
  KernelSpec spec;
  spec.name = field<std::string>(kernel, "name");
  spec.parameters = field<int>(kernel, "parameters");
  if (has("dimensions")) spec.dimensions = field<int>(kernel, "dimensions");
  if (has("nodes")) spec.nodes = read_nodes(kernel["nodes"]);
  for (const NestNode& node : spec.nodes) spec.extras += node.is_leaf() ? 0 : 2;
  if (has("scales")) spec.scales = read_settings(kernel["scales"]);
  if (has("link")) spec.threshold = read_threshold(kernel);
  if (has("covariance")) {
    spec.probit = has("simulator") ? read_probit(kernel) : read_covariance(kernel);
  }
  return spec;
}

}  // namespace optant
