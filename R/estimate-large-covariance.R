# Many correlated normal coefficients. Their estimated covariance is usually singular, and with the
# usual derivatives simulation noise then swamps the curvature. So the draws are steady from the
# start. The Cholesky factor is also pivoted: where a small diagonal entry comes before a large one,
# the search crawls along a curved valley.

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
  loosely <- function(tolerance) {
    with_estimator(request, is_resample = TRUE, control = list(tolerance = tolerance))
  }
  estimate <- function(model, request) run_estimator(problem, model, request)
  results <- hold_verdict(estimate(few, loosely(4)))$results
  if (is.finite(results$loglik)) {
    core <- core_parameters(few, results$coefficients)
    unit <- parameter_units(few, problem$sample, survey_columns(problem), core)$parameter
    for (which in seq_along(few$blocks)) {
      block <- few$blocks[[which]]
      if (!all(is_free(few$parameters)[block$members])) next
      few <- with_pivot(few, which, best_pivot(block, (unit * core)[block$members]))
    }
    results <- carry_on_from(results, few, loosely(0.01), estimate)$results
  }
  list(results = results, model = with_draws(few, count = count, for_centring = NULL))
}
