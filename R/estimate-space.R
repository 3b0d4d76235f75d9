# The space in which the optimiser moves: the free parameters alone, each rescaled so that a step of
# 1 changes utility by about 1. That is why a variable's units cannot change a fit.

# A Cholesky factor's diagonal stays above this, so that its correlations exist.
least_diagonal <- 1e-3

#' The size of each parameter's effect on utility
#' @param model A model.
#' @param sample List from `read_choices()`.
#' @param survey List from `core_survey()`.
#' @param start Numeric vector of all parameters, NA where the user gave none.
#' @noRd
parameter_units <- function(model, sample, survey, start) {
  size <- function(values) sqrt(mean(values^2))
  kind <- model$parameters$kind
  rivals <- survey$rows - if (is_response(model)) 0 else survey$situations
  sigma <- kernel_of(model)$usual_sigma %||% 1
  of_column <- usable_unit(sqrt(diag(survey$products) / rivals)) / sigma
  of_slot <- of_column
  if (!is.null(model$price)) of_slot[-model$price] <- of_slot[-model$price] / of_slot[model$price]
  of_slot[distributions[model$columns$distribution, "is_log"]] <- 1
  if (!is.null(utility_of(model)$nonlinear)) {
    at <- start[kind == "nonlinear"]
    slopes <- evaluate_nonlinear(utility_of(model)$nonlinear, at, sample$frames$nonlinear, FALSE)$gradient
    of_slot <- c(of_slot, apply(slopes, 2, stats::sd))
  }
  of_slot <- c(
    of_slot, vapply(sample$values$scale, size, 1), rep(1 / sigma, NROW(kernel_of(model)$parameters))
  )
  of_shift <- vapply(do.call(c, unname(sample$values[shift_pieces(model)])), size, 1)
  unit <- of_slot[model$parameters$slot]
  is_shift <- kind == "shift"
  unit[is_shift] <- unit[is_shift] * of_shift[model$parameters$factor[is_shift]]
  list(column = of_column, parameter = usable_unit(unname(unit)))
}

#' The optimiser's space for a model
#'
#' A block moves on the core's scale, where every point is valid, unless one of its reported
#' parameters is held.
#' @param model A model.
#' @param unit Numeric vector, by parameter.
#' @noRd
new_space <- function(model, unit) {
  parameters <- model$parameters
  kind <- parameters$kind
  free <- is_free(parameters)
  is_whole <- vapply(model$blocks, function(block) all(free[block$members]), TRUE)
  charts <- c(
    lapply(model$blocks[!is_whole], function(block) reported_chart(block, kind[block$members])),
    lapply(model$simplexes, share_chart)
  )
  entries <- which(kind == "covariance")
  if (length(entries) > 0) {
    charts <- c(charts, list(covariance_chart(kernel_of(model)$structure, entries, all(free[entries]))))
  }
  in_block <- seq_along(free) %in% unlist(lapply(model$blocks, `[[`, "members"))
  lower <- ifelse(kind == "spread", least_diagonal * in_block, parameters$lower)
  upper <- parameters$upper
  for (chart in charts) {
    lower[chart$members] <- chart$lower
    upper[chart$members] <- chart$upper
    unit[chart$members[!chart$rescaled]] <- 1
  }
  charted <- seq_along(free) %in% unlist(lapply(charts, `[[`, "members"))
  list(
    free = which(free), names = parameters$name[free], kind = kind[free], unit = unit[free],
    lower = lower[free], upper = upper[free], charted = charted[free],
    mirrored = (kind == "spread" & !charted)[free], fixed = parameters$fixed,
    blocks = model$blocks, whole_blocks = model$blocks[is_whole], charts = charts
  )
}

#' The point of a space that has some reported values
#' @param space List from `new_space()`.
#' @param reported Numeric vector of all parameters.
#' @noRd
space_point <- function(space, reported) {
  values <- to_core(reported, space$whole_blocks)
  for (chart in space$charts) values[chart$members] <- chart$from_reported(values[chart$members])
  values[space$free] * space$unit
}

