# What the logits without nests, and the probit, report.

#' @export
#' @inheritParams describe_errors
#' @noRd
describe_errors.kernel_ranked <- function(model) {
  list(family = "logit")
}

#' @export
#' @noRd
describe_errors.kernel_best_worst <- describe_errors.kernel_ranked

#' @export
#' @noRd
describe_errors.kernel_heteroskedastic <- describe_errors.kernel_ranked

#' Its scales are relative to the reference's, even where no coefficient is
#' @export
#' @inheritParams report
#' @noRd
report.kernel_heteroskedastic <- function(kind, fit) {
  list(setting = reference_line(fit$model))
}

#' @export
#' @inheritParams describe_errors
#' @noRd
describe_errors.kernel_probit <- function(model) {
  entries <- sum(model$parameters$kind == "covariance" & is_free(model$parameters))
  list(
    family = "probit", mimics_tastes = TRUE, needed_entries = entries,
    entries = if (length(random_columns(model$columns)) == 0) entries
  )
}

#' @export
#' @inheritParams report
#' @noRd
report.kernel_probit <- function(kind, fit) {
  structure <- kernel_of(fit$model)$structure
  if (!is.null(structure$factors)) {
    # The coefficients say in a few columns what a table of all pairs would.
    return(list(tables = list(error_covariance = correlated_errors), setting = paste0(
      "Errors: ", count_of(structure$factors, "factor"), "; ", rows_of(fit$model)$reference,
      " has no loadings, and a variance of ",
      signif(reference_variance(structure, fit$coefficients[structure$names]), 3)
    )))
  }
  list(
    tables = list(error_covariance = correlated_errors),
    printers = list(error_covariance = print_error_correlations)
  )
}

#' Print the differences' standard deviations and correlations
#' @inheritParams print_tables
#' @noRd
print_error_correlations <- function(x, digits) {
  covariance <- x$error_covariance
  table <- cbind(sd = sqrt(diag(covariance)), stats::cov2cor(covariance))
  table[, -1][upper.tri(covariance)] <- NA
  cat("\n")
  print_wrapped(
    "Errors less that of ", rows_of(x$fit$model)$reference,
    ": standard deviations, and correlations"
  )
  print(round(table, 3), na.print = "")
}
