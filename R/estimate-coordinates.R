# The *coordinates* in which the optimiser moves: the free parameters alone, each rescaled so that a
# step of 1 changes utility by about 1. That is why a variable's units cannot change a fit.

# A Cholesky factor's diagonal stays above this, so that its correlations exist.
least_diagonal <- 1e-3

#' The size of each parameter's effect on utility
#' @param model A model.
#' @param sample A sample.
#' @param survey List from `survey_columns()`.
#' @param start Numeric vector of all parameters, NA where the user gave none.
#' @noRd
parameter_units <- function(model, sample, survey, start) {
  size <- function(values) sqrt(mean(values^2))
  kind <- model$parameters$kind
  contrasts <- describe_contrasts(model, sample, survey)$count
  sigma <- kernel_of(model)$usual_sigma %||% 1
  of_column <- usable_unit(sqrt(diag(survey$products) / contrasts)) / sigma
  of_slot <- of_column
  if (!is.null(model$price)) of_slot[-model$price] <- of_slot[-model$price] / of_slot[model$price]
  of_slot[distributions[model$columns$distribution, "is_log"]] <- 1
  nonlinear <- utility_of(model)$nonlinear
  if (!is.null(nonlinear)) {
    at <- start[kind == "nonlinear"]
    slopes <- evaluate_nonlinear(nonlinear, at, sample$frames$nonlinear, FALSE)$gradient
    of_slot <- c(of_slot, apply(slopes, 2, stats::sd))
  }
  of_slot <- c(
    of_slot, vapply(sample$values$scale, size, 1),
    rep(1 / sigma, NROW(kernel_of(model)$parameters))
  )
  of_shift <- vapply(do.call(c, unname(sample$values[shift_pieces(model)])), size, 1)
  unit <- of_slot[model$parameters$slot]
  is_shift <- kind == "shift"
  unit[is_shift] <- unit[is_shift] * of_shift[model$parameters$factor[is_shift]]
  list(column = of_column, parameter = usable_unit(unname(unit)))
}

#' The `count` of the contrasts that a survey sums over, and the mean `offset` that is left in them
#' @inheritParams parameter_units
#' @noRd
describe_contrasts <- function(model, sample, survey) {
  UseMethod("describe_contrasts", outcome_kind(model))
}

#' Each rival is set against the chosen alternative
#' @inheritParams describe_contrasts
#' @export
#' @noRd
describe_contrasts.outcome <- function(model, sample, survey) {
  list(count = survey$rows - survey$situations, offset = 0)
}

#' Each row stands by itself
#' @inheritParams describe_contrasts
#' @export
#' @noRd
describe_contrasts.outcome_response <- function(model, sample, survey) {
  list(count = survey$rows, offset = mean(sample$offset %||% 0))
}

#' The optimiser's coordinates for a model
#'
#' A block moves on the core's scale, where every point is valid, unless one of its reported
#' parameters is held.
#' @param model A model.
#' @param unit Numeric vector, by parameter.
#' @noRd
new_coordinates <- function(model, unit) {
  parameters <- model$parameters
  kind <- parameters$kind
  free <- is_free(parameters)
  is_whole <- vapply(model$blocks, function(block) all(free[block$members]), TRUE)
  entries <- which(kind == "covariance")
  reparameterisations <- c(
    lapply(model$blocks[!is_whole], function(own) reparameterise_block(own, kind[own$members])),
    lapply(model$simplexes, reparameterise_shares),
    if (length(entries) > 0) {
      held <- parameters$fixed[entries]
      list(reparameterise_covariance(kernel_of(model)$structure, entries, held))
    }
  )
  in_block <- seq_along(free) %in% unlist(lapply(model$blocks, `[[`, "members"))
  lower <- ifelse(kind == "spread", least_diagonal * in_block, parameters$lower)
  upper <- parameters$upper
  for (own in reparameterisations) {
    lower[own$members] <- own$lower
    upper[own$members] <- own$upper
    unit[own$members[!own$rescaled]] <- 1
  }
  reparameterised <- seq_along(free) %in% unlist(lapply(reparameterisations, `[[`, "members"))
  list(
    free = which(free), names = parameters$name[free], kind = kind[free], unit = unit[free],
    lower = lower[free], upper = upper[free], reparameterised = reparameterised[free],
    mirrored = (kind == "spread" & !reparameterised)[free], fixed = parameters$fixed,
    blocks = model$blocks, whole_blocks = model$blocks[is_whole],
    reparameterisations = reparameterisations
  )
}

