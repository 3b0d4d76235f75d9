# Dividing the situations of a forecast into segments.

#' Refuse a `by` or `weights` that are not names of columns
#' @param by,weights Any objects.
#' @noRd
check_segments <- function(by, weights) {
  if (!is.null(by) && (!is.character(by) || anyNA(by))) abort_value("by", "names of columns", by)
  if (!is.null(weights) && !is_string(weights)) {
    abort_value("weights", "the name of a column", weights)
  }
}

#' A table for each segment of some situations, one after another
#' @param fit A fit.
#' @param newdata Data frame, or `NULL`.
#' @param by Character vector of columns, or `NULL`.
#' @param table_of Function of a segment's data.
#' @noRd
by_segment <- function(fit, newdata, by, table_of) {
  if (length(by) == 0) {
    return(table_of(newdata))
  }
  data <- scenario_data(fit, newdata)
  sample <- read_scenario(fit, newdata, also = by)
  segment <- number_segments(sample$data[by])
  value_by_group(segment, toString(by), sample, FALSE, "a segment")
  saying_once(for_segments(sample$data[by], seq_along(segment), function(rows) {
    table_of(take_rows(data, unique(sample$rows[rows])))
  }))
}

#' Number the segments that some columns make
#' @param columns Data frame, perhaps without columns.
#' @noRd
number_segments <- function(columns) {
  for (name in names(columns)) check_one_value_a_row(columns[[name]], name)
  codes <- lapply(columns, function(column) {
    labels <- as_labels(column)
    as.integer(if (anyNA(labels)) addNA(labels) else labels)
  })
  if (length(codes) > 0) number_groups(codes) else rep(1L, nrow(columns))
}

#' A table for each segment of some rows, one after another
#' @param columns Data frame of the columns that make the segments; perhaps none, or `NULL`.
#' @param rows Integer vector: the rows to divide.
#' @param table_of Function of a segment's rows.
#' @noRd
for_segments <- function(columns, rows, table_of) {
  if (length(columns) == 0) {
    return(table_of(rows))
  }
  segments <- split(rows, number_segments(columns)[rows])
  tables <- lapply_counting(segments, unit = "segment", function(own) {
    table <- table_of(own)
    cbind(take_rows(columns, rep(own[1], nrow(table))), table)
  })
  do.call(rbind, unname(tables))
}

#' The segments' labels, with some more for each of them
#' @param segments Data frame.
#' @param labels List of vectors of one length.
#' @noRd
label_segments <- function(segments, labels) {
  c(
    take_rows(segments, rep(seq_len(nrow(segments)), each = length(labels[[1]]))),
    lapply(labels, rep, nrow(segments))
  )
}
