# Estimators that solve equations: simulated moments and simulated scores (Train 2009, chapter 10).
# A set of equations is a function of a point. It gives each unit's `terms`, whose weighted sums
# should be zero, and their `slopes` if it knows them; or NULL where it cannot be computed.

#' Simulated moments hold their instruments still
#' @inheritParams estimate_model
#' @export
#' @noRd
estimate_model.estimator_msm <- function(problem, model, request) {
  estimate_by_equations(problem, model, request$estimator, with_residual_moments)
}

#' Simulated scores are moments whose instruments move; a person has too many outcomes for those
#' @inheritParams estimate_model
#' @export
#' @noRd
estimate_model.estimator_mss <- function(problem, model, request) {
  if (problem$by_person) {
    return(estimate_by_equations(problem, model, request$estimator, with_score_ratios, spare = 16))
  }
  with_moving_instruments <- function(..., start) with_residual_moments(..., start = NULL)
  estimate_by_equations(problem, model, request$estimator, with_moving_instruments)
}

#' Solve equations, from the peak of a likelihood with other draws; gives results
#' @param with_equations Function like `with_residual_moments()`.
#' @param spare Number: how many times as many those other draws are.
#' @inheritParams search_likelihood
#' @noRd
estimate_by_equations <- function(problem, model, estimator, with_equations, spare = 1) {
  if (problem$sample$has_counts) {
    abort("unsupported", "method = ", in_quotes(estimator$method), " does not work with counts().")
  }
  if (!any(is_free(model$parameters))) {
    found <- search_likelihood(problem, model, estimator)
    return(collect_estimates(judge_simulation(found, problem, model, estimator), model, estimator))
  }
  pilot <- with_settings(estimator, control = list(algorithm = "auto"))
  apart <- with_draws_apart(model, spare)
  first <- search_likelihood(problem, apart, pilot)
  if (is.null(estimator$randomisations)) first <- judge_simulation(first, problem, apart, pilot)
  coordinates <- first$coordinates
  start <- first$search$top$point
  # At a spread of zero, its own instrument would vanish.
  lifted <- coordinates$mirrored & estimator$control$max_iterations > 0
  start[lifted] <- pmax(start[lifted], 0.1)

  act_on <- function(model, action) {
    apart <- with_draws_apart(model, spare)
    with_equations(problem, model, apart, coordinates, action, start = start)
  }
  found <- act_on(model, function(equations, objective) {
    solve_equations(equations, objective, start, problem, estimator$control)
  })
  found[c("coordinates", "sharpness")] <- list(coordinates, first$sharpness)
  # What the likelihood leaves open, equations can determine only by their noise.
  if (first$search$ending == "flat" && found$search$ending == "converged") {
    found$search[c("ending", "flat")] <- first$search[c("ending", "flat")]
  }
  top <- found$search$top
  found$noise <- search_noise(problem, model, estimator, found, function(model, ...) {
    terms <- act_on(model, function(equations, objective) equations(top$point)$terms)
    if (!is.null(terms)) -terms %*% t(top$pull)
  })
  found$search$top$loglik <- with_objective(problem, model, coordinates, function(objective) {
    objective$evaluate(top$point)$loglik
  })
  collect_estimates(found, model, estimator)
}

#' A model with other draws, so that starts, instruments and denominators do not share its errors
#' @inheritParams estimate_by_equations
#' @noRd
with_draws_apart <- function(model, spare) {
  draws <- model$mixing$draws
  with_draws(
    model, count = as.integer(min(max(draws$count * spare, 256), most_draws)),
    seed = bitwXor(draws$seed, 1000003L), type = if (draws$type == "halton") "sobol" else draws$type
  )
}

