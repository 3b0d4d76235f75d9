# The likelihood and the search of a dynamic model.

#' @inheritParams open_own_likelihood
#' @export
#' @noRd
open_own_likelihood.outcome_decision <- function(problem, model, centre, cache) {
  open_dynamic_likelihood(problem, model)
}

#' @inheritParams prepare_search
#' @export
#' @noRd
prepare_search.outcome_decision <- function(problem, model, estimator) {
  searches <- estimator$control$max_iterations > 0
  dynamics <- rows_of(model)$dynamics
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
  is_idle <- free & unit <= 1e-9 * size(without_levels(dynamics)) + 1e-14 * size(dynamics)
  effects <- sweep(effects, 2, usable_unit(unit), `/`)[, free, drop = FALSE]
  involved <- if (any(is_idle)) which(is_idle)[1] else which(free)[collinear_columns(effects)]
  if (length(involved) > 0 && searches) {
    abort(
      "identification", enumerate(in_code(parameters$name[involved])),
      if (length(involved) > 1) " are collinear in" else " makes no difference to",
      " the values of the actions. Remove one term, or hold it with `fixed`."
    )
  }
  if (searches) check_all_taken(model, problem$sample, free)
  given <- given_values(model, estimator$start)
  new_setup(
    new_coordinates(model, usable_unit(unit)), ifelse(is.na(given), 0, given), given,
    estimator$control
  )
}

#' Refuse an action that is never taken, if a constant would run off because of it
#' @param model A model.
#' @param sample A sample.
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
