# Durations, dates and time stamps enter a model as bare numbers, whose meaning is in their class.

#' Whether a column holds durations, dates or time stamps
#' @param column Any object.
#' @noRd
is_time <- function(column) {
  inherits(column, c("difftime", "Date", "POSIXct"))
}

#' A column of new data in the class, units and time zone that it was fitted in
#' @param column Vector.
#' @param prototype Vector without elements: the fitted column's kind.
#' @param name String.
#' @noRd
conform_time <- function(column, prototype, name) {
  kind <- function(value) {
    kinds <- c(difftime = "a duration", Date = "a date", POSIXct = "a time stamp")
    kinds[inherits(value, names(kinds), TRUE) > 0]
  }
  if (!identical(kind(column), kind(prototype))) {
    abort(
      "data", in_code(name), " was ", kind(prototype), " (", class(prototype)[1],
      ") in the fitted data, and is ", class(column)[1], " in the new data. Convert it."
    )
  }
  if (inherits(column, "difftime")) {
    return(as.difftime(as.double(column, units = units(prototype)), units = units(prototype)))
  }
  if (inherits(column, "POSIXct")) attr(column, "tzone") <- attr(prototype, "tzone")
  column
}

#' Each situation's period, for errors that fade with time
#' @param selection A selection.
#' @noRd
read_periods <- function(selection) {
  name <- selection$roles$period %||% selection$roles$situation
  values <- selection$data[[name[1]]]
  if (length(name) > 1 || is_text(values) || !all(is.finite(values))) {
    abort(
      "data", "serial = \"ar1\" needs each situation's time as a finite number or a date, which ",
      enumerate(in_code(name)), " does not give. Name such a column in `period`."
    )
  }
  period <- value_by_group(as.double(values), name, selection, FALSE, "the period")
  refuse_situations(
    selection, which(duplicated(number_groups(list(selection$person, period)))),
    paste("A person has the same", in_code(name), "twice,"),
    "Each of a person's situations needs its own period."
  )
  period
}
