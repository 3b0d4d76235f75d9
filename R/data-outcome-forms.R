# Outcomes that are numbers but no marks: how other programs lay a choice out.

#' Each situation's number, if it has one whole number in a single row and 0 or blanks in the rest
#'
#' Gives its `row` and `value` by situation, NA where there is none; or NULL for any other outcome.
#' @param values Atomic vector, by row.
#' @param selection A selection.
#' @noRd
lone_numbers <- function(values, selection) {
  rows <- if (is.numeric(values)) which(values != 0)
  given <- unclass(values)[rows]
  is_lone <- any(given > 1) && all(given >= 1 & given == round(given)) &&
    !anyDuplicated(selection$situation[rows])
  if (is_lone) {
    row <- rows[match(seq_along(selection$person), selection$situation[rows])]
    list(row = row, value = given[match(row, rows)])
  }
}

#' Each row's `place` in its situation, as the rows come, and its `number`, if labels are numbers
#' @param selection A selection, with its alternatives.
#' @noRd
row_positions <- function(selection) {
  place <- place_in_situation(selection$situation, order(selection$situation))
  label <- selection$roles$alternative
  number <- if (!is.null(label)) spelt_numbers(selection$data[[label]])
  list(place = place, number = if (is.numeric(number) && !anyNA(number)) number)
}

#' Whether each row is chosen, if a situation's first row holds the chosen position; otherwise NULL
#'
#' This is the layout of package ChoiceModelR.
#' @param values Atomic vector, by row.
#' @param name String: the outcome.
#' @param selection A selection, with its alternatives.
#' @noRd
leading_position <- function(values, name, selection) {
  lone <- lone_numbers(values, selection)
  if (is.null(lone)) {
    return(NULL)
  }
  rows <- row_positions(selection)
  situation <- selection$situation
  leads <- function(position) {
    all(position >= position[lone$row][situation], na.rm = TRUE)
  }
  positions <- Filter(leads, Filter(Negate(is.null), rows))
  if (length(positions) == 0) {
    return(NULL)
  }
  readings <- lapply(positions, `==`, lone$value[situation])
  missed <- lapply(readings, function(chosen) {
    which(!is.na(lone$value) & tabulate(situation[which(chosen)], length(lone$value)) == 0)
  })
  layout <- paste0(
    in_code(name), " has the chosen position in each situation's first row"
  )
  if (all(lengths(missed) > 0)) {
    abort(
      "data", "It seems that ", layout, ", but there is no row at that position in ",
      name_situations(selection, missed[[which.min(lengths(missed))]]), ". If it stands for ",
      "choosing none, add a row for that to each situation. If the numbers are counts, write ",
      "counts(", name, ")."
    )
  }
  readings <- unique(lapply(readings[lengths(missed) == 0], as.vector))
  if (length(readings) > 1) {
    abort(
      "data", "It seems that ", layout, ", but the rows' order and ",
      in_code(selection$roles$alternative),
      " number them differently. Mark the chosen row with TRUE."
    )
  }
  inform("Read that ", layout, ", and 0 below.")
  # A situation of zeros has no choice, and one of blanks is missing.
  unanswered <- is.na(lone$value)[situation]
  replace(readings[[1]], unanswered, values[unanswered] != 0)
}

#' Warn of counts that look like ChoiceModelR's positions
#' @inheritParams leading_position
#' @noRd
check_not_positions <- function(values, name, selection) {
  lone <- if (length(selection$person) >= 10) lone_numbers(values, selection)
  if (!is.null(lone) && all(row_positions(selection)$place[lone$row] == 1, na.rm = TRUE)) {
    warn(
      "data", in_code(name), " counts choices only in each situation's first row. ",
      "If that row holds the chosen position, leave counts() out."
    )
  }
}

#' A sentence on what an outcome that is no choice may be
#' @inheritParams leading_position
#' @noRd
outcome_hint <- function(values, name, selection) {
  situation <- selection$situation
  is_whole <- is.numeric(values) && all(values == round(values), na.rm = TRUE)
  size <- tabulate(situation)[situation]
  is_position <- is_whole && all(values >= 0 & values <= size + 1, na.rm = TRUE)
  once <- Filter(
    function(value) all(tabulate(situation[values %in% value], max(situation)) == 1),
    if (length(unique(values)) == 2) sort(unique(values))
  )
  if (is_position && all(values == one_for_group(values, situation), na.rm = TRUE)) {
    "If it is the chosen position, give as `alternative` a column that numbers the rows alike."
  } else if (length(once) > 0) {
    shown <- if (is.numeric(values)) once[1] else in_quotes(once[1])
    paste0("If ", shown, " marks the chosen row, write ", name, " == ", shown, ".")
  } else if (is_position && !is.null(lone_numbers(values, selection))) {
    paste0(
      "If it is the chosen position, keep each situation's rows in their first order. ",
      "If it is a count, write counts(", name, ")."
    )
  } else if (is_position && !anyDuplicated(cbind(situation, values)[!is.na(values), ])) {
    paste0("For ranks, write ranked(", name, "); for counts, counts(", name, ").")
  } else {
    paste0("For counts, write counts(", name, ").")
  }
}