#' The point that has some reported values
#' @param coordinates List from `new_coordinates()`.
#' @param reported Numeric vector of all parameters.
#' @noRd
to_point <- function(coordinates, reported) {
  values <- to_core(reported, coordinates$whole_blocks)
  for (own in coordinates$reparameterisations) {
    values[own$members] <- own$from_reported(values[own$members])
  }
  values[coordinates$free] * coordinates$unit
}

#' All parameters at a point, on the core's scale
#' @param coordinates List from `new_coordinates()`.
#' @param point Numeric vector.
#' @noRd
point_to_core <- function(coordinates, point) {
  values <- replace(coordinates$fixed, coordinates$free, point / coordinates$unit)
  for (own in coordinates$reparameterisations) {
    values[own$members] <- own$to_core(values[own$members])
  }
  values
}

#' All parameters at a point, on the scale of coef()
#' @param coordinates List from `new_coordinates()`.
#' @param point Numeric vector.
#' @noRd
point_to_reported <- function(coordinates, point) {
  values <- to_reported(point_to_core(coordinates, point), coordinates$blocks)
  ifelse(is.na(coordinates$fixed), values, coordinates$fixed)
}

#' The nearest point within bounds
#' @param point Numeric vector.
#' @param bounds List with `lower` and `upper`: coordinates, or an objective.
#' @noRd
within_bounds <- function(point, bounds) {
  replace(point, TRUE, pmin.int(pmax.int(point, bounds$lower), bounds$upper))
}

#' Which of a point's coordinates are off their bounds
#' @param point Numeric vector.
#' @param bounds List with `lower` and `upper`: coordinates, or an objective.
#' @noRd
is_inside <- function(point, bounds) {
  point > bounds$lower & point < bounds$upper
}

#' The point within bounds that gives tastes the same distribution
#' @param coordinates List from `new_coordinates()`.
#' @param point Numeric vector, whose spreads may be negative.
#' @noRd
mirror_point <- function(coordinates, point) {
  for (block in coordinates$whole_blocks) {
    place <- match(block$members, coordinates$free)
    point[place] <- block_to_positive(block, point[place])
  }
  within_bounds(ifelse(coordinates$mirrored, abs(point), point), coordinates)
}

#' The derivatives of the core's parameters by a point's coordinates
#' @param coordinates List from `new_coordinates()`.
#' @param point Numeric vector.
#' @noRd
point_jacobian <- function(coordinates, point) {
  values <- replace(coordinates$fixed, coordinates$free, point / coordinates$unit)
  jacobian <- diag(length(values))
  for (own in coordinates$reparameterisations) {
    jacobian[own$members, own$members] <- own$jacobian(values[own$members])
  }
  jacobian[, coordinates$free, drop = FALSE] / rep(coordinates$unit, each = length(values))
}

#' The derivatives of the reported parameters by a point's coordinates
#' @param coordinates List from `new_coordinates()`.
#' @param point Numeric vector.
#' @noRd
reported_jacobian <- function(coordinates, point) {
  jacobian <- point_jacobian(coordinates, point)
  if (length(coordinates$blocks) > 0) {
    core <- point_to_core(coordinates, point)
    jacobian <- reporting_jacobian(core, coordinates$blocks) %*% jacobian
  }
  if (is.null(coordinates$basis_jacobian)) {
    return(jacobian)
  }
  coordinates$basis_jacobian(point_to_reported(coordinates, point)) %*% jacobian
}

#' Turn derivatives by the core's parameters into derivatives by a point's coordinates
#' @param coordinates List from `new_coordinates()`.
#' @param point Numeric vector.
#' @param result List from `core_evaluate()`.
#' @noRd
point_derivatives <- function(coordinates, point, result) {
  free <- coordinates$free
  is_linear <- length(coordinates$reparameterisations) == 0
  jacobian <- if (!is_linear) point_jacobian(coordinates, point)
  pull <- function(rows) {
    if (!is_linear) {
      rows %*% jacobian
    } else {
      rows[, free, drop = FALSE] / rep(coordinates$unit, each = nrow(rows))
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
        function(at) result$gradient %*% point_jacobian(coordinates, at), point, 1e-6
      )
      pulled$hessian <- pulled$hessian + (bend + t(bend)) / 2
    }
  }
  pulled
}