#' All parameters at a point, on the core's scale
#' @param space List from `new_space()`.
#' @param point Numeric vector.
#' @noRd
space_core <- function(space, point) {
  values <- replace(space$fixed, space$free, point / space$unit)
  for (chart in space$charts) values[chart$members] <- chart$to_core(values[chart$members])
  values
}

#' All parameters at a point, on the scale of coef()
#' @param space List from `new_space()`.
#' @param point Numeric vector.
#' @noRd
space_reported <- function(space, point) {
  ifelse(is.na(space$fixed), to_reported(space_core(space, point), space$blocks), space$fixed)
}

#' The nearest point within bounds
#' @param point Numeric vector.
#' @param bounds List with `lower` and `upper`: a space or an objective.
#' @noRd
within_bounds <- function(point, bounds) {
  pmin(pmax(point, bounds$lower), bounds$upper)
}

#' Which of a point's coordinates are off their bounds
#' @param point Numeric vector.
#' @param bounds List with `lower` and `upper`: a space or an objective.
#' @noRd
is_inside <- function(point, bounds) {
  point > bounds$lower & point < bounds$upper
}

#' The point within bounds that gives tastes the same distribution
#' @param space List from `new_space()`.
#' @param point Numeric vector, whose spreads may be negative.
#' @noRd
space_mirror <- function(space, point) {
  for (block in space$whole_blocks) {
    place <- match(block$members, space$free)
    point[place] <- block_to_positive(block, point[place])
  }
  within_bounds(ifelse(space$mirrored, abs(point), point), space)
}

#' The derivatives of the core's parameters by a point's coordinates
#' @param space List from `new_space()`.
#' @param point Numeric vector.
#' @noRd
space_jacobian <- function(space, point) {
  values <- replace(space$fixed, space$free, point / space$unit)
  jacobian <- diag(length(values))
  for (chart in space$charts) {
    jacobian[chart$members, chart$members] <- chart$jacobian(values[chart$members])
  }
  sweep(jacobian[, space$free, drop = FALSE], 2, space$unit, `/`)
}

#' The derivatives of the reported parameters by a point's coordinates
#' @param space List from `new_space()`.
#' @param point Numeric vector.
#' @noRd
reported_jacobian <- function(space, point) {
  jacobian <- space_jacobian(space, point)
  if (length(space$blocks) > 0) {
    jacobian <- reporting_jacobian(space_core(space, point), space$blocks) %*% jacobian
  }
  if (is.null(space$basis_jacobian)) {
    return(jacobian)
  }
  space$basis_jacobian(space_reported(space, point)) %*% jacobian
}

#' Turn derivatives by the core's parameters into derivatives by a point's coordinates
#' @param space List from `new_space()`.
#' @param point Numeric vector.
#' @param result List from `core_evaluate()`.
#' @noRd
space_derivatives <- function(space, point, result) {
  free <- space$free
  is_linear <- length(space$charts) == 0
  jacobian <- if (!is_linear) space_jacobian(space, point)
  pull <- function(rows) {
    if (!is_linear) {
      rows %*% jacobian
    } else {
      rows[, free, drop = FALSE] / rep(space$unit, each = nrow(rows))
    }
  }
  pulled <- list(gradient = drop(pull(rbind(result$gradient))), outer = pull(t(pull(result$outer))))
  if (nrow(result$scores) > 0) {
    pulled[c("scores", "unit_loglik")] <- list(pull(result$scores), result$unit_loglik)
  }
  if (nrow(result$hessian) > 0) {
    pulled$hessian <- pull(t(pull(result$hessian)))
    if (!is.null(result$complete)) pulled$complete <- pull(t(pull(result$complete)))
    if (!is_linear && length(free) > 0) {
      bend <- central_difference(
        function(at) result$gradient %*% space_jacobian(space, at), point, 1e-6
      )
      pulled$hessian <- pulled$hessian + (bend + t(bend)) / 2
    }
  }
  pulled
}
