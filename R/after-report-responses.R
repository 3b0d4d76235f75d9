# What binary, ordered and valuation responses, and their kernel, report.

#' The report of a response
#' @inheritParams report
#' @param ... Strings to paste: what its categories are.
#' @noRd
report_response <- function(fit, ...) {
  list(headline = loglik_line(fit, unit_name(rows_of(fit$model))), sample = paste0(...))
}

#' @export
#' @inheritParams report
#' @noRd
report.outcome_binary <- function(kind, fit) {
  categories <- rows_of(fit$model)$response$categories
  report_response(fit, "for the probability of ", in_quotes(categories[[1]][2]))
}

#' @export
#' @inheritParams report
#' @noRd
report.outcome_ordered <- function(kind, fit) {
  categories <- rows_of(fit$model)$response$categories
  report_response(fit, "in ", enumerate(lengths(categories)), " categories")
}

#' @export
#' @inheritParams report
#' @noRd
report.outcome_valuation <- function(kind, fit) {
  report_response(fit, c("single", "double")[rows_of(fit$model)$response$answers], "-bounded")
}

#' The correlations of several outcomes are coefficients already, so their table is not printed
#' @export
#' @inheritParams report
#' @noRd
report.kernel_threshold <- function(kind, fit) {
  list(tables = list(error_covariance = correlated_errors))
}

#' @export
#' @inheritParams describe_errors
#' @noRd
describe_errors.kernel_threshold <- function(model) {
  list(family = c(kernel_of(model)$link, if (isTRUE(rows_of(model)$response$is_log)) "log"))
}

#' @export
#' @inheritParams row_contents
#' @noRd
row_contents.outcome_response <- function(fit) {
  replace(NextMethod(), "has_rivals", FALSE)
}

#' @export
#' @inheritParams effective_columns
#' @noRd
effective_columns.outcome_response <- function(model, sample, rows) {
  ones <- rep(1, length(rows))
  sources <- utility_sources(values_in_rows(sample, rows))
  with_shifts_and_offset(vapply(sources, `*`, ones, ones), model, sample, rows)
}

#' Thresholds take in any constant, and the intercept is held at 0
#' @export
#' @inheritParams effective_columns
#' @noRd
effective_columns.outcome_ordered <- function(model, sample, rows) {
  cbind("(Threshold)" = 1, NextMethod())
}

#' As the hat values of `glm()`, where each row is one answer with fixed coefficients
#' @export
#' @inheritParams leverage
#' @noRd
leverage.outcome_binary <- function(fit) {
  rows <- rows_of(fit$model)
  if (rows$response$is_grouped || !is.null(c(fit$model$mixing$draws, rows$population))) {
    return(NULL)
  }
  found <- sandwich_terms(fit, FALSE)
  units <- found$rows
  # The score of the other answer is this one's, times minus the odds of this one.
  odds <- 1 / expm1(-found$unit_loglik[units$index])
  root <- sqrt(units$weight * pmin(abs(odds), 1e300)) * units$scores[units$index, , drop = FALSE]
  rowSums(qr.Q(qr(root))^2)
}
