# A *sample* is the rows that a model is fitted to or predicts, with all that was read from them.
# Every variant of a sample is made here.

#' A sample whose situations have other weights in a forecast
#' @param sample A sample.
#' @param weight Numeric vector, by situation.
#' @noRd
with_weight <- function(sample, weight) {
  replace(sample, "weight", list(weight))
}

#' A sample in which something else was observed
#' @param sample A sample.
#' @param outcome Numeric vector or matrix, by row.
#' @noRd
with_outcome <- function(sample, outcome) {
  sample$outcome <- outcome
  if (is.null(sample$log_ways)) sample else count_responses(sample)
}

#' A sample whose rows have other labels
#' @param sample A sample.
#' @param alternative Factor, by row.
#' @noRd
with_labels <- function(sample, alternative) {
  replace(sample, "alternative", list(alternative))
}

#' A sample whose people take other draws
#' @param sample A sample.
#' @param stream Integer vector, by person, from 0.
#' @noRd
with_streams <- function(sample, stream) {
  replace(sample, "stream", list(stream))
}

#' A sample whose situations fall in other periods
#' @param sample A sample.
#' @param period Numeric vector, by situation.
#' @noRd
with_periods <- function(sample, period) {
  replace(sample, "period", list(period))
}

#' A sample in which each situation is a person
#' @param sample A sample.
#' @noRd
situations_as_people <- function(sample) {
  replace(sample, "person", list(seq_along(sample$person)))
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
#' @param values,frames,offset,aside As in a sample.
#' @noRd
with_columns <- function(sample, values = sample$values, frames = sample$frames,
                         offset = sample$offset, aside = sample$aside) {
  replace(sample, c("values", "frames", "offset", "aside"), list(values, frames, offset, aside))
}

#' Keep some rows of a sample whose columns are already made
#' @param sample List from `read_choices()` or `read_scenario()`.
#' @param keep Logical vector, by row.
#' @noRd
keep_prepared_rows <- function(sample, keep) {
  kept <- which(keep)
  remains <- tabulate(sample$situation[kept], length(sample$person)) > 0
  sample <- take_prepared_columns(sample, kept)
  sample$weight <- sample[["weight"]][remains]
  sample <- keep_rows(sample, keep)
  sample$order <- order_rows(sample)
  sample
}

#' A sample with some rows of its values, frames and offset
#'
#' @param sample List with `values`.
#' @param rows Integer vector.
#' @noRd
take_prepared_columns <- function(sample, rows) {
  sample$values <- lapply(sample$values, lapply, `[`, rows)
  sample$frames <- lapply(
    sample$frames, function(frame) structure(take_rows(frame, rows), terms = attr(frame, "terms"))
  )
  sample$offset <- sample$offset[rows]
  sample
}
