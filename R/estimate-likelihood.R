# A model's likelihood by the core's parameters.

#' An open likelihood: `evaluate(core, hessian, scores)` and `close()`
#'
#' `evaluate()` gives what `core_evaluate()` does, or NULL where the model cannot be computed. With
#' centred draws it adds the weighted sum of the proposals' `precision`.
#'
#' @param problem A problem.
#' @param model A model.
#' @param centre Numeric vector of the core's parameters, for adaptive draws; or NULL.
#' @param cache Number of bytes for its draws.
#' @noRd
open_likelihood <- function(problem, model, centre = NULL, cache = cache_size()) {
  if (!is.null(problem$checkpoint)) {
    return(open_remembered_likelihood(problem, model, centre, cache))
  }
  if (!is.null(problem$shards)) {
    return(open_sharded_likelihood(problem, model, centre, cache))
  }
  open_own_likelihood(problem, model, centre, cache)
}

#' What a likelihood and its search dispatch on: a mixing that R builds from simpler models, and
#' failing that, the outcome
#' @param model A model.
#' @noRd
likelihood_kind <- function(model) {
  structure(list(), class = c(class(mixing_kind(model)), class(outcome_kind(model))))
}

#' As `open_likelihood()`, for the rows that this process holds
#' @inheritParams open_likelihood
#' @noRd
open_own_likelihood <- function(problem, model, centre, cache) {
  UseMethod("open_own_likelihood", likelihood_kind(model))
}

#' @inheritParams open_own_likelihood
#' @export
#' @noRd
open_own_likelihood.outcome <- function(problem, model, centre, cache) {
  if (follows(model) && is.null(model$mixing$proposals)) {
    return(open_following_likelihood(problem, model))
  }
  if (isTRUE(kernel_of(model)$by_factors) && anyNA(kernel_of(model)$structure$cells)) {
    return(open_factor_likelihood(problem, model, centre, cache))
  }
  if (!is.null(centre)) model <- adapt_draws(model, problem, centre)
  likelihood <- new_core_likelihood(problem$design, model, problem$machine, cache)
  if (!is.null(centre) && is_guided(model)) {
    at <- point_for_core(centre, model, problem$sample)
    if (all_finite(at)) core_hold_guides(likelihood, at, problem$machine$threads)
  }
  precision <- if (!is.null(model$mixing$proposals)) sum(problem$unit_weight * precisions(model))
  evaluate <- function(core, hessian = FALSE, scores = FALSE, weight = NULL) {
    at <- point_for_core(core, model, problem$sample, hessian)
    if (!all_finite(at)) {
      return(NULL)
    }
    at["weight"] <- list(weight)
    result <- core_evaluate(likelihood, at, hessian, scores, problem$machine$threads)
    if (!is.null(problem$log_ways)) {
      result$loglik <- result$loglik + sum(problem$unit_weight * problem$log_ways)
      if (scores) result$unit_loglik <- result$unit_loglik + problem$log_ways
    }
    result$precision <- precision
    if (all_finite(result)) result
  }
  list(evaluate = evaluate, close = function() core_free_likelihood(likelihood))
}
