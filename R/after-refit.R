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
  with_estimator(request, start = fit$coefficients, is_resample = TRUE, control = list(starts = 1))
}

#' The reading of a fit's data, with that `request`
#' @inheritParams reopen_request
#' @noRd
reopen <- function(fit, threads = NULL, workers = NULL) {
  request <- reopen_request(fit, threads, workers)
  reading <- without_messages(read_fitted(request))
  check_read_as_fitted(reading, fit)
  c(reading, list(request = request))
}

#' Run code without optant's messages and warnings
#' @param code Expression to evaluate.
#' @noRd
in_silence <- function(code) {
  suppressWarnings(without_messages(code), classes = "optant_warning")
}

#' The results of estimating a model again, and their `problem`. Only `converged` tells how it went.
#' @inheritParams open_problem
#' @noRd
estimate_again <- function(sample, model, request, times = 1) {
  model <- with_unchosen_held(model, count_chosen(model, sample, request$estimator, times))
  problem <- in_silence(open_problem(sample, model, request, times))
  on.exit(close_problem(problem))
  results <- with_progress("Computing", in_silence(run_estimator(problem, model, request)))
  c(results, list(problem = problem))
}

#' As `evaluate_model()`, at a fit's coefficients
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
#' @param sample A sample.
#' @noRd
units_as_given <- function(sample) {
  unique(sample$person[sample$situation])
}
