# What market shares and their estimator, GMM, report.

#' @export
#' @inheritParams report
#' @noRd
report.outcome_market <- function(kind, fit) {
  replace(NextMethod(), "headline", list(market_lines(fit)))
}

#' @export
#' @inheritParams report
#' @noRd
report.estimator_gmm <- function(kind, fit) {
  by_person <- anyDuplicated(rows_of(fit$model)$markets$agents$market) > 0
  list(
    measures = market_lines(fit),
    glance = list(
      objective = fit$objective, df = count_parameters(fit), nobs = fit$sample$nobs,
      converged = fit$converged
    ),
    method = c(precision_lines(fit, by_person = by_person), if (fit$converged) ending_text(fit))
  )
}

#' The lines on what was optimised
#' @inheritParams report
#' @noRd
market_lines <- function(fit) {
  markets <- rows_of(fit$model)$markets
  choices <- count_of(length(markets$agents$chosen), "consumer's choice", "consumers' choices")
  c(
    sprintf("Log-likelihood of %s: %.3f", choices, fit$choice_loglik),
    sprintf("GMM objective: %.6g after %s", fit$objective, count_of(fit$steps, "step")),
    if ("cost" %in% fit$model$parameters$kind) paste("Pricing:", markets$pricing)
  )
}

#' Draws that came with the data cannot be drawn again
#' @export
#' @inheritParams simulation_noise
#' @noRd
simulation_noise.estimator_gmm <- function(fit, ...) {
  if (is.null(rows_of(fit$model)$markets$agents$given)) NextMethod()
}

#' @export
#' @inheritParams row_contents
#' @noRd
row_contents.outcome_market <- function(fit) {
  list(terms = stats::terms(fit), has_rivals = TRUE)
}
