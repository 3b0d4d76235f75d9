# Choice sets that hold only a sample of the alternatives (Train 2009, section 3.7.1). The
# correction is an offset that belongs to the fitted sample alone, and so to no forecast.

#' The offset that corrects for the sampling of alternatives; NULL if they were not sampled
#' @param selection A selection, with its outcome.
#' @param frames List from `complete_frames()`.
#' @param observed List from `read_outcome()`.
#' @param endogenous Formula, or NULL.
#' @noRd
sampling_correction <- function(selection, frames, observed, endogenous) {
  name <- selection$roles$sampling
  if (is.null(name)) {
    note_sampling_offset(frames$generic)
    return(NULL)
  }
  problems <- c(
    "counts(): each choice needs a set that was drawn around it" = observed$has_counts,
    "a ranking: its correction is for one choice from each set" = observed$kind != "choice",
    "`endogenous`: the first stage would see too many chosen rows" = !is.null(endogenous)
  )
  if (any(problems)) {
    abort("unsupported", "`sampling` does not work with ", names(which(problems))[1], ".")
  }
  chance <- selection$data[[name]]
  wrong <- if (is.numeric(chance)) chance <= 0 | chance > 1 + 1e-9 else TRUE
  if (any(wrong)) {
    abort(
      "data", in_code(name), " should hold each row's probability of being sampled, above 0 and ",
      "up to 1. It holds ", some_values(chance[wrong]), "."
    )
  }
  is_chosen <- selection$outcome > 0
  if (all(chance[is_chosen] == 1) && mean(chance[!is_chosen] < 1) > 0.5) {
    abort(
      "data", in_code(name), " is 1 in every chosen row, which would give the choice away. That ",
      "row needs the probability with which it would have been sampled, had another been chosen."
    )
  }
  -log(as.vector(chance))
}

#' Point to `sampling` if an offset looks like its correction: minus the log of a probability
#' @param frame Model frame of the generic piece.
#' @noRd
note_sampling_offset <- function(frame) {
  for (place in attr(attr(frame, "terms"), "offset")) {
    term <- names(frame)[place]
    is_alike <- grepl("^offset[(](I[(])?(-(1 [*] )?log[(]|log[(][[:alnum:]._]+/)", term)
    if (is_alike && all(frame[[place]] >= 0, na.rm = TRUE)) {
      inform(
        in_code(term), " stays in forecasts. If it corrects for sampled alternatives, it should ",
        "not: give the column of probabilities to fit_logit() as `sampling` instead."
      )
    }
  }
}

#' Say that a forecast on the fitted data is for their sampled sets
#' @param model A model.
#' @noRd
note_sampled_sets <- function(model) {
  if (!is.null(rows_of(model)$roles$sampling)) {
    inform(
      "The fitted situations hold only samples of the alternatives, and these figures are for ",
      "choices among those. For a forecast, give the full sets as new data."
    )
  }
}
