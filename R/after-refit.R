# Going back from a fit to its data and its likelihood.

#' A fit's request, ready to run again from its estimates
#' @param fit A fit.
#' @param threads Whole number or NULL.
#' @param workers A cluster or NULL.
#' @noRd
reopen_request <- function(fit, threads = NULL, workers = NULL) {
  request <- on_machine(
    with_data(fit$request, stored_data(fit)), choose_machine(threads),
    open_workers(workers, threads)
  )
  request$estimator$start <- fit$coefficients
  request$estimator$control$starts <- 1
  request$estimator$is_resample <- TRUE
  request
}

#' That `request`, with its sample and layout
#' @inheritParams reopen_request
#' @noRd
reopen <- function(fit, threads = NULL, workers = NULL) {
  request <- reopen_request(fit, threads, workers)
  choices <- without_messages(read_choices(request))
  check_read_as_fitted(choices, fit)
  c(choices, list(request = request))
}

#' Estimate a model again, without a word; `converged` tells how it went
#' @param opened List from `reopen()`.
#' @param model A model.
#' @param times Numeric vector, by unit: how often each is counted.
#' @noRd
estimate_again <- function(opened, model, times = 1) {
  problem <- open_problem(opened$sample, model, opened$request, times)
  on.exit(close_problem(problem))
  suppressWarnings(
    without_messages(run_estimator(problem, model, opened$request)), classes = "optant_warning"
  )
}

#' A fit's likelihood at its coefficients, by unit too; `scores` and `hessian` are on the scale of
#' coef()
#' @param fit A fit.
#' @param threads Whole number or NULL.
#' @param hessian Logical: whether it is needed.
#' @param opened List from `reopen()`.
#' @param by_choice Logical: whether to add the `choices` of `evaluate_by_choice()`.
#' @noRd
evaluate_fit <- function(fit, threads = NULL, hessian = FALSE, opened = reopen(fit, threads),
                         by_choice = FALSE) {
  evaluate_model(opened$sample, fit$model, opened$request, fit$coefficients, hessian, by_choice)
}

#' The units of a sample's likelihood, in the order in which the data first show them
#' @param sample List from `read_choices()`.
#' @noRd
units_as_given <- function(sample) {
  unique(sample$person[sample$situation])
}
