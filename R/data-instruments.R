# What control functions and market shares have in common: `endogenous`, and its instruments.

#' The two sides of `endogenous`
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
  list(variables = variables, instruments = formula[-2], outcomes = as_one_sided(left, formula))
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

#' Columns that span the same space but do not depend on their origins, each of length 1 or 0
#'
#' Those that come after a constant are centred.
#' @param columns Numeric matrix.
#' @noRd
without_origins <- function(columns) {
  size <- sqrt(colSums(columns^2))
  centred <- sweep(columns, 2, colMeans(columns))
  # Rounding leaves something of a constant.
  is_constant <- sqrt(colSums(centred^2)) <= 1e-13 * size
  first <- which(is_constant & size > 0)[1]
  if (!is.na(first)) {
    later <- seq_along(size) > first
    columns[, later] <- centred[, later] * rep(!is_constant[later], each = nrow(columns))
  }
  sweep(columns, 2, usable_unit(sqrt(colSums(columns^2))), `/`)
}

# A column follows from others if they leave less than this of it. Its square would be lost in
# rounding, so the test is made on the columns and not on their products.
least_remainder <- 1e-8

#' The columns of a matrix that do not follow from earlier ones
#' @param columns Numeric matrix.
#' @noRd
independent_columns <- function(columns) {
  factored <- qr(without_origins(columns), tol = least_remainder)
  columns[, sort(factored$pivot[seq_len(factored$rank)]), drop = FALSE]
}

#' The members of one linear dependence among some columns; none if they are independent
#' @param columns Numeric matrix.
#' @noRd
collinear_columns <- function(columns) {
  factored <- qr(without_origins(columns), tol = least_remainder)
  if (factored$rank == ncol(columns)) {
    return(integer())
  }
  kept <- factored$pivot[seq_len(factored$rank)]
  extra <- factored$pivot[factored$rank + 1]
  others <- columns[, kept, drop = FALSE]
  share <- abs(qr.coef(qr(others, tol = 0), columns[, extra])) * sqrt(colSums(others^2))
  sort(c(kept[share > 1e-7 * max(share, 0)], extra))
}

#' Orthonormal columns with the span of some independent ones
#' @param columns Numeric matrix.
#' @noRd
orthonormal <- function(columns) {
  qr.Q(qr(without_origins(columns), tol = 0))
}

#' Refuse instruments that are too few, or that add nothing to the others
#' @param exogenous,excluded Numeric matrices with column names.
#' @param needed Character vector: the coefficients that rest on the instruments.
#' @noRd
check_instruments <- function(exogenous, excluded, needed) {
  both <- cbind(exogenous, excluded)
  involved <- collinear_columns(both)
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

#' Robust F tests that the instruments move each endogenous variable, apart from the others
#'
#' With several, this is the conditional F of Sanderson and Windmeijer (2016): it tests what is left
#' of each after two-stage least squares on the others.
#' @param outcomes,exogenous,excluded Numeric matrices.
#' @param variance Function from each row's terms to the variance of their weighted sum.
#' @param weight Numeric vector, by row.
#' @param is_free Logical vector: whether each outcome's coefficient takes up an instrument.
#' @noRd
test_relevance <- function(outcomes, exogenous, excluded, variance, weight = 1,
                           is_free = rep(TRUE, ncol(outcomes))) {
  root <- sqrt(weight) + 1e-150
  is_excluded <- rep(c(FALSE, TRUE), c(ncol(exogenous), ncol(excluded)))
  both <- qr.Q(qr(root * without_origins(cbind(exogenous, excluded)), tol = 0))
  known <- both[, !is_excluded, drop = FALSE]
  basis <- both[, is_excluded, drop = FALSE]
  rest <- root * outcomes - known %*% crossprod(known, root * outcomes)
  df <- ncol(excluded) - (sum(is_free) - is_free)
  statistic <- vapply(seq_len(ncol(outcomes)), function(index) {
    others <- rest[, is_free & seq_along(is_free) != index, drop = FALSE]
    slopes <- qr.coef(qr(crossprod(basis, others), tol = 1e-12), crossprod(basis, rest[, index]))
    own <- rest[, index] - others %*% replace(slopes, is.na(slopes), 0)
    fitted <- crossprod(basis, own)
    spread <- variance(basis * drop(own - basis %*% fitted) / root^2)
    if (df[index] > 0) quadratic_form(fitted, spread) else NA
  }, 1)
  for (index in which(statistic / df < least_first_stage_f & is_free)) {
    warn(
      "model", "The instruments are weak for ", in_code(colnames(outcomes)[index]),
      if (sum(is_free) > 1) " apart from the other endogenous terms", ": the first stage's ",
      if (sum(is_free) > 1) "conditional ", "F is ", signif(statistic[index] / df[index], 2),
      ", and below ", least_first_stage_f, " estimates and errors can mislead. Find stronger ",
      "instruments", if (sum(is_free) > 1) ", which move these terms in different ways", "."
    )
  }
  for (index in which(is.na(statistic) & df > 0 & is_free)) {
    warn(
      "model", "The strength of the instruments for ", in_code(colnames(outcomes)[index]),
      " cannot be tested, as their variance is singular. Use fewer instruments, or more clusters."
    )
  }
  df <- pmax(df, 0L)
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
  data.frame(
    test = rep(test, length(term)), term = as.character(term), statistic, df,
    p.value = stats::pchisq(statistic, df, lower.tail = FALSE)
  )
}
