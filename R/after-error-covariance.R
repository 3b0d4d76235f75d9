#' The covariance of a probit's errors
#'
#' Gives the covariance of the errors in one situation, without the part that random tastes add.
#' For several ordered outcomes, it is their errors' correlation matrix.
#'
#' @param fit An [optant_fit] from [fit_probit()].
#' @param differenced Logical. `TRUE` gives the covariance of the differences against the reference,
#'   which is all that the data can determine. `FALSE` gives that of the errors themselves, where
#'   the fit's `covariance` gave them a structure. With factors, the reference has no loadings.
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
  check_supports(fit, "error_covariance()")
  structure <- kernel_of(fit$model)$structure
  check_flag(differenced, "differenced")
  covariance <- error_matrix(structure, fit$coefficients[structure$names], differenced)
  if (is.null(covariance)) {
    abort(
      "unsupported", "This fit determines only the covariance of the differences. For that of the ",
      "errors, give `covariance` a pattern with a row for each alternative."
    )
  }
  has_reference <- nrow(covariance) > length(structure$rivals)
  labels <- if (has_reference) rows_of(fit$model)$alternatives else structure$rivals
  `dimnames<-`(covariance, list(labels, labels))
}

#' The covariance that a summary keeps: none unless it has a correlation
#' @param fit A fit.
#' @noRd
correlated_errors <- function(fit) {
  if (length(kernel_of(fit$model)$structure$rivals) > 1) error_covariance(fit)
}
