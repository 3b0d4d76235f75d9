# A *sample* is the rows that a model is fitted to or predicts, with all that was read from them.
# Every variant of a sample is made here.

#' A sample. It has the fields of its selection, so whatever only looks at one takes a sample too.
#' @param selection A selection: the rows.
#' @param order Integer vector: the rows as the core takes them, by situation.
#' @param frames Named list: each piece's model frame.
#' @param values Named list: each piece's columns, as a named list of numeric vectors by row.
#' @param offset Numeric vector, by row: what is added to utility.
#' @param by_person Flag: whether a person's situations are one unit of the likelihood. If not, each
#'   situation is a `person` of its own, and only `people_count` tells how many the data had.
#' @param has_counts Flag: whether the outcome counts choices, or successes and failures.
#' @param period Numeric vector, by situation: its time, for errors that fade.
#' @param cell Numeric vector, by situation: a decision's state, action and period, as one number.
#' @param strata List from `read_strata()`, if the sample is choice-based.
#' @param first_stage List: the `regression` of `learn_first_stage()`.
#' @param weight Numeric vector, by situation: its weight in a forecast.
#' @noRd
new_sample <- function(selection, order, frames = NULL, values = NULL,
                       offset = total_offset(frames), by_person = TRUE, has_counts = FALSE,
                       period = NULL, cell = NULL, strata = NULL, first_stage = NULL,
                       weight = NULL) {
  person <- selection$person
  c(revise(selection, person = if (by_person) person else seq_along(person)), list(
    order = order, frames = frames, values = values, offset = offset,
    people_count = if (!is.null(selection$roles$person)) max(person), has_counts = has_counts,
    period = period, cell = cell, strata = strata, first_stage = first_stage, weight = weight
  ))
}

#' A sample whose situations have other weights in a forecast
#' @param sample A sample.
#' @param weight Numeric vector, by situation.
#' @noRd
with_weight <- function(sample, weight) {
  revise(sample, weight = weight)
}

#' A sample in which something else was observed
#' @param sample A sample.
#' @param outcome Numeric vector or matrix, by row.
#' @noRd
with_outcome <- function(sample, outcome) {
  revise(sample, outcome = outcome)
}

#' A sample whose rows have other labels
#' @param sample A sample.
#' @param alternative Factor, by row.
#' @noRd
with_labels <- function(sample, alternative) {
  revise(sample, alternative = alternative)
}

#' A sample whose situations fall in other periods
#' @param sample A sample.
#' @param period Numeric vector, by situation.
#' @noRd
with_periods <- function(sample, period) {
  revise(sample, period = period)
}

#' A sample whose situations belong to other people
#' @param sample A sample.
#' @param person Integer vector, by situation; it never falls.
#' @noRd
with_people <- function(sample, person) {
  revise(sample, person = person)
}

#' A sample in which other columns have some roles
#' @param sample A sample.
#' @param ... Names of columns, by role.
#' @noRd
with_roles <- function(sample, ...) {
  sample$roles[names(list(...))] <- list(...)
  sample
}

#' A sample with some columns of its data replaced or added; what is made from them stays as it is
#' @param sample A sample.
#' @param columns Named list of vectors, by row.
#' @noRd
with_variables <- function(sample, columns) {
  sample$data[names(columns)] <- columns
  sample
}

#' A sample with some columns of one piece replaced, added or removed
#' @param sample A sample.
#' @param piece String.
#' @param columns List of numeric vectors, by row; or NULL to remove them.
#' @param places Character or integer vector: which columns.
#' @noRd
with_values <- function(sample, piece, columns, places = names(columns)) {
  sample$values[[piece]][places] <- columns
  sample
}

#' A sample with other columns of utility
#' @param sample A sample.
#' @param values,frames,offset As in `new_sample()`.
#' @noRd
with_columns <- function(sample, values = sample$values, frames = sample$frames,
                         offset = sample$offset) {
  revise(sample, values = values, frames = frames, offset = offset)
}

#' A sample of some rows, which may repeat, in situations and people that are numbered anew
#' @param sample A sample.
#' @param rows Integer vector, in the order in which the core is to take them.
#' @param situation Integer vector, by new row.
#' @param person Integer vector, by new situation.
#' @noRd
regroup_rows <- function(sample, rows, situation, person) {
  take_situations <- function(values) {
    if (!is.null(values)) values[sample$situation[rows[row_of_each(situation)]]]
  }
  take_frame <- function(frame) structure(take_rows(frame, rows), terms = attr(frame, "terms"))
  strata <- sample$strata
  revise(
    sample, data = take_rows(sample$data, rows), situation = situation, person = person,
    rows = sample$rows[rows], alternative = sample$alternative[rows],
    outcome = take_elements(sample$outcome, rows), order = seq_along(rows),
    frames = lapply(sample$frames, take_frame), values = lapply(sample$values, take_values, rows),
    offset = sample$offset[rows], first_stage = NULL,
    period = take_situations(sample$period), cell = take_situations(sample$cell),
    weight = take_situations(sample$weight),
    strata = if (!is.null(strata)) revise(strata, label = take_situations(strata$label))
  )
}

#' A sample with only some of its rows
#' @param sample A sample.
#' @param keep Logical vector, by row.
#' @noRd
keep_prepared_rows <- function(sample, keep) {
  kept <- which(keep)
  situation <- sample$situation[kept]
  remains <- tabulate(situation, length(sample$person)) > 0
  person <- number_groups(list(sample$person[remains]))
  sample <- regroup_rows(sample, kept, cumsum(remains)[situation], person)
  revise(sample, order = order_rows(sample))
}

#' A sample with only what its likelihood needs, and the ids for messages
#' @param sample A sample.
#' @noRd
bare_sample <- function(sample) {
  revise(
    sample, data = sample$data[intersect(id_columns(sample$roles), names(sample$data))],
    frames = sample$frames[intersect("nonlinear", names(sample$frames))], unavailable = NULL,
    strata = NULL
  )
}

#' A bare sample of some people
#' @param sample A sample.
#' @param people Integer vector of consecutive numbers.
#' @noRd
take_people <- function(sample, people) {
  situations <- which(sample$person >= people[1] & sample$person <= people[length(people)])
  in_order <- sample$situation[sample$order]
  rows <- sample$order[in_order >= situations[1] & in_order <= situations[length(situations)]]
  regroup_rows(
    bare_sample(sample), rows, sample$situation[rows] - situations[1] + 1L,
    sample$person[situations] - people[1] + 1L
  )
}

#' A sample in which each row is repeated under each of some labels
#' @param sample A sample.
#' @param labels Character vector.
#' @noRd
repeat_for_labels <- function(sample, labels) {
  size <- length(labels)
  check_memory(
    8 * size * length(sample$rows) * (6 + ncol(sample$data) + 2 * sum(lengths(sample$values))),
    "These predictions", "Ask for fewer rows at a time."
  )
  rows <- rep(seq_along(sample$rows), each = size)
  sample <- with_labels(
    regroup_rows(sample, rows, sample$situation[rows], sample$person),
    structure(rep_len(seq_len(size), length(rows)), levels = labels, class = "factor")
  )
  revise(sample, order = order_rows(sample))
}
