#' The covariance of a probit's errors
#'
#' Gives the covariance of the errors in one situation, without the part that random tastes add.
#' For several ordered outcomes, it is their errors' correlation matrix.
#'
#' @param fit An [optant_fit] from [fit_probit()].
#' @param differenced Logical. `TRUE` gives the covariance of the differences against the reference,
#'   which is all that the data can determine. `FALSE` gives that of the errors themselves, where
#'   the fit's `covariance` gave them a structure.
#' @return A matrix, with the alternatives as its dimnames.
#' @examples
#' fit <- fit_probit(choice ~ cost + time, intercity, "id", "mode",
#'   covariance = "diagonal", draws = 32, threads = 2
#' )
#' error_covariance(fit)
#' error_covariance(fit, differenced = FALSE)
#' @export
error_covariance <- function(fit, differenced = TRUE) {
  fit <- open_fit(fit)
  model <- fit$model
  structure <- kernel_of(model)$structure
  if (is.null(structure)) {
    abort(
      "unsupported",
      "error_covariance() needs a probit with labelled alternatives, or several ordered outcomes."
    )
  }
  terms <- if (check_flag(differenced, "differenced")) structure$terms else structure$errors
  if (is.null(terms)) {
    abort(
      "unsupported", "This fit determines only the covariance of the differences. For that of the ",
      "errors, give `covariance` a pattern with a row for each alternative."
    )
  }
  labels <- if (differenced || is_response(model)) structure$rivals else rows_of(model)$alternatives
  covariance <- structure_matrix(terms, fit$coefficients[structure$names])
  dimnames(covariance) <- list(labels, labels)
  covariance
}

#' Print the differences' standard deviations and correlations
#' @param covariance Matrix from `error_covariance()`.
#' @param reference String.
#' @noRd
print_error_correlations <- function(covariance, reference) {
  table <- cbind(sd = sqrt(diag(covariance)), stats::cov2cor(covariance))
  table[, -1][upper.tri(covariance)] <- NA
  cat("\n")
  print_wrapped("Errors less that of ", reference, ": standard deviations, and correlations")
  print(round(table, 3), na.print = "")
}
