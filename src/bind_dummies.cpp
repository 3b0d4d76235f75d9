// A factor's dummies, as ALTREP vectors that share one vector of codes. To R each is a vector of
// doubles, which takes its memory only if some code asks for all its numbers at once.
#include <algorithm>
#include <stdexcept>

#include "bindings.h"
// It needs R's other headers first.
#include <R_ext/Altrep.h>

namespace optant {
namespace {

R_altrep_class_t dummy_class;  // NOLINT(cppcoreguidelines-avoid-non-const-global-variables)

// A dummy's first datum is a list of these; its second, once it is expanded, all its numbers.
enum Field : std::uint8_t { kCodes, kValues, kLevel, kFields };

SEXP field_of(SEXP dummy, Field which) { return VECTOR_ELT(R_altrep_data1(dummy), which); }

bool is_compact(SEXP column) {
  return ALTREP(column) != 0 && R_altrep_inherits(column, dummy_class) == TRUE &&
         Rf_isNull(R_altrep_data2(column)) == TRUE;
}

SEXP new_dummy(SEXP codes, SEXP values, int level) {
  SEXP fields = PROTECT(Rf_allocVector(VECSXP, kFields));
  SET_VECTOR_ELT(fields, kCodes, codes);
  SET_VECTOR_ELT(fields, kValues, values);
  SET_VECTOR_ELT(fields, kLevel, Rf_ScalarInteger(level));
  SEXP dummy = R_new_altrep(dummy_class, fields, R_NilValue);
  UNPROTECT(1);
  return dummy;
}

R_xlen_t dummy_length(SEXP dummy) { return Rf_xlength(field_of(dummy, kCodes)); }

R_xlen_t dummy_region(SEXP dummy, R_xlen_t first, R_xlen_t most, double* out) {
  const Source source = read_source(dummy);
  const R_xlen_t count = std::min(most, dummy_length(dummy) - first);
  for (R_xlen_t place = 0; place < count; ++place) {
    out[place] = source.at(static_cast<int>(first + place));
  }
  return count;
}

double dummy_element(SEXP dummy, R_xlen_t row) {
  return read_source(dummy).at(static_cast<int>(row));
}

void* dummy_numbers(SEXP dummy, Rboolean /*writable*/) {
  if (is_compact(dummy)) {
    SEXP numbers = PROTECT(Rf_allocVector(REALSXP, dummy_length(dummy)));
    dummy_region(dummy, 0, Rf_xlength(numbers), REAL(numbers));
    R_set_altrep_data2(dummy, numbers);
    UNPROTECT(1);
  }
  return REAL(R_altrep_data2(dummy));
}

const void* dummy_numbers_if_any(SEXP dummy) {
  return is_compact(dummy) ? nullptr : REAL(R_altrep_data2(dummy));
}

SEXP copy_dummy(SEXP dummy, Rboolean /*deep*/) {
  return is_compact(dummy) ? R_new_altrep(dummy_class, R_altrep_data1(dummy), R_NilValue) : nullptr;
}

int dummy_lacks_na(SEXP dummy) { return is_compact(dummy) ? 1 : 0; }

template <class Vector>
Vector take(const Vector& all, const std::vector<int>& rows) {
  Vector taken(static_cast<R_xlen_t>(rows.size()));
  auto* next = taken.begin();
  for (const int row : rows) {
    if (row < 1 || row > all.size()) throw std::invalid_argument("a dummy has no such row");
    *next++ = all[row - 1];
  }
  return taken;
}

}  // namespace

Source read_source(SEXP column) {
  if (!is_compact(column)) return {REAL(column)};
  SEXP values = field_of(column, kValues);
  return {Rf_isNull(values) == TRUE ? nullptr : REAL(values), INTEGER(field_of(column, kCodes)),
          INTEGER(field_of(column, kLevel))[0]};
}

}  // namespace optant

// [[Rcpp::init]]
void register_dummies(DllInfo* library) {
  const R_altrep_class_t dummy = optant::dummy_class =
      R_make_altreal_class("dummy", "optant", library);
  R_set_altrep_Length_method(dummy, optant::dummy_length);
  R_set_altrep_Duplicate_method(dummy, optant::copy_dummy);
  R_set_altvec_Dataptr_method(dummy, optant::dummy_numbers);
  R_set_altvec_Dataptr_or_null_method(dummy, optant::dummy_numbers_if_any);
  R_set_altreal_Elt_method(dummy, optant::dummy_element);
  R_set_altreal_Get_region_method(dummy, optant::dummy_region);
  R_set_altreal_No_NA_method(dummy, optant::dummy_lacks_na);
}

// For each level from 1 on: `values`, or 1 if that is NULL, where the codes equal it, and else 0.
// [[Rcpp::export(rng = false)]]
Rcpp::List core_dummies(SEXP codes, SEXP values, int levels) {
  Rcpp::List dummies(levels);
  for (int level = 0; level < levels; ++level) {
    dummies[level] = optant::new_dummy(codes, values, level + 1);
  }
  return dummies;
}

// Some rows, counted from 1, of each column that is a compact dummy; NULL for the others.
// [[Rcpp::export(rng = false)]]
Rcpp::List core_take_dummies(const Rcpp::List& columns, const std::vector<int>& rows) {
  Rcpp::List taken(columns.size());
  SEXP last_codes = R_NilValue;
  SEXP last_values = R_NilValue;
  Rcpp::RObject codes;
  Rcpp::RObject values;
  for (R_xlen_t place = 0; place < columns.size(); ++place) {
    SEXP column = columns[place];
    if (!optant::is_compact(column)) continue;
    SEXP own_codes = optant::field_of(column, optant::kCodes);
    SEXP own_values = optant::field_of(column, optant::kValues);
    if (own_codes != last_codes || own_values != last_values) {
      codes = optant::take(Rcpp::IntegerVector(own_codes), rows);
      values = R_NilValue;
      if (Rf_isNull(own_values) == FALSE)
        values = optant::take(Rcpp::NumericVector(own_values), rows);
      last_codes = own_codes;
      last_values = own_values;
    }
    taken[place] = optant::new_dummy(codes, values, optant::read_source(column).level);
  }
  return taken;
}
