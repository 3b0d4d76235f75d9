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
  fit <- with_covariance(object, type, cluster, vcov)
  parameters <- fit$model$parameters
  is_fixed <- !is.na(parameters$fixed[!parameters$hidden])
  error <- ifelse(is_fixed, NA, sqrt(diag(fit$vcov)))
  z <- fit$coefficients / error
  table <- cbind(fit$coefficients, error, z, 2 * stats::pnorm(-abs(z)))
  colnames(table) <- c("Estimate", "Std. Error", "z value", "Pr(>|z|)")
  if (is_bayes(fit)) table <- posterior_table(fit, error)
  structure(list(
    coefficients = table, tastes = describe_tastes(fit), nests = describe_nests(fit),
    error_covariance = if (length(kernel_of(fit$model)$structure$rivals) > 1) error_covariance(fit),
    classes = if (is_discrete(fit$model)) class_shares(fit), priors = fit$posterior$priors,
    loglik = fit$loglik,
    null_loglik = fit$sample$null_loglik,
    likelihood_ratio_index = 1 - fit$loglik / fit$sample$null_loglik,
    adjusted_index = if (!is.null(fit$loglik)) {
      1 - (fit$loglik - attr(logLik(fit), "df")) / fit$sample$null_loglik
    },
    aic = if (!is.null(fit$loglik)) stats::AIC(fit),
    bic = if (!is.null(fit$loglik)) stats::BIC(fit),
    fixed = rownames(table)[is_fixed],
    fit = unclass(fit)[setdiff(names(fit), c("data", "call", "request"))]
  ), class = "summary.optant_fit")
}

#' As `describe_tastes()`, over all classes or points
#'
#' @param fit A fit.
#' @noRd
describe_population <- function(fit) {
  population <- taste_population(fit)(fit$coefficients)
  tastes <- population$tastes[, varying_columns(fit$model), drop = FALSE]
  mean <- colSums(population$weight * tastes)
  data.frame(
    term = as.character(colnames(tastes)),
    distribution = rep(if (has_grid(fit$model)) "grid" else "classes", length(mean)),
    mean = mean, median = vapply(asplit(tastes, 2), smooth_quantiles, 1, population$weight, 0.5),
    sd = sqrt(colSums(population$weight * sweep(tastes, 2, mean)^2)), row.names = NULL
  )
}

#' The distribution of each random coefficient
#' @param fit A fit.
#' @noRd
describe_tastes <- function(fit) {
  if (is_discrete(fit$model)) {
    return(describe_population(fit))
  }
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
  fit <- x$fit
  check_print_dots(list(...), if (is_bayes(fit)) function() NULL else stats::printCoefmat)
  print_heading(fit)
  print_wrapped("Sample: ", sample_text(fit))
  cat("\n")
  if (is_bayes(fit)) {
    print(format_posterior_table(x$coefficients, digits), quote = FALSE, right = TRUE)
  } else {
    options <- utils::modifyList(list(digits = digits, na.print = ""), list(...))
    options <- options[names(options) %in% names(formals(stats::printCoefmat))]
    do.call(stats::printCoefmat, c(list(x$coefficients), options))
  }
  print_model_parts(x, digits)
  cat("\n")
  for (line in c(fit_lines(x), method_lines(fit), note_lines(fit, x$fixed))) print_wrapped(line)
  if (sum(fit$peaks$starts) > 1) {
    cat("\nWhere the ", sum(fit$peaks$starts), " starts ended:\n", sep = "")
    print(utils::head(fit$peaks[1:3], 10), row.names = FALSE)
  }
  invisible(x)
}

#' Print what the coefficients imply: tastes, correlations of errors, nests, classes and priors
#' @param x A summary.
#' @param digits Whole number of significant digits.
#' @noRd
print_model_parts <- function(x, digits) {
  model <- x$fit$model
  tastes <- x$tastes[x$tastes$distribution != "normal", ]
  if (nrow(tastes) > 0) {
    shifted <- if ("shift" %in% model$parameters$kind) ", before mean shifts"
    cat("\nThe random coefficients themselves", shifted, ":\n", sep = "")
    print(data.frame(tastes[-1], row.names = tastes$term), digits = digits)
  }
  if (!is.null(x$error_covariance) && !is_response(model)) {
    print_error_correlations(x$error_covariance, rows_of(model)$reference)
  }
  if (!is.null(x$nests)) print_nests(x$fit, x$nests)
  print_classes(x, digits)
  if (!is.null(x$priors)) print_priors(x$priors)
}

#' @param x A fit.
#' @param digits Whole number of significant digits.
#' @param ... Passed to `print()` for the coefficients.
#' @noRd
#' @export
print.optant_fit <- function(x, digits = 4, ...) {
  fit <- open_fit(x)
  check_print_dots(list(...), print.default)
  print_heading(fit)
  cat("\n")
  print(fit$coefficients, digits = digits, ...)
  writeLines(c("", if (is_market(fit$model)) {
    market_lines(fit)
  } else {
    is_counted <- isTRUE(fit$sample$has_counts) && !is_response(fit$model) &&
      nobs(fit) > fit$sample$situations
    unit <- if (is_counted) "choice" else unit_name(rows_of(fit$model))
    sprintf("Log-likelihood: %.3f on %s", fit$loglik, count_of(nobs(fit), unit))
  }))
  invisible(x)
}

#' Refuse the arguments that are neither a printer's, nor those that a list passes to its elements
#' @param dots List.
#' @param printer Function.
#' @noRd
check_print_dots <- function(dots, printer) {
  known <- setdiff(c(names(formals(printer)), names(formals(print.default))), c("x", "..."))
  check_no_dots(dots[!(names(dots) %||% character(length(dots))) %in% known], known, "print")
}

#' Print what the model is, and at once whether its numbers are no estimates
#' @param fit A fit, or the part of it that a summary keeps.
#' @noRd
print_heading <- function(fit) {
  print_wrapped(fit$title, ": ", deparse1(fit$formula))
  if (!fit$converged) print_wrapped(convergence_text(fit))
}
