# What a fit on a grid reports.

#' The results of a search on a grid
#'
#' @param search List from `climb()`.
#' @param estimator An estimator.
#' @inheritParams profile_grid
#' @noRd
collect_grid <- function(search, points, problem, model, coordinates, estimator) {
  top <- search$top
  support <- top$support
  information <- crossprod(sqrt(problem$unit_weight) * top$scores)
  size <- usable_unit(sqrt(diag(information)))
  inner <- if (length(size) > 0) {
    chol2inv(chol(information / tcrossprod(size) + diag(1e-12, length(size)))) / tcrossprod(size)
  } else {
    information
  }
  if (estimator$vcov == "robust") inner <- inner %*% score_variance(top$scores, problem) %*% inner
  axes <- sampling_axes(list(vcov = inner, converged = TRUE))
  is_own <- seq_along(size) <= length(top$point)
  shown <- !model$parameters$hidden
  jacobian <- reported_jacobian(coordinates, top$point)
  grid <- list(
    support = support, size = nrow(points),
    axes = list(
      coefficients = (jacobian %*% axes[is_own, , drop = FALSE])[shown, , drop = FALSE],
      shares = rbind(axes[!is_own, , drop = FALSE], -colSums(axes[!is_own, , drop = FALSE]))
    )
  )
  model <- with_grid(model, grid)
  coefficients <- setNames(
    with_moments(point_to_reported(coordinates, top$point), support, model), model$parameters$name
  )[shown]
  slopes <- delta_slopes(cbind(coefficients, grid_steps(model, coefficients)$points))

  ending <- grid_ending(search, estimator$control)
  if (ending != "not_estimated") inform_of_edges(support, points)
  new_results(
    coefficients, tcrossprod(slopes), ending, search$iterations, loglik = top$loglik,
    statistic = search$statistic + top$gap, grid = grid
  )
}

#' How the search on a grid ended; warns unless it converged
#' @param search List from `climb()`.
#' @param control List from `read_control()`.
#' @noRd
grid_ending <- function(search, control) {
  if (control$max_iterations == 0) {
    return("not_estimated")
  }
  ran_out <- search$iterations >= control$max_iterations &&
    search$statistic >= max(control$tolerance, 1e-3)
  if (!ran_out && search$top$gap < grid_tolerance && search$statistic < 0.05) {
    return("converged")
  }
  warn("convergence", "The fit did not converge", if (ran_out) {
    paste0(" in ", count_of(search$iterations, "iteration"), ". Raise `control$max_iterations`.")
  } else {
    ": the log-likelihood still slopes. Try another `start`."
  })
  if (ran_out) "ran_out" else "stalled"
}

#' The delta method's steps along a grid's axes: the `points`, and their `supports`
#'
#' @param model A model, with its `grid`.
#' @param coefficients Numeric vector.
#' @noRd
grid_steps <- function(model, coefficients) {
  steps <- lapply(model$mixing$grid$axes, function(axes) delta_step * cbind(axes, -axes))
  support <- model$mixing$grid$support
  supports <- lapply(
    asplit(steps$shares, 2),
    function(step) replace(support, "shares", list(support$shares + c(step)))
  )
  shown <- !model$parameters$hidden
  points <- vapply(seq_along(supports), function(step) {
    values <- replace(model$parameters$fixed, shown, coefficients + steps$coefficients[, step])
    with_moments(values, supports[[step]], model)[shown]
  }, coefficients)
  list(points = points, supports = supports)
}

#' Say where much of the weight lies on a grid's edge
#'
#' @param support List of `points` and `shares`.
#' @param points Matrix from `grid_points()`.
#' @noRd
inform_of_edges <- function(support, points) {
  for (name in colnames(points)) {
    ends <- range(points[, name])
    weight <- c(
      sum(support$shares[support$points[, name] == ends[1]]),
      sum(support$shares[support$points[, name] == ends[2]])
    )
    if (max(weight) > 0.2 && length(unique(points[, name])) > 5) {
      inform(
        sprintf("%.0f%%", 100 * max(weight)), " of people are at the end of the grid for ",
        in_code(name), ", at ",
        signif(ends[which.max(weight)], 3), ". Unless that is meant as a limit, widen the grid."
      )
    }
  }
}
