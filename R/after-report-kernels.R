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
  list(family = "probit", mimics_tastes = TRUE)
}

#' @export
#' @inheritParams report
#' @noRd
report.kernel_probit <- function(kind, fit) {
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
