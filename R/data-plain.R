# From whatever kind of table a user has to a plain data frame.

#' A plain data frame with the same columns
#' @param data Any object.
#' @param name String: the argument that holds it.
#' @param mentioned Character vector of the column names that the call uses.
#' @noRd
plain_data <- function(data, name = "data", mentioned = character()) {
  if (!is.data.frame(data)) abort_value(name, "a data frame", data)
  rows <- .row_names_info(data, 2L)
  columns <- lapply(seq_along(unclass(data)), function(index) .subset2(data, index))
  names(columns) <- attr(data, "names")
  if (rows == 0 || length(columns) == 0) abort("data", in_code(name), " is empty.")
  check_separator(names(columns))
  if (!names(columns)[1] %in% mentioned) names(columns)[1] <- without_order_mark(names(columns)[1])

  is_index <- vapply(columns, inherits, TRUE, "idx")
  for (index in columns[is_index]) {
    columns[names(index)] <- lapply(names(index), function(id) .subset2(index, id))
    is_index <- c(is_index, logical(length(columns) - length(is_index)))
  }
  # A data.table can be changed in place later, which would change a fit that shared its columns.
  if (inherits(data, "data.table")) columns <- lapply(columns, function(column) column[TRUE])
  as_frame(lapply(columns[!is_index], plain_column), rows)
}

#' Make a data frame without checking or copying
#' @param columns Named list.
#' @param rows Number of rows.
#' @noRd
as_frame <- function(columns, rows) {
  attr(columns, "row.names") <- .set_row_names(rows) # nolint: object_name_linter.
  class(columns) <- "data.frame"
  columns
}

#' Data with some columns set to a value. `[<-` would rename, and so hide, any repeated names.
#' @param data Plain data frame.
#' @param names Character vector.
#' @param value Atomic vector: one value, or one for each row.
#' @noRd
set_columns <- function(data, names, value) {
  as_frame(replace(unclass(data), names, list(rep_len(value, nrow(data)))), nrow(data))
}

#' Some rows of a plain data frame
#' @param data Data frame.
#' @param rows Integer vector.
#' @noRd
take_rows <- function(data, rows) {
  as_frame(lapply(data, take_elements, rows), length(rows))
}

#' Some rows of one column
#' @param column Vector, matrix or data frame.
#' @param rows Integer vector.
#' @noRd
take_elements <- function(column, rows) {
  if (length(dim(column)) == 2) {
    return(column[rows, , drop = FALSE])
  }
  taken <- column[rows]
  if (!is.null(value_labels(column))) attr(taken, "labels") <- value_labels(column)
  taken
}

#' A column without the classes of the package that read it
#' @param column Any column.
#' @noRd
plain_column <- function(column) {
  if (inherits(column, c("haven_labelled", "labelled")) && !is.factor(column)) {
    values <- as.vector(unclass(column))
    range <- attr(column, "na_range")
    if (!is.null(range)) values[values >= range[1] & values <= range[2]] <- NA
    values[values %in% attr(column, "na_values")] <- NA
    return(structure(values, labels = value_labels(column)))
  }
  if (inherits(column, "integer64")) {
    return(from_integer64(column))
  }
  if (inherits(column, "POSIXlt")) as.POSIXct(column) else column
}

#' Read bit64's integers, which hide in the bits of doubles
#' @param column An integer64 vector.
#' @noRd
from_integer64 <- function(column) {
  bytes <- writeBin(as.vector(unclass(column)), raw(), endian = "little")
  words <- readBin(bytes, "integer", 4 * length(column), 2, signed = FALSE, endian = "little")
  dim(words) <- c(4, length(column))
  high <- words[3, ] + 2^16 * (words[4, ] - 2^16 * (words[4, ] >= 2^15))
  low <- words[1, ] + 2^16 * words[2, ]
  high[high == -2^31] <- NA
  # Beyond 2^53 a double would merge neighbours; such numbers can only be ids.
  if (any(abs(high) >= 2^21, na.rm = TRUE)) as.character(column) else 2^32 * high + low
}

#' The labels that haven gave a column's values, or NULL
#' @param column Any column.
#' @noRd
value_labels <- function(column) {
  attr(column, "labels", exact = TRUE)
}

#' A column's values as a factor of their labels, where it has any
#' @param column Atomic vector.
#' @noRd
apply_value_labels <- function(column) {
  labels <- value_labels(column)
  if (is.null(names(labels))) {
    return(column)
  }
  values <- sort(unique(column), method = "radix")
  text <- names(labels)[match(values, labels)]
  factor(column, values, ifelse(is.na(text), as_text(values), text))
}

#' The id columns that a dfidx names
#' @param data Data frame.
#' @noRd
index_roles <- function(data) {
  index <- Find(function(column) inherits(column, "idx"), unclass(data))
  if (is.null(index)) {
    return(list())
  }
  first <- names(index)[attr(index, "ids") == 1]
  list(
    situation = first[1],
    alternative = names(index)[attr(index, "ids") == 2][1],
    person = if (length(first) > 1) first[2]
  )
}

#' Refuse a file that was read into one column
#' @param names Character vector of column names.
#' @noRd
check_separator <- function(names) {
  # read.csv() turns the separators in a name into dots.
  if (length(names) == 1 && grepl("[;\t,|]|[.].+[.]", to_utf8(names))) {
    abort(
      "data", "The data have one column, ", in_code(to_utf8(names)), ": the file was read with ",
      "the wrong separator. Use read.csv2() for semicolons, or read.delim() for tabs."
    )
  }
}

#' A name without a byte-order mark, in any of the forms that readers leave it
#' @param name String.
#' @noRd
without_order_mark <- function(name) {
  marks <- "^(\ufeff|\u00ef\u00bb\u00bf|\u00ef[.][.]|X[.]U[.]FEFF[.]|X[.][.][.]|<U[+]FEFF>)(.)"
  if (grepl(marks, to_utf8(name))) sub(marks, "\\2", to_utf8(name)) else name
}
