# The search of a dynamic model.

#' The setup of a dynamic model's search, as from `prepare_search()`
#' @param problem A problem.
#' @param model A model.
#' @param request A request.
#' @noRd
prepare_dynamics <- function(problem, model, request) {
  parameters <- model$parameters
  free <- is_free(parameters)
  # A variable that is the same for all actions still counts if they lead to different states.
  likelihood <- open_dynamic_likelihood(problem, model)
  scores <- likelihood$evaluate(0 * parameters$start, scores = TRUE)$scores
  cell <- problem$sample$cell
  effects <- sqrt(rowsum(problem$unit_weight, cell, FALSE)[, 1] / problem$choices) *
    scores[!duplicated(cell), , drop = FALSE]
  unit <- sqrt(colSums(effects^2))
  size <- function(dynamics) sqrt(colMeans(dynamics$columns^2))
  is_idle <- free &
    unit <= 1e-9 * size(without_levels(rows_of(model)$dynamics)) + 1e-14 * size(rows_of(model)$dynamics)
  effects <- sweep(effects, 2, usable_unit(unit), `/`)[, free, drop = FALSE]
  involved <- if (any(is_idle)) which(is_idle)[1] else which(free)[collinear_columns(effects)]
  if (length(involved) > 0 && request$estimator$control$max_iterations > 0) {
    abort(
      "identification", enumerate(in_code(parameters$name[involved])),
      if (length(involved) > 1) " are collinear in" else " makes no difference to",
      " the values of the actions. Remove one term, or hold it with `fixed`."
    )
  }
  if (request$estimator$control$max_iterations > 0) check_all_taken(model, problem$sample, free)
  given <- ifelse(free, place_values(request$estimator$start, model, "start"), parameters$fixed)
  coordinates <- new_coordinates(model, usable_unit(unit))
  list(
    coordinates = coordinates, first = to_point(coordinates, ifelse(is.na(given), 0, given)),
    is_given = !anyNA(given)
  )
}

#' Refuse an action that is never taken, if a constant would run off because of it
#' @param model A model.
#' @param sample List from `read_decisions()`.
#' @param free Logical vector, by column.
#' @noRd
check_all_taken <- function(model, sample, free) {
  dynamics <- rows_of(model)$dynamics
  action <- rep(seq_along(dynamics$actions), each = length(dynamics$states))
  is_open <- dynamics$offset > -Inf
  columns <- without_origins(cbind(1, dynamics$columns[is_open, free, drop = FALSE]))
  for (never in setdiff(action[is_open], action[(sample$cell - 1) %% length(action) + 1])) {
    if (max(abs(qr.resid(qr(columns), as.double(action[is_open] == never)))) < 1e-8) {
      abort(
        "identification", "The action ", in_quotes(dynamics$actions[never]), " is never taken, so ",
        "its constant has no finite estimate. Hold the constant with `fixed`, or close the action."
      )
    }
  }
}
