# The way to the peak of a probit with factors, from afar.
#
# A change in the first rivals' loadings is mostly a rotation of all the others, so in the reported
# parameters the likelihood has a narrow, curved ridge. These steps move the loadings as if they
# were free, and then rotate them back.

#' As `approach_on_few_draws()`, by damped steps (Marquardt 1963)
#'
#' BHHH on few draws comes close. The top of the ridge is then so flat that only all the draws show
#' its slope, and only a Hessian its curvature.
#' @inheritParams search_from
#' @param steps Whole number: the most to take in each of those stages.
#' @noRd
approach_factors <- function(start, problem, model, coordinates, steps) {
  on_few <- function(most) with_draws(model, count = min(model$mixing$draws$count, most))
  by_scores <- function(here) here$outer
  by_hessian <- function(here) {
    rough <- evaluate_once(problem, on_few(256L), coordinates, here$point, hessian = TRUE)$hessian
    curvature <- here$outer
    # Beyond a bound the likelihood may curve upwards, which says nothing of the rest.
    inside <- is_inside(here$point, coordinates)
    if (!is.null(rough)) curvature[inside, inside] <- make_positive(-rough[inside, inside])
    curvature[inside, !inside] <- curvature[!inside, inside] <- 0
    curvature
  }
  walk <- function(state, model, curvature, tolerance, rounds, each) {
    for (round in seq_len(min(ceiling(steps / each), rounds))) {
      state <- with_objective(problem, model, coordinates, centre = state$point, function(own) {
        frame <- function(point) factor_frame(kernel_of(model)$structure, coordinates, point)
        take_damped_steps(own, state, frame, curvature, tolerance, each)
      })
      if (state$is_near) break
    }
    state
  }
  state <- walk(list(point = start), on_few(64L), by_scores, 0.3, 8, 5)
  walk(list(point = state$point, damping = 0.3), model, by_hessian, 0.002, 3, 5)$point
}

#' Some damped steps; gives the `point` and `damping` that they end with, and whether it `is_near`
#' @param objective List from `with_objective()`.
#' @param state List with a `point`, and perhaps its `damping`.
#' @param frame_at Function from a point to what `factor_frame()` gives.
#' @param curvature_at Function from an evaluation to a stand-in for minus the Hessian.
#' @param tolerance Number: the expected gain at which to stop.
#' @param steps Whole number.
#' @noRd
take_damped_steps <- function(objective, state, frame_at, curvature_at, tolerance, steps) {
  here <- objective$evaluate(state$point)
  damping <- state$damping %||% sqrt(sum(here$gradient^2))
  is_near <- !is.finite(here$loglik) || length(here$point) == 0
  for (step in seq_len(steps * !is_near)) {
    frame <- frame_at(here$point)
    curvature <- curvature_at(here)
    for (attempt in seq_len(6)) {
      direction <- ascent_direction(here, curvature + damping * frame$metric, objective)
      expected <- sum(direction * here$gradient)
      there <- objective$evaluate(frame$move(direction))
      share <- (there$loglik - here$loglik) / expected
      is_near <- expected < tolerance && damping < 1
      damping <- max(damping * if (isTRUE(share > 0.25)) 0.3 else 4, 0.01)
      if (isTRUE(share > 0) || is_near) break
    }
    if (isTRUE(share > 0)) here <- there
    objective$report(here$loglik)
    if (is_near) break
  }
  list(point = here$point, damping = damping, is_near = is_near)
}

#' How to `move()` from a point by a step, and the `metric` of a step's length, if rotation is free
#' @param structure List from `read_factor_structure()`.
#' @param coordinates List from `new_coordinates()`.
#' @param point Numeric vector.
#' @noRd
factor_frame <- function(structure, coordinates, point) {
  cells <- structure$cells[, -1, drop = FALSE]
  is_used <- !is.na(cells)
  place <- match(structure$names[cells[is_used]], coordinates$names)
  metric <- diag(length(point))
  # A loading that is held ties the rotation down.
  if (anyNA(place)) {
    return(list(metric = metric, move = function(step) within_bounds(point + step, coordinates)))
  }
  values <- replace(numeric(length(structure$names)), cells[is_used], point[place])
  turned <- turn_factors(structure, values, values)
  variances <- seq_len(nrow(cells))
  jacobian <- turned$jacobian[-variances, cells[is_used], drop = FALSE]
  metric[place, place] <- crossprod(jacobian)
  first <- match(structure$rivals[seq_len(ncol(cells))], rownames(cells))
  list(metric = metric, move = function(step) {
    loadings <- matrix(turned$values[-variances] + jacobian %*% step[place], nrow(cells))
    loadings <- loadings %*% qr.Q(qr(t(loadings[first, , drop = FALSE]), tol = 0))
    signs <- ifelse(loadings[cbind(first, seq_along(first))] < 0, -1, 1)
    loadings <- loadings * rep(signs, each = nrow(cells))
    within_bounds(replace(point + step, place, loadings[is_used]), coordinates)
  })
}