#' Call a function with the equations "slope of the probability over the probability", by person
#' @param problem A problem.
#' @param model,apart Models: with the draws of numerator and of denominator.
#' @param coordinates List from `new_coordinates()`.
#' @param action Function of the equations and an objective.
#' @param ... Not used.
#' @noRd
with_score_ratios <- function(problem, model, apart, coordinates, action, ...) {
  with_two_objectives(problem, model, apart, coordinates, function(own, other) {
    action(function(point) {
      above <- own$evaluate(point, scores = TRUE)
      below <- other$evaluate(point, scores = TRUE)
      if (is.finite(above$loglik + below$loglik)) {
        list(terms = exp(above$unit_loglik - below$unit_loglik) * above$scores)
      }
    }, own)
  })
}

#' Call a function with the equations "residual times instrument", summed over all outcomes
#'
#' An outcome's instruments are its scores, which are the ideal ones.
#' @param problem A problem.
#' @param model,apart Models: with the draws of residuals and of instruments.
#' @param coordinates List from `new_coordinates()`.
#' @param action Function of the equations and an objective.
#' @param start Numeric vector: the point of the instruments; or NULL to let them move.
#' @noRd
with_residual_moments <- function(problem, model, apart, coordinates, action, start) {
  every <- list_outcomes(problem$sample)
  weight <- problem$unit_weight[every$owner]
  sample <- every$sample
  problem <- with_design(problem, sample, model, rep(1, length(sample$person)), every$owner - 1L)
  on.exit(close_problem(problem))
  model <- size_draws(model, sample)
  with_two_objectives(problem, model, size_draws(apart, sample), coordinates, function(own, other) {
    held <- if (!is.null(start)) other$evaluate(start, scores = TRUE)$scores
    action(function(point) {
      result <- own$evaluate(point, scores = TRUE)
      instruments <- held %||% other$evaluate(point, scores = TRUE)$scores
      if (is.finite(result$loglik) && !is.null(instruments)) {
        probability <- exp(result$unit_loglik)
        list(
          terms = rowsum((every$happened - probability) * instruments, every$owner),
          slopes = if (!is.null(held)) -crossprod(weight * instruments, probability * result$scores)
        )
      }
    }, own)
  })
}

#' Call a function with the objectives of two models
#' @param problem A problem.
#' @param one,other Models.
#' @param coordinates List from `new_coordinates()`.
#' @param action Function of two objectives.
#' @noRd
with_two_objectives <- function(problem, one, other, coordinates, action) {
  with_objective(problem, one, coordinates, function(first) {
    with_objective(problem, other, coordinates, function(second) action(first, second))
  })
}

#' Solve equations by making their weighted sum of squares least (Train 2009, section 10.6)
#' @param equations Function, as described above.
#' @param objective List from `with_objective()`, for its bounds.
#' @param start Numeric vector.
#' @param problem A problem.
#' @param control List from `read_control()`.
#' @noRd
solve_equations <- function(equations, objective, start, problem, control) {
  totals <- function(result) {
    if (is.null(result)) NA * start else colSums(problem$unit_weight * result$terms)
  }
  first <- equations(start)
  # In this metric, a sum of squares of 1 is about one standard error from the solution.
  metric <- if (!is.null(first)) {
    chol2inv(chol(make_positive(crossprod(sqrt(problem$unit_weight) * first$terms))))
  }
  objective$evaluate <- function(point, ...) {
    result <- if (!is.null(metric)) equations(point)
    slopes <- result$slopes %||% if (!is.null(result)) {
      forward_difference(function(at) totals(equations(at)), point, totals(result), objective)
    }
    if (is.null(slopes) || anyNA(slopes)) {
      return(list(point = point, loglik = -Inf))
    }
    pull <- crossprod(slopes, metric)
    sums <- totals(result)
    list(
      point = point, loglik = -sum(sums * (metric %*% sums)) / 2, gradient = -drop(pull %*% sums),
      outer = pull %*% slopes, hessian = -pull %*% slopes, scores = result$terms %*% t(pull),
      pull = pull
    )
  }
  objective[c("is_concave", "hessian_cost")] <- list(TRUE, "low")
  search <- maximise(objective, start, control)
  # Each unit has its own draws, so the spread of the terms holds the simulation noise too.
  list(search = search, inner = point_covariance(search, objective, problem, "robust"))
}
