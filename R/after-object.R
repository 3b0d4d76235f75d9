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
#' @noRd
new_plan <- function(model, points, errors, level, machine, is_known, axes, supports) {
  list(
    model = model, points = points, errors = errors, level = level, machine = machine,
    is_known = is_known, axes = axes, supports = supports
  )
}

#' A plan with other points
#' @param plan A plan.
#' @param points Matrix with a column of coefficients for each point, the estimates first.
#' @param model A model that has those coefficients.
#' @noRd
with_points <- function(plan, points, model = plan$model) {
  revise(plan, points = points, model = model)
}

#' A plan with the estimates alone
#' @param plan A plan.
#' @noRd
estimates_only <- function(plan) {
  with_points(plan, plan$points[, 1, drop = FALSE])
}

#' A plan that gives no errors. A posterior keeps its draws, as the estimates are means over them.
#' @param plan A plan.
#' @noRd
without_uncertainty <- function(plan) {
  revise(if (plan$errors == "posterior") plan else estimates_only(plan), is_known = FALSE)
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
