# The accept-reject simulator (Train 2009, section 5.6.1) makes the likelihood a step function, with
# no slopes to follow.

#' The smoothed simulator finds the peak, and a search without slopes goes on from there
#' @inheritParams estimate_model
#' @export
#' @noRd
estimate_model.estimator_accept_reject <- function(problem, model, request) {
  smoothed <- with_kernel(model, simulator = "smoothed_ar")
  estimator <- request$estimator
  found <- search_likelihood(problem, smoothed, estimator)
  if (is.null(estimator$randomisations)) {
    found$search <- judge_simulation(found, problem, smoothed, estimator)$search
  }
  with_objective(problem, model, found$coordinates, function(objective) {
    here <- objective$evaluate(found$search$top$point)
    root <- if (!is.null(found$inner)) try_cholesky(found$inner)
    if (!is.null(root) && found$search$ending == "converged") {
      here <- compass_search(objective, here, t(root))
    }
    found$search$top[c("point", "loglik")] <- here[c("point", "loglik")]
    found$peaks <- NULL
    found$noise <- if (!is.null(root)) {
      search_noise(problem, model, estimator, found, function(model, objective, here) {
        slopes_across_steps(objective, here, t(root) / 2)
      })
    }
    by_unit <- objective$evaluate(here$point, scores = TRUE)$unit_loglik
    rejected <- sum(by_unit < log(0.75 / model$mixing$draws$count))
    if (rejected > 0) {
      warn(
        "simulation", "No draw was accepted for ", with_commas(rejected), " of ",
        count_of(length(by_unit), "probability", "probabilities"),
        ", so each counts as half a draw. ",
        "Raise `draws`, or use simulator = \"ghk\"."
      )
    }
    collect_estimates(found, model, estimator)
  })
}

#' Take whichever steps help, along each axis in turn, and then shorter ones
#' @param objective List from `with_objective()`.
#' @param here List from the objective's `evaluate()`.
#' @param axes Matrix whose columns are each about a standard error long.
#' @noRd
compass_search <- function(objective, here, axes) {
  for (size in c(1, 0.5, 0.25, 0.125)) {
    repeat {
      before <- here$loglik
      for (step in asplit(size * cbind(axes, -axes), 2)) {
        there <- objective$evaluate(within_bounds(here$point + c(step), objective))
        if (there$loglik > here$loglik) here <- there
      }
      objective$report(here$loglik)
      if (here$loglik == before) break
    }
  }
  here
}

#' Each unit's slopes, from differences that span many steps of the likelihood
#' @inheritParams compass_search
#' @noRd
slopes_across_steps <- function(objective, here, axes) {
  at <- function(move) {
    point <- within_bounds(here$point + c(move), objective)
    objective$evaluate(point, scores = TRUE)$unit_loglik %||% here$unit_loglik
  }
  vapply(asplit(axes, 2), function(axis) (at(axis) - at(-axis)) / 2, here$unit_loglik) %*%
    solve(axes)
}
