# Demand at the points of a plan, or at its estimates along with the slopes that the delta method
# needs. Either way, figures are the rows of a matrix, with their estimates in its first column.

#' Whether the core's derivatives serve a plan, and cost less than its points would
#' @param plan A plan.
#' @param sample A sample.
#' @param figure String: "demand" or "surplus".
#' @noRd
gains_by_slopes <- function(plan, sample, figure = "demand") {
  plan$errors == "delta" && ncol(plan$points) > 1 && figure %in% mixing_slopes(plan$model) &&
    slope_cost(plan$model, sample) < ncol(plan$points)
}

#' @inheritParams mixing_slopes
#' @export
#' @noRd
mixing_slopes.mixing <- function(model) {
  c("demand", "surplus")
}

#' Each row's probability takes a score of its own
#' @inheritParams slope_cost
#' @export
#' @noRd
slope_cost.kernel <- function(model, sample) {
  max(tabulate(sample$situation)) / 2
}

#' Figures whose errors come from the core's derivatives. Those need fewer digits than the figures,
#' so where there are many people they take fewer draws.
#' @inheritParams forecast_figures
#' @noRd
sloped_figures <- function(labels, plan, sample, compute) {
  rough <- with_fewer_draws(plan$model, sample, 2^18, 64)
  sloped <- compute(rough, sample, with_directions(plan, core_axes(plan)))
  is_whole <- identical(rough$mixing$draws, plan$model$mixing$draws)
  precise <- if (is_whole) sloped else compute(plan$model, sample, estimates_only(plan))
  # As values at the plan's points, they combine with figures that were found either way.
  steps <- delta_step * sloped[, -1, drop = FALSE]
  new_figures(labels, sloped[, 1] + cbind(0, steps, -steps), precise[, 1])
}

#' The sampling axes of a plan, on the core's scale: a row for each of the model's parameters
#' @param plan A plan of the delta method.
#' @noRd
core_axes <- function(plan) {
  model <- plan$model
  is_shown <- !model$parameters$hidden
  axes <- matrix(0, length(is_shown), ncol(plan$axes))
  axes[is_shown, ] <- plan$axes
  # Only in blocks do the two scales differ.
  members <- unlist(lapply(model$blocks, `[[`, "members"))
  if (length(members) > 0) {
    values <- at_points(plan, function(at) core_parameters(model, at)[members])
    axes[members, ] <- delta_slopes(values)
  }
  axes
}

#' The matrix of some figures under a plan
#' @param plan A plan.
#' @param figure Function of the coefficients and the plan's directions, as a predictor's are.
#' @noRd
under_plan <- function(plan, figure) {
  values <- at_points(plan, function(at) figure(at, plan$directions))
  if (!is.null(plan$directions)) {
    dim(values) <- c(length(values) / (1 + ncol(plan$directions)), 1 + ncol(plan$directions))
  }
  values
}

#' The demand for some cells: the sums of their rows' probabilities, with the sample's weights
#' @param model A model.
#' @param sample A sample.
#' @param plan A plan.
#' @param cell Integer vector or factor, by row.
#' @param cells Whole number of them.
#' @noRd
demand_for <- function(model, sample, plan, cell, cells) {
  with_predictor(model, sample, plan$machine, is_reused = ncol(plan$points) > 1, function(own) {
    under_plan(plan, function(at, directions) own$demand(at, directions, cell, cells))
  })
}

#' The ratios of some figures to others. They will not be combined, so any slopes become one that
#' gives the same error.
#' @param top,bottom Matrices of figures, of one size. `bottom` may be NULL for 1.
#' @param plan A plan.
#' @noRd
final_ratios <- function(top, bottom, plan) {
  if (is.null(plan$directions)) {
    return(top / (bottom %||% 1))
  }
  if (is.null(bottom)) {
    return(cbind(top[, 1], sqrt(rowSums(top[, -1, drop = FALSE]^2))))
  }
  ratio <- top[, 1] / bottom[, 1]
  cbind(ratio, sqrt(rowSums((top - ratio * bottom)^2)) / abs(bottom[, 1]), deparse.level = 0)
}
