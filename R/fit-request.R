# From a request to a fit, for every model: read the data, build the model, estimate it, store it.

#' Fit the model that a request describes
#' @param request A request.
#' @noRd
fit_request <- function(request) {
  with_progress(
    "Fitting",
    if (length(request$mixing$classes) > 1) compare_classes(request) else fit_one_model(request)
  )
}

#' As `fit_request()`, for a request of one model
#' @inheritParams fit_request
#' @noRd
fit_one_model <- function(request) {
  if (is.null(request$files)) {
    reading <- read_fitted(request)
  } else {
    shards <- new_shards(request$workers)
    on.exit(close_shards(shards))
    reading <- read_files_on_workers(request, shards)
  }
  model <- build_supported_model(reading, request)
  checkpoint <- open_checkpoint(request, model, reading)
  problem <- if (is.null(request$files)) {
    open_problem(reading$sample, model, request, checkpoint = checkpoint)
  } else {
    open_file_problem(reading, model, request, shards, checkpoint)
  }
  on.exit(close_problem(problem))
  warn_of_far_scale(reading$sample, model)

  found <- with_enough_draws(problem, model, request)
  by_gap <- with_own_period_unit(model, reading$sample, found$results$coefficients)
  if (!is.null(by_gap)) found <- with_enough_draws(problem, by_gap, request)
  close_checkpoint(checkpoint)
  store_fit(found$results, found$model, request, reading, problem)
}

#' The model of some data, if it supports the outcome that they turn out to hold
#' @param reading A reading.
#' @param request A request.
#' @noRd
build_supported_model <- function(reading, request) {
  check_rules(class(outcome_kinds[[reading$rows$kind]]), request_features(request))
  model <- build_model_of_chosen(reading, request)
  if (isTRUE(reading$sample$has_counts)) check_rules("counts()", model_features(model, request))
  # Of workers' files, the sample is only a digest, which lacks most of the people.
  has_others <- !is.null(reading$people) && !is.null(model$mixing$people)
  if (has_others) with_mixing(model, people = reading$people) else model
}

#' The fit that some results make, with its warnings and notes
#' @param results Results.
#' @param model A model: the one that gave them.
#' @inheritParams build_supported_model
#' @param problem A problem.
#' @noRd
store_fit <- function(results, model, request, reading, problem) {
  if (results$converged) warn_of_few_units(problem, model, request)
  kept <- keep_estimated(results, model, request, reading)
  fit <- new_fit(
    results[names(results) != "grid"], kept$request, kept$model, problem$description,
    if (!is.null(problem$cluster)) max(problem$cluster), kept$data, reading$files, reading$omitted
  )
  # The summary of a posterior gives a probability in place of these notes.
  if (fit$converged && fit$estimator != "bayes") {
    for (note in kernel_notes(fit$model, fit$coefficients)) inform(note)
  }
  fit
}

#' The `model`, `request` and `data` that a fit keeps, with what estimating has added to them
#' @inheritParams store_fit
#' @noRd
keep_estimated <- function(results, model, request, reading) {
  UseMethod("keep_estimated", estimator_kind(request$estimator$kind))
}

#' @inheritParams keep_estimated
#' @export
#' @noRd
keep_estimated.estimator <- function(results, model, request, reading) {
  if (!is.null(results$axes)) model <- with_far_columns(model)
  list(model = with_grid(model, results$grid), request = request, data = reading$data)
}

#' The `axes` of GMM do not come from a basis
#' @inheritParams keep_estimated
#' @export
#' @noRd
keep_estimated.estimator_gmm <- function(results, model, request, reading) {
  list(model = model, request = request, data = reading$data)
}

#' Forecasts need the first stage, and its residuals
#' @inheritParams keep_estimated
#' @export
#' @noRd
keep_estimated.estimator_control_function <- function(results, model, request, reading) {
  stage <- results$first_stage
  coefficients <- matrix(
    stage$estimate, ncol = length(reading$endogenous$controls),
    dimnames = list(unique(stage$term), NULL)
  )
  sample <- with_residuals(reading$sample, reading$pieces$generic, coefficients)
  endogenous <- keep_first_stage(reading$endogenous, sample, coefficients)
  list(
    model = with_utility(NextMethod()$model, endogenous = endogenous),
    request = with_first_stage(request, coefficients),
    data = with_stored_controls(reading$data, sample)
  )
}
