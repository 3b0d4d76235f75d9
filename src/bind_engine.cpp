#include <stdexcept>

#include "bindings.h"
#include "thread_pool.h"

namespace optant {
namespace {

Rcpp::IntegerVector by_name(const std::vector<Listed>& table) {
  Rcpp::IntegerVector values;
  for (const Listed& row : table) values.push_back(row.value, row.name);
  return values;
}

}  // namespace

const Engine& find_engine(const std::string& name) {
  for (const Engine* engine : supported_engines()) {
    if (name == engine->name) return *engine;
  }
  throw std::invalid_argument("this processor cannot run " + name);
}

DrawSpec read_draw_spec(const Rcpp::List& draws) {
  DrawSpec spec;
  spec.type = static_cast<DrawType>(field<int>(draws, "type"));
  spec.count = field<int>(draws, "count");
  spec.seed = static_cast<std::uint64_t>(field<int>(draws, "seed"));
  spec.shapes = enum_field<Shape>(draws, "shapes");
  spec.table = field<std::vector<double>>(draws, "table");
  spec.log_weights = field<std::vector<double>>(draws, "log_weights");
  return spec;
}

}  // namespace optant

// [[Rcpp::export(rng = false)]]
std::vector<std::string> core_engines() {
  std::vector<std::string> names;
  for (const optant::Engine* engine : optant::supported_engines()) names.emplace_back(engine->name);
  return names;
}

// Whether each kernel has a Hessian.
// [[Rcpp::export(rng = false)]]
Rcpp::IntegerVector core_kernels() { return optant::by_name(optant::baseline::kEngine.kernels()); }

// The number of operands of each operation that a map may use.
// [[Rcpp::export(rng = false)]]
Rcpp::IntegerVector core_operations() {
  return optant::by_name(optant::baseline::kEngine.operations());
}

// [[Rcpp::export(rng = false)]]
Rcpp::NumericMatrix core_draws(const Rcpp::List& draws, int people, const std::string& engine) {
  const optant::DrawSpec spec = optant::read_draw_spec(draws);
  const auto uniforms = optant::make_uniform_draws(spec);
  const optant::Engine& chosen = optant::find_engine(engine);
  Rcpp::NumericMatrix out(people * spec.count, spec.dimensions());
  optant::ThreadPool(1).run(people, [&](int person) {
    chosen.list_draws(spec, *uniforms, person, out.nrow(),
                      out.begin() + static_cast<std::ptrdiff_t>(person) * spec.count);
  });
  return out;
}

// `factor` is packed.
// [[Rcpp::export(rng = false)]]
double core_log_rectangle(const std::vector<double>& factor, const std::vector<double>& lower,
                          const std::vector<double>& upper, const Rcpp::List& draws,
                          const std::string& engine) {
  const optant::DrawSpec spec = optant::read_draw_spec(draws);
  const std::vector<int> first(lower.size());
  double result = 0;
  optant::ThreadPool(1).run(1, [&](int /*task*/) {
    result = optant::find_engine(engine).log_rectangle(
        {static_cast<int>(lower.size()), factor.data(), first.data()}, lower.data(), upper.data(),
        spec, *optant::make_uniform_draws(spec));
  });
  return result;
}

// Lets the tests measure the error of the vector functions.
// [[Rcpp::export(rng = false)]]
std::vector<double> core_math(int function_code, std::vector<double> values,
                              const std::string& engine) {
  optant::find_engine(engine).apply(static_cast<optant::MathFunction>(function_code), values.size(),
                                    values.data());
  return values;
}
