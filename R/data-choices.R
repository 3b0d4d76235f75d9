# Data with a row for each alternative of each situation: choices, counts and rankings.

#' @inheritParams read_fitted
#' @param learns Flag: whether to make the pieces' columns. One worker's files may lack some levels
#'   and labels, so their reading stops at the frames.
#' @export
#' @noRd
read_fitted.outcome_choice <- function(request, learns = TRUE, ...) {
  roles <- request$roles
  na_action <- request$na_action
  utility <- utility_of(request)
  formula <- split_formula(utility$formula, request$data, roles, utility$endogenous)
  captured <- capture_formulas(formula, request)

  selection <- select_rows(captured$used, roles)
  check_several_rows(selection)
  selection <- drop_outside_subset(selection, request$subset, nrow(captured$used))
  selection <- carry(selection, read_alternatives(selection))
  observed <- read_outcome(selection, captured$outcome)
  usable <- drop_unsound_choices(carry(selection, observed), observed, na_action)
  selection <- drop_uninformative(usable, observed$has_counts)
  selection <- drop_weightless(selection, request$mixing$by_person)
  idle <- rows_lost(usable$rows, selection)
  complete <- complete_frames(selection, with_gaps(captured$terms, selection), na_action)
  selection <- drop_unused_labels(complete$selection)
  frames <- complete$frames

  offset <- total_offset(frames)
  check_nonlinear_gaps(utility$nonlinear, frames$nonlinear, selection)
  correction <- sampling_correction(selection, frames, observed, utility$endogenous)
  if (!is.null(correction)) offset <- (offset %||% 0) + correction
  sorted <- order_rows(selection)
  if (observed$kind != "choice") {
    sorted <- sorted[order(selection$situation[sorted], -selection$outcome[sorted])]
  }
  period <- if (identical(kernel_of(request)$serial, "ar1")) read_periods(selection)

  learnt <- if (learns) learn_pieces(frames, selection$alternative) else list(frames = frames)
  strata <- read_strata(request, selection, observed, usable, idle)
  absent <- absent_labels(captured$used, selection)
  rows <- new_rows(
    observed$kind, roles, levels(selection$alternative),
    if (learns) read_reference(rows_of(request)$reference, selection, absent), captured$outcome,
    absent, max(tabulate(selection$situation)), strata$ratio
  )
  finish_reading(
    request, selection, learnt, rows, formula$constants, captured$data, idle, order = sorted,
    offset = offset, has_counts = observed$has_counts, period = period, strata = strata
  )
}

#' Drop the rows that are not on offer, and the situations that lack an outcome or a role; refuses
#' those whose outcome is not one answer
#' @param selection A selection, with its outcome.
#' @param observed List from `read_outcome()`.
#' @param na_action String, as for `drop_missing()`.
#' @noRd
drop_unsound_choices <- function(selection, observed, na_action) {
  roles <- selection$roles
  shared <- c(roles$weights, roles$cluster, roles$period)
  selection <- fill_roles(drop_unavailable(selection, na_action), shared)
  needed <- c(
    setNames(list(selection$outcome), observed$name),
    selection$data[c(roles$alternative, shared, roles$sampling)]
  )
  selection <- drop_missing(selection, needed, na_action, observed$name)
  if (!observed$has_counts) check_one_answer(selection, observed)
  selection
}
