# A model may be estimated in other terms than it is reported in, where its own would lose digits or
# stall the search. A *basis* has the `sample` and `model` in those terms, and three functions of
# all parameters' values: `to` and `from` its terms, and the `jacobian` of `from`. It `moves` some.

#' Call a function with a way to `estimate(model, request)`, in a basis if the model needs one
#'
#' The models that it is given may differ from this one in their draws. Its results are in their own
#' terms.
#' @param action Function.
#' @inheritParams search_likelihood
#' @noRd
with_basis <- function(problem, model, estimator, action) {
  basis <- if (has_all_rows(problem)) model_basis(problem$sample, model, estimator)
  if (is.null(basis)) {
    return(action(function(model, request) estimate_model(problem, model, request)))
  }
  own <- with_design(problem, basis$sample, basis$model)
  on.exit(close_problem(own))
  action(function(model, request) {
    start <- start_in_basis(request$estimator$start, basis, model)
    results <- estimate_model(
      own, with_mixing(basis$model, draws = model$mixing$draws),
      with_estimator(request, start = start)
    )
    from_basis(results, basis, model)
  })
}

#' The basis that a sample calls for, or NULL
#' @param sample A sample.
#' @param model A model.
#' @param estimator An estimator.
#' @noRd
model_basis <- function(sample, model, estimator) {
  UseMethod("model_basis", outcome_kind(model))
}

#' @inheritParams model_basis
#' @export
#' @noRd
model_basis.outcome_decision <- function(sample, model, estimator) {
  dynamic_basis(sample, model)
}

#' GMM solves for the linear coefficients, and `reparameterise_origins()` sees to the others
#' @inheritParams model_basis
#' @export
#' @noRd
model_basis.outcome_market <- function(sample, model, estimator) {
  NULL
}

#' @inheritParams model_basis
#' @export
#' @noRd
model_basis.outcome <- function(sample, model, estimator) {
  periods <- period_basis(sample, model)
  origins <- if (estimator_kind(estimator$kind)$moves_origins) {
    without_controls(origin_basis, periods$sample %||% sample, periods$model %||% model)
  }
  if (is.null(periods) || is.null(origins)) {
    return(periods %||% origins)
  }
  list(
    sample = origins$sample, model = origins$model, moves = periods$moves | origins$moves,
    to = function(values) origins$to(periods$to(values)),
    from = function(values) periods$from(origins$from(values)),
    jacobian = function(values) periods$jacobian(values) %*% origins$jacobian(values)
  )
}

#' A `start` in the terms of a basis. Where the start is partial, those that the basis moves go.
#' @param start Named numeric vector, or `NULL`.
#' @param basis List from `model_basis()`.
#' @param model A model.
#' @noRd
start_in_basis <- function(start, basis, model) {
  parameters <- model$parameters
  moved <- parameters$name[basis$moves & is.na(parameters$fixed)]
  if (!all(moved %in% names(start))) {
    return(start[!names(start) %in% moved])
  }
  values <- start[parameters$name]
  values[is.na(values)] <- 0
  replace(start, moved, setNames(basis$to(values), parameters$name)[moved])
}
