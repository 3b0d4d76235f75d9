# What control functions and market shares have in common: `endogenous`, and its instruments.

#' The parts of `endogenous`
#' @param formula Any object.
#' @return `NULL`, or a list of the `variables` and one-sided formulas for them and the instruments.
#' @noRd
read_endogenous <- function(formula) {
  if (is.null(formula)) {
    return(NULL)
  }
  if (!inherits(formula, "formula") || length(unclass(formula)) != 3) {
    abort_value("endogenous", "a formula, such as price ~ z1 + z2", formula)
  }
  left <- Reduce(function(one, other) call("+", one, other), bound_outcomes(formula[[2]]))
  variables <- all.vars(left)
  for (name in intersect(variables, all.vars(formula[[3]]))) {
    abort(
      "argument", in_code(name),
      " is on both sides of `endogenous`. It cannot be its own instrument."
    )
  }
  if (length(all.vars(formula[[3]])) == 0) {
    abort("identification", "`endogenous` has no instrument. Name them, as in price ~ z1 + z2.")
  }
  list(
    variables = variables, instruments = formula[-2],
    outcomes = stats::as.formula(call("~", left), environment(formula))
  )
}

#' Which of some terms hold one of some variables
#' @param terms,variables Character vectors.
#' @noRd
holds_variables <- function(terms, variables) {
  vapply(
    terms, function(term) any(variables %in% all.vars(parse_name(term))), TRUE, USE.NAMES = FALSE
  )
}

#' Refuse endogenous variables that utility does not use
#' @param variables,terms Character vectors.
#' @noRd
check_endogenous_used <- function(variables, terms) {
  used <- unlist(lapply(setdiff(terms, "(Intercept)"), function(term) all.vars(parse_name(term))))
  check_known(variables, as.character(used), "`endogenous`", "a variable of the formula")
}

#' Columns as a matrix
#' @param values Named list of numeric vectors.
#' @param rows Whole number: their length.
#' @noRd
as_columns <- function(values, rows) {
  matrix(
    as.double(unlist(values, FALSE, FALSE)), rows, length(values),
    dimnames = list(NULL, names(values))
  )
}

#' The columns of a matrix that do not follow from earlier ones
#' @param columns Numeric matrix.
#' @noRd
independent_columns <- function(columns) {
  parts <- qr(columns, tol = 1e-8)
  columns[, sort(parts$pivot[seq_len(parts$rank)]), drop = FALSE]
}

#' Refuse instruments that are too few, or that add nothing to the others
#' @param exogenous,excluded Numeric matrices with column names.
#' @param needed Character vector: the coefficients that rest on the instruments.
#' @noRd
check_instruments <- function(exogenous, excluded, needed) {
  both <- cbind(exogenous, excluded)
  involved <- dependent_columns(crossprod(both))
  if (length(involved) > 0) {
    abort(
      "identification", "Among the instruments and the exogenous variables, ",
      enumerate(in_code(colnames(both)[involved]), 12),
      if (length(involved) > 1) " are collinear, zero or absorbed" else " is zero, or absorbed",
      ". Remove an instrument that adds nothing to the rest."
    )
  }
  if (ncol(excluded) < length(needed)) {
    abort(
      "identification", "Too few instruments: `endogenous` has ", ncol(excluded),
      " beyond the exogenous variables, and ", enumerate(in_code(needed), 8), " need ",
      length(needed), ". Add instruments, or hold some parameters with `fixed`."
    )
  }
}

# The usual rule of thumb (Staiger and Stock 1997).
least_first_stage_f <- 10

#' Robust F tests that the instruments move each endogenous variable
#' @param outcomes,exogenous,excluded Numeric matrices.
#' @param variance Function from each row's terms to the variance of their weighted sum.
#' @param weight Numeric vector, by row.
#' @noRd
test_relevance <- function(outcomes, exogenous, excluded, variance, weight = 1) {
  root <- sqrt(weight) + 1e-150
  known <- qr(root * exogenous)
  basis <- qr.Q(qr(qr.resid(known, root * excluded)))
  rest <- qr.resid(known, root * outcomes)
  fitted <- crossprod(basis, rest)
  statistic <- vapply(seq_len(ncol(outcomes)), function(index) {
    residual <- drop(rest[, index] - basis %*% fitted[, index])
    quadratic_form(fitted[, index], variance(basis * residual / root^2))
  }, 1)
  df <- ncol(excluded)
  for (name in colnames(outcomes)[which(statistic / df < least_first_stage_f)]) {
    warn(
      "model", "The instruments are weak for ", in_code(name), ": the first stage's F is ",
      signif(statistic[colnames(outcomes) == name] / df, 2), ", and below ", least_first_stage_f,
      " estimates and errors can mislead. Find stronger instruments."
    )
  }
  replace(
    test_rows("relevance", colnames(outcomes), statistic, df), "statistic", list(statistic / df)
  )
}

#' Values' squared length under the inverse of their variance, or NA if it has none
#' @param values Numeric vector.
#' @param variance Numeric matrix.
#' @noRd
quadratic_form <- function(values, variance) {
  is_regular <- isTRUE(all(diag(variance) > 0)) && length(dependent_columns(variance)) == 0
  if (is_regular) sum(backsolve(chol(variance), values, transpose = TRUE)^2) else NA_real_
}

#' Rows of `instrument_tests()`
#' @param test,term Character vectors.
#' @param statistic,df Numeric vectors, of a chi-squared test.
#' @noRd
test_rows <- function(test, term, statistic, df) {
  data.frame(test, term, statistic, df, p.value = stats::pchisq(statistic, df, lower.tail = FALSE))
}

#' Tests of the instruments
#'
#' The tests that a fit with `endogenous` has made. Its summary shows them too.
#'
#' | test | hypothesis | statistic |
#' |---|---|---|
#' | `"relevance"` | the instruments do not move the variable | robust F; a fit warns below 10 |
#' | `"exogeneity"` | the controls' coefficients are 0 | Wald's chi-squared |
#' | `"overidentification"` | all moments of [fit_blp()] hold | Hansen's J, chi-squared |
#'
#' J is valid after one step of GMM too: it is then computed as a second step would be.
#'
#' @param fit An [optant_fit] with `endogenous`.
#' @return A data frame with `test`, `term`, `statistic`, `df` and `p.value`.
#' @examples
#' fit <- fit_blp(share ~ price + size, snacks, "market", "product", price ~ wage + freight)
#' instrument_tests(fit)
#' @export
instrument_tests <- function(fit) {
  open_fit(fit)$instrument_tests %||%
    abort("unsupported", "instrument_tests() needs a fit with `endogenous`.")
}

#' A summary's sentences on the instruments
#' @param tests Data frame from `test_rows()`, or `NULL`.
#' @noRd
instrument_lines <- function(tests) {
  opening <- c(
    relevance = "First stage of %s: F", exogeneity = "Test that %s is exogenous: chi-squared",
    overidentification = "Overidentification test of %s: J"
  )
  sprintf(
    paste(opening[tests$test], "= %.2f on %d df, p %s"), tests$term, tests$statistic,
    as.integer(tests$df), ifelse(tests$p.value < 1e-15, "< 1e-15", sprintf("= %.2g", tests$p.value))
  )
}
