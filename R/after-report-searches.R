# What the estimators that search for their estimates report.

#' The report of a search
#' @inheritParams report
#' @param opening String: a line that names the method; or NULL.
#' @param ... Passed to `precision_lines()`.
#' @noRd
report_search <- function(fit, opening = NULL, ...) {
  c(
    report_likelihood(fit),
    list(method = c(opening, precision_lines(fit, ...), if (fit$converged) ending_text(fit)))
  )
}

#' The `measures` and `glance` of a fit that has a log-likelihood
#' @inheritParams report
#' @param where String: the coefficients at which it is taken, unless that goes without saying.
#' @noRd
report_likelihood <- function(fit, where = "") {
  own <- fit_measures(fit)
  list(
    measures = c(
      sprintf(
        "Log-likelihood%s: %.3f; with equal probabilities %.3f", where, own$loglik, own$null_loglik
      ),
      sprintf(
        "Likelihood ratio index: %.4f (adjusted %.4f); AIC: %.1f; BIC: %.1f",
        own$likelihood_ratio_index, own$adjusted_index, own$aic, own$bic
      )
    ),
    glance = list(
      logLik = own$loglik, null.logLik = own$null_loglik,
      pseudo.r.squared = own$likelihood_ratio_index, AIC = own$aic, BIC = own$bic,
      df = count_parameters(fit), nobs = fit$sample$nobs, converged = fit$converged,
      people = fit$sample$people %||% NA_integer_, adj.pseudo.r.squared = own$adjusted_index
    )
  )
}

#' @export
#' @inheritParams report
#' @noRd
report.estimator_em <- function(kind, fit) {
  report_search(fit, "Method: EM")
}

#' @export
#' @inheritParams report
#' @noRd
report.estimator_equations <- function(kind, fit) {
  opening <- c(msm = "Method: simulated moments", mss = "Method: simulated scores")[[kind$name]]
  report_search(fit, opening, allowance = "with the simulation noise")
}

#' @export
#' @inheritParams report
#' @noRd
report.estimator_sequential <- function(kind, fit) {
  report_search(fit, allowance = "allowing for the stages of sequential estimation")
}

#' That of its second stage
#' @export
#' @inheritParams report
#' @noRd
report.estimator_control_function <- function(kind, fit) {
  report(estimator_kind(fit$method), fit)
}

#' The search did not end at these constants, so its ending is left out
#' @export
#' @inheritParams report
#' @noRd
report.estimator_recalibrated <- function(kind, fit) {
  opening <- "The constants were recalibrated to given shares."
  c(report_likelihood(fit), list(method = c(opening, precision_lines(fit))))
}
