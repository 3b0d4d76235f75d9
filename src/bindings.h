#pragma once

// What the bindings share. R has checked every value, and counts indices from 0 for them.
#include <Rcpp/Lightest>
#include <memory>
#include <string>
#include <vector>

#include "core/data/design.h"
#include "core/draws/uniform_draws.h"
#include "core/engine/engine.h"

namespace optant {

using DataHandle = Rcpp::XPtr<std::shared_ptr<const Data>>;

template <class Value>
Value field(const Rcpp::List& list, const char* name) {
  return Rcpp::as<Value>(list[name]);
}

// The numbers of a list's element where they lie, or null if the element is NULL.
inline const double* numbers_in(const Rcpp::List& list, const char* name) {
  SEXP values = list[name];
  return Rf_isNull(values) == TRUE ? nullptr : REAL(values);
}

template <class Enum>
std::vector<Enum> enum_field(const Rcpp::List& list, const char* name) {
  std::vector<Enum> values;
  for (const int code : field<std::vector<int>>(list, name)) {
    values.push_back(static_cast<Enum>(code));
  }
  return values;
}

// A vector of doubles where it lies; one from core_dummies() stays compact.
Source read_source(SEXP column);
const Engine& find_engine(const std::string& name);
KernelSpec read_kernel(const Rcpp::List& kernel);
DrawSpec read_draw_spec(const Rcpp::List& draws);
Model read_model(SEXP design, const Rcpp::List& input, const Engine& engine);

}  // namespace optant
