# Choice sets that hold only a sample of the alternatives (Train 2009, section 3.7.1). The
# correction is an offset that belongs to the fitted sample alone, and so to no forecast.

#' A sample whose offset corrects for the sampling of its alternatives
#' @param sample List from `complete_frames()`.
#' @param request A request.
#' @noRd
correct_for_sampling <- function(sample, request) {
  name <- sample$roles$sampling
  if (is.null(name)) {
    note_sampling_offset(sample)
    return(sample)
  }
  problems <- c(
    "counts(): each choice needs a set that was drawn around it" = sample$has_counts,
    "a ranking: its correction is for one choice from each set" = !is.null(sample$ranking),
    "`endogenous`: the first stage would see too many chosen rows" = !is.null(utility_of(request)$endogenous)
  )
  if (any(problems)) {
    abort("unsupported", "`sampling` does not work with ", names(which(problems))[1], ".")
  }
  chance <- sample$data[[name]]
  wrong <- if (is.numeric(chance)) chance <= 0 | chance > 1 + 1e-9 else TRUE
  if (any(wrong)) {
    abort(
      "data", in_code(name), " should hold each row's probability of being sampled, above 0 and ",
      "up to 1. It holds ", some_values(chance[wrong]), "."
    )
  }
  if (all(chance[sample$outcome > 0] == 1) && mean(chance[sample$outcome == 0] < 1) > 0.5) {
    abort(
      "data", in_code(name), " is 1 in every chosen row, which would give the choice away. That ",
      "row needs the probability with which it would have been sampled, had another been chosen."
    )
  }
  sample$offset <- (sample$offset %||% 0) - log(as.vector(chance))
  sample
}

#' Point to `sampling` if an offset looks like its correction: minus the log of a probability
#' @param sample List from `complete_frames()`.
#' @noRd
note_sampling_offset <- function(sample) {
  frame <- sample$frames$generic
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
