# From a problem to results, by the estimator that a request names.

#' Estimate a model as it is written; gives results, and warns if it did not converge
#'
#' A method takes what it needs from the request, and hands on only the `estimator`.
#' @param problem A problem.
#' @param model A model.
#' @param request A request.
#' @noRd
estimate_model <- function(problem, model, request) {
  UseMethod("estimate_model", estimator_kind(request$estimator$kind))
}

#' As `estimate_model()`, in a basis if the model needs one
#' @inheritParams estimate_model
#' @noRd
run_estimator <- function(problem, model, request) {
  with_basis(problem, model, request$estimator, function(estimate) estimate(model, request))
}

#' A model's likelihood at some coefficients, by unit too
#'
#' It gives an objective's evaluation, with each unit's `weight` and the `coordinates` by which its
#' derivatives are taken.
#' @param sample A sample.
#' @param coefficients Named numeric vector, on the scale of coef().
#' @param hessian Flag: whether it is needed.
#' @param by_choice Flag: whether to add the `choices` of `evaluate_by_choice()`.
#' @inheritParams estimate_model
#' @noRd
evaluate_model <- function(sample, model, request, coefficients, hessian = FALSE,
                           by_choice = FALSE) {
  size <- nrow(model$parameters)
  if (size > most_parameters) {
    check_memory(
      150 * size^2 + 32 * size * length(sample$person), "The scores of so many constants",
      "vcov() gives robust and clustered standard errors without them."
    )
  }
  support <- model$mixing$grid$support
  if (!is.null(support)) model <- on_support(model, support)
  basis <- model_basis(sample, model, request$estimator)
  if (!is.null(basis)) {
    coefficients <- start_in_basis(coefficients, basis, model)
    sample <- basis$sample
    model <- basis$model
  }
  problem <- open_problem(sample, model, request)
  on.exit(close_problem(problem))
  setup <- prepare_search(problem, model, with_settings(
    request$estimator, start = coefficients, control = list(max_iterations = 0)
  ))
  coordinates <- c(setup$coordinates, list(basis_jacobian = basis$jacobian))
  result <- with_objective(problem, model, coordinates, centre = setup$first, function(objective) {
    with_progress("Computing", objective$evaluate(setup$first, hessian, scores = TRUE))
  })
  c(result, list(
    weight = problem$unit_weight, coordinates = coordinates,
    choices = if (by_choice) evaluate_by_choice(problem, model, coordinates, setup$first)
  ))
}
