#' Summarise a fit
#'
#' Gives the sample, the coefficients with their standard errors, the measures of fit, the draws and
#' how the search ended.
#'
#' The likelihood ratio index is 1 minus the ratio of the log-likelihood to that of equal
#' probabilities for all alternatives (Train 2009, section 3.8.1). It is also called rho-squared.
#' The adjusted index first takes the number of free parameters from the log-likelihood.
#'
#' @param object An [optant_fit].
#' @param x A summary.
#' @param digits Whole number of significant digits.
#' @param ... Passed to [printCoefmat()] by `print()`; otherwise it must be empty.
#' @inheritParams vcov.optant_fit
#' @param vcov A covariance matrix to use, or a function of the fit that gives one, such as
#'   `sandwich::sandwich`; or a `type`, or a formula of clusters.
#' @return A list of class `summary.optant_fit`, with the matrix `coefficients`, the numbers
#'   `loglik`, `null_loglik`, `likelihood_ratio_index`, `adjusted_index`, `aic` and `bic`, and the
#'   data frame `tastes`:
#'   the `mean`, `median` and `sd` of each random coefficient, where any variables of
#'   `mean_shift` are 0. For a nested logit, the data frame `nests` tests each lambda against 1.
#'   With classes or a grid, `classes` has their shares.
#'   A Bayesian fit has the data frame `priors`. Its `nests` instead give the `probability` that
#'   each lambda agrees with utility maximisation, and as the attribute `probability` that all do.
#' @inherit optant-package references
#' @examples
#' result <- summary(fit_logit(choice ~ cost + time, commute, "trip", "mode", "id"))
#' result
#' coef(result)
#' @export
summary.optant_fit <- function(object, ..., type = NULL, cluster = NULL, vcov = NULL) {
  check_no_dots(list(...), c("type", "cluster", "vcov"), "summary")
  fit <- with_covariance(open_fit(object), type, cluster, vcov)
  tables <- list(
    tastes = NULL, nests = NULL, error_covariance = NULL, classes = NULL, priors = NULL
  )
  makers <- gather_reports(fit)$tables
  tables[names(makers)] <- lapply(makers, function(make) make(fit))
  structure(class = "summary.optant_fit", c(
    list(coefficients = coefficient_table(fit)), tables, fit_measures(fit),
    list(
      fixed = fixed_coefficients(fit$model),
      fit = unclass(fit)[setdiff(names(fit), c("data", "call", "request"))]
    )
  ))
}

#' A summary's measures of how well a model fits; they are empty without a log-likelihood
#' @inheritParams report
#' @noRd
fit_measures <- function(fit) {
  loglik <- fit$loglik
  null_loglik <- fit$sample$null_loglik
  size <- count_parameters(fit)
  list(
    loglik = loglik, null_loglik = null_loglik, likelihood_ratio_index = 1 - loglik / null_loglik,
    adjusted_index = if (!is.null(loglik)) 1 - (loglik - size) / null_loglik,
    aic = if (!is.null(loglik)) -2 * loglik + 2 * size,
    bic = if (!is.null(loglik)) -2 * loglik + log(fit$sample$nobs) * size
  )
}

#' The distribution of each random coefficient
#' @param fit A fit.
#' @noRd
describe_tastes <- function(fit) {
  parameters <- fit$model$parameters
  values <- replace(parameters$fixed, !parameters$hidden, fit$coefficients)
  spreads <- which(parameters$kind == "spread")
  columns <- fit$model$columns[parameters$slot[spreads], ]
  moments <- vapply(seq_along(spreads), function(index) {
    taste_moments(
      columns$distribution[index], values[parameters$slot[spreads[index]]], values[spreads[index]]
    )
  }, numeric(3))
  data.frame(
    term = columns$name, distribution = columns$distribution,
    mean = moments[1, ], median = moments[2, ], sd = moments[3, ]
  )
}

