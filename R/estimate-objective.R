# All that an optimiser sees of a model.

#' Call a function with a model's objective, and free its memory afterwards
#'
#' The objective has `evaluate(point, hessian, scores)`, `lower` and `upper` bounds, the total
#' weight of the `units` whose scores it sums, the weighted number of `choices`, a `report()` of
#' progress, four facts on its shape, the `em_step()` from an evaluation, and its `large_block` if
#' it has one. Where there are many draws, it can `evaluate_roughly()` a point and its Hessian on a
#' few.
#' @param problem A problem.
#' @param model A model.
#' @param coordinates List from `new_coordinates()`.
#' @param action Function of the objective.
#' @param centre Numeric vector: the point at which to centre adaptive draws; NULL for plain ones.
#' @param cache Number of bytes for its draws.
#' @noRd
with_objective <- function(problem, model, coordinates, action, centre = NULL,
                           cache = cache_size()) {
  core_centre <- if (!is.null(centre)) point_to_core(coordinates, centre)
  likelihood <- open_likelihood(problem, model, core_centre, cache)
  on.exit(likelihood$close())
  has_kinks <- any(grepl("censored", model$columns$distribution))
  is_exact <- has_exact_hessian(model)
  draws <- model$mixing$draws
  by_newton <- has_cumulants(model) && length(model$blocks) > 0
  evaluate_on <- function(count, point) {
    fewer <- with_draws(model, count = count, for_hessian = NULL)
    find <- function(objective) objective$evaluate(point, hessian = TRUE)
    with_objective(problem, fewer, coordinates, find, centre, cache * !is_exact)
  }
  evaluate <- function(point, hessian = FALSE, scores = FALSE) {
    if (hessian && !is_exact) {
      here <- evaluate(point, FALSE, scores)
      cheap <- if (isTRUE(draws$for_hessian < draws$count)) evaluate_on(draws$for_hessian, point)
      # Only all the draws can say that this is no peak.
      if (is.finite(here$loglik) && is_peak(cheap$hessian, is_inside(point, coordinates))) {
        return(c(here, cheap["hessian"]))
      }
      if (is_steady(model)) {
        return(with_spanned_hessian(here, evaluate, coordinates))
      }
      return(with_differenced_hessian(here, evaluate, coordinates, has_kinks))
    }
    core <- to_table_core(point_to_core(coordinates, point), model)
    result <- likelihood$evaluate(core, hessian, scores)
    derivatives <- if (!is.null(result)) point_derivatives(coordinates, point, result)
    if (is.null(derivatives) || !all_finite(derivatives)) {
      return(list(point = point, loglik = -Inf))
    }
    kept <- intersect(c("loglik", "probabilities", "precision"), names(result))
    c(list(point = point), result[kept], derivatives)
  }

  action(list(
    evaluate = evaluate, lower = coordinates$lower, upper = coordinates$upper,
    units = sum(problem$unit_weight), choices = problem$choices, report = problem$progress$report,
    hessian_cost = if (!is_exact) "high" else if (is.null(draws) || by_newton) "low" else "some",
    is_rough = is_steady(model), has_kinks = has_kinks,
    is_concave = all(model$parameters$kind == "mean") && is.null(model$price) &&
      outcome_kind(model)$is_myopic,
    large_block = if (by_newton) pivoted_block(coordinates),
    evaluate_roughly = if (isTRUE(draws$count >= 256) && !draws$type %in% c("table", "lattice")) {
      function(point) evaluate_on(draws$count %/% if (is_exact) 8L else 16L, point)
    },
    em_step = function(here) em_step(here, problem, model, coordinates)
  ))
}

#' Whether a Hessian is negative definite in some coordinates
#' @param hessian Matrix, or NULL.
#' @param among Logical or integer vector: those coordinates.
#' @noRd
is_peak <- function(hessian, among) {
  !is.null(hessian) && !is.null(try_cholesky(-hessian[among, among, drop = FALSE]))
}

#' Whether a model's likelihood gives its own Hessian; if not, differences of the gradient do
#' @param model A model.
#' @noRd
has_exact_hessian <- function(model) {
  if (is_steady(model)) has_normal_tastes(model) else has_core_hessian(model)
}

#' The number of draws on which a model's Hessian is found
#' @inheritParams has_exact_hessian
#' @noRd
count_for_hessian <- function(model) {
  draws <- model$mixing$draws
  min(draws$count, if (!has_exact_hessian(model)) draws$for_hessian)
}

#' A model's evaluation at one point, with its draws centred there
#' @param point Numeric vector.
#' @param ... Further arguments of the objective's `evaluate()`.
#' @inheritParams with_objective
#' @noRd
evaluate_once <- function(problem, model, coordinates, point, ...) {
  evaluate <- function(objective) objective$evaluate(point, ...)
  with_objective(problem, model, coordinates, evaluate, centre = point, cache = 0)
}

#' An evaluation with the Hessian that differences of the gradient give
#' @param here List from the objective's `evaluate()`.
#' @param evaluate Function: that one.
#' @param bounds List with `lower` and `upper`.
#' @param has_kinks Logical: whether the steps must be long enough to span many kinks.
#' @noRd
with_differenced_hessian <- function(here, evaluate, bounds, has_kinks) {
  if (!is.finite(here$loglik)) {
    return(here)
  }
  gradient <- function(at) evaluate(at)$gradient %||% (NA * at)
  slopes <- forward_difference(
    gradient, here$point, here$gradient, bounds, if (has_kinks) 0.01 else 1e-7
  )
  if (!anyNA(slopes)) here$hessian <- (slopes + t(slopes)) / 2
  here
}

#' Whether every number in a list is finite
#' @param values List of numeric vectors.
#' @noRd
all_finite <- function(values) {
  is.finite(sum(vapply(values, sum, 1)))
}

#' An evaluation in other coordinates, but for their own curvature
#' @param result List from an objective's `evaluate()`.
#' @param jacobian Numeric matrix: the old coordinates' derivatives by the new.
#' @param point Numeric vector, in the new.
#' @noRd
pull_through <- function(result, jacobian, point) {
  result$point <- point
  for (name in intersect(c("outer", "hessian"), names(result))) {
    result[[name]] <- crossprod(jacobian, result[[name]] %*% jacobian)
  }
  if (!is.null(result$gradient)) result$gradient <- drop(result$gradient %*% jacobian)
  if (!is.null(result$scores)) result$scores <- result$scores %*% jacobian
  result
}
