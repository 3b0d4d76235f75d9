# Many correlated normal coefficients. Their estimated covariance is usually singular, and with the
# usual derivatives simulation noise then swamps the curvature. So the draws are steady from the
# start. The Cholesky factor is also pivoted: where a small diagonal entry comes before a large one,
# the Hessian is too ill-conditioned to be simulated.

# From this many entries in a covariance matrix: those of eight coefficients.
many_covariances <- 36

#' Whether a request is for the default fit of such a model
#' @inheritParams estimate_model
#' @noRd
has_large_block <- function(model, request) {
  control <- request$estimator$control
  is_large <- vapply(model$blocks, function(block) {
    length(block$members) >= many_covariances && all(is_free(model$parameters)[block$members])
  }, TRUE)
  is_default <- has_auto_draws(request) && request$estimator$kind == "ml" &&
    control$max_iterations > 0
  is_default && any(is_large) && isTRUE(model$mixing$draws$adaptive) &&
    is.null(model$mixing$classes) && has_normal_tastes(model)
}

#' Get close on few draws; gives those `results`, and the `model` to go on with
#' @inheritParams estimate_model
#' @noRd
outline_covariance <- function(problem, model, request) {
  count <- min(model$mixing$draws$count, 256L)
  few <- with_rough_centring(with_draws(model, count = min(count, 64L), steady = TRUE))
  loosely <- with_estimator(request, is_resample = TRUE, control = list(tolerance = 4))
  results <- hold_verdict(run_estimator(problem, few, loosely))$results
  if (is.finite(results$loglik)) {
    core <- core_parameters(few, results$coefficients)
    unit <- parameter_units(few, problem$sample, survey_columns(problem), core)$parameter
    for (which in seq_along(few$blocks)) {
      block <- few$blocks[[which]]
      if (!all(is_free(few$parameters)[block$members])) next
      few <- with_pivot(few, which, best_pivot(block, (unit * core)[block$members]))
    }
  }
  list(results = results, model = with_draws(few, count = count, for_centring = NULL))
}

#' A model's pivoted block, with the `places` of its coordinates; NULL if it has none
#' @inheritParams with_objective
#' @noRd
pivoted_block <- function(coordinates) {
  block <- Find(function(block) !is.null(block$pivot), coordinates$whole_blocks)
  if (!is.null(block)) c(block, list(places = match(block$members, coordinates$free)))
}