#' @rdname summary.optant_fit
#' @export
print.summary.optant_fit <- function(x, digits = 4, ...) {
  x <- open_summary(x)
  fit <- x$fit
  format <- coefficient_format(fit)
  check_print_dots(list(...), format$options)
  reports <- gather_reports(fit)
  print_heading(fit)
  print_wrapped(sample_line(fit, reports))
  cat("\n")
  unshown <- unshown_constants(fit)
  format$print(x$coefficients[!unshown, , drop = FALSE], digits, ...)
  print_unshown(fit, unshown, digits, "coef(summary(fit))")
  print_tables(x, digits, reports)
  cat("\n")
  for (line in closing_lines(fit, reports)) print_wrapped(line)
  if (sum(fit$peaks$starts) > 1) {
    cat("\nWhere the ", sum(fit$peaks$starts), " starts ended:\n", sep = "")
    print(utils::head(fit$peaks[1:3], 10), row.names = FALSE)
  }
  invisible(x)
}

#' A stored summary in today's form
#' @param x A summary.
#' @noRd
open_summary <- function(x) {
  if (x$fit$format_version == 1) replace(x, "fit", list(summarised_from_format_1(x$fit))) else x
}

#' Print what the coefficients imply: the tastes, and the tables of the fit's kinds
#' @param x A summary.
#' @param digits Whole number of significant digits.
#' @param reports List from `gather_reports()`.
#' @noRd
print_tables <- function(x, digits, reports) {
  tastes <- x$tastes[x$tastes$distribution != "normal", ]
  if (nrow(tastes) > 0) {
    shifted <- if ("shift" %in% x$fit$model$parameters$kind) ", before mean shifts"
    cat("\nThe random coefficients themselves", shifted, ":\n", sep = "")
    print(data.frame(tastes[-1], row.names = tastes$term), digits = digits)
  }
  for (name in names(reports$printers)) {
    if (!is.null(x[[name]])) reports$printers[[name]](x, digits)
  }
}

#' @param x A fit.
#' @param digits Whole number of significant digits.
#' @param ... Passed to `print()` for the coefficients.
#' @noRd
#' @export
print.optant_fit <- function(x, digits = 4, ...) {
  fit <- open_fit(x)
  check_print_dots(list(...))
  print_heading(fit)
  cat("\n")
  unshown <- unshown_constants(fit)
  print(fit$coefficients[!unshown], digits = digits, ...)
  print_unshown(fit, unshown, digits, "coef(fit)")
  writeLines(c("", report(outcome_kind(fit$model), fit)$headline))
  invisible(x)
}

#' Which coefficients are left out of print: of very many constants, all but the first few
#' @inheritParams report
#' @noRd
unshown_constants <- function(fit) {
  is_constant <- startsWith(names(fit$coefficients), "(Intercept):")
  is_constant & sum(is_constant) > 50 & cumsum(is_constant) > 5
}

#' Print a line on the constants that were left out, if any were
#' @param unshown Logical vector from `unshown_constants()`.
#' @param digits Number of significant digits.
#' @param source String: the call that gives them all.
#' @inheritParams report
#' @noRd
print_unshown <- function(fit, unshown, digits, source) {
  if (any(unshown)) {
    values <- fit$coefficients[unshown]
    ends <- signif(range(setdiff(values, unchosen_constant), stats::median(values)), digits)
    print_wrapped(
      "Not shown: ", with_commas(sum(unshown)), " more constants, from ", ends[1], " to ", ends[2],
      ". ", source, " has them all."
    )
  }
}

#' Refuse the arguments that are neither a printer's, nor those that a list passes to its elements
#' @param dots List.
#' @param options Character vector: the printer's arguments.
#' @noRd
check_print_dots <- function(dots, options = NULL) {
  known <- setdiff(c(options, names(formals(print.default))), c("x", "..."))
  check_no_dots(dots[!(names(dots) %||% character(length(dots))) %in% known], known, "print")
}

#' Print what the model is, and at once whether its numbers are no estimates
#' @inheritParams report
#' @noRd
print_heading <- function(fit) {
  print_wrapped(fit$title, ": ", deparse1(fit$formula))
  if (!fit$converged) print_wrapped(ending_text(fit))
}
