# A *plan* lists the coefficients at which to compute a figure, so that a caller can prepare its
# data once for all of them. Every variant of a plan is made here.

#' A plan
#' @param model A model.
#' @param points Matrix with a column of coefficients for each point, the estimates first.
#' @param errors String: the method, as in `?optant_errors`.
#' @param level Number: the coverage of the intervals.
#' @param machine List from `choose_machine()`.
#' @param is_known Logical: whether the points give standard errors.
#' @param axes Matrix from `sampling_axes()`, or NULL.
#' @param supports List with each point's own support of a grid, or NULL.
#' @param directions Matrix from `core_axes()` along which figures come with their slopes, or NULL.
#' @noRd
new_plan <- function(model, points, errors, level, machine, is_known, axes, supports,
                     directions = NULL) {
  list(
    model = model, points = points, errors = errors, level = level, machine = machine,
    is_known = is_known, axes = axes, supports = supports, directions = directions
  )
}

#' A plan with other points
#' @param plan A plan.
#' @param points Matrix with a column of coefficients for each point, the estimates first.
#' @noRd
with_points <- function(plan, points) {
  revise(plan, points = points)
}

#' A plan with the estimates alone
#' @param plan A plan.
#' @noRd
estimates_only <- function(plan) {
  with_points(plan, plan$points[, 1, drop = FALSE])
}

#' A plan with the estimates alone, at which figures come with their slopes
#' @param plan A plan.
#' @param directions As in `new_plan()`.
#' @noRd
with_directions <- function(plan, directions) {
  revise(estimates_only(plan), directions = directions)
}

#' A plan of the delta method that steps to one side only, for figures that are dear
#' @param plan A plan.
#' @noRd
one_sided <- function(plan) {
  if (plan$errors != "delta") {
    return(plan)
  }
  points <- plan$points
  forwards <- 1 + seq_len((ncol(points) - 1) / 2)
  is_valid <- vapply(
    forwards, function(point) !is.null(core_parameters(plan$model, points[, point])), TRUE
  )
  points[, forwards + is_valid * length(forwards)] <- NA
  with_points(plan, points)
}
