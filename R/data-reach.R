# Which other rows a term's value depends on, found by computing it on subsets of the fitted data.

#' Whether an expression reads columns that tell the situations, or the people, apart
#' @param unit String: "situation" or "person".
#' @inheritParams is_evidently_rowwise
#' @noRd
tells_apart <- function(expression, unit, fitted) {
  group <- unit_of_rows(unit, fitted)
  is_id <- function(column) {
    is.null(dim(column)) && identical(c(column), c(one_for_group(column, group)))
  }
  ids <- if (!is.null(group)) Filter(is_id, fitted$data[columns_in(expression, fitted)])
  length(ids) > 0 && max(group) < length(group) && max(number_groups(ids)) == max(group)
}

#' Each fitted row's number as a row, a situation or a person; NULL if there are none
#' @inheritParams tells_apart
#' @noRd
unit_of_rows <- function(unit, fitted) {
  selection <- fitted$selection
  switch(unit,
    row = seq_len(nrow(fitted$data)),
    situation = selection$situation,
    person = if (!is.null(selection$roles$person)) selection$person[selection$situation]
  )
}

#' Whether an expression's values need no rows but those of their own row, situation or person
#'
#' It is tried on subsets of the data, which hold each column's ends and its middle.
#' @param unit String: "row", "situation" or "person".
#' @inheritParams with_learnt_arguments
#' @noRd
keeps_to <- function(unit, expression, value, fitted) {
  if (unit != "row" && !tells_apart(expression, unit, fitted)) {
    return(FALSE)
  }
  data <- fitted$data[columns_in(expression, fitted)]
  group <- unit_of_rows(unit, fitted)
  spread <- unique(round(seq(1, nrow(data), length.out = 200)))
  marked <- lapply(Filter(is.atomic, data), function(column) {
    key <- sort_key(if (is.matrix(column)) column[, 1] else column)
    sorted <- spread[order(key[spread])]
    list(which.min(key), which.max(key), sorted[length(sorted) %/% 2 + 1], utils::head(sorted, 60))
  })
  for (picked in c(list(spread), unlist(marked, FALSE))) {
    rows <- if (unit == "row") rep(rev(picked), 2) else which(group %in% group[picked])
    some <- take_rows(data, rows)
    some[] <- lapply(some, function(column) if (is.factor(column)) droplevels(column) else column)
    if (!same_values(try_in(expression, some, fitted), take_elements(value, rows))) {
      return(FALSE)
    }
  }
  TRUE
}

#' Whether two columns hold the same labels, or the same numbers but for rounding
#' @param one,other Any objects.
#' @noRd
same_values <- function(one, other) {
  if (!is.atomic(one) || !is.atomic(other)) {
    return(identical(one, other))
  }
  flat <- function(column) if (is_text(column)) as.character(column) else as.vector(unclass(column))
  one <- flat(one)
  other <- flat(other)
  if (length(one) != length(other) || !is.double(one) || !is.double(other)) {
    return(length(one) == length(other) && identical(is.na(one), is.na(other)) &&
      all(one == other, na.rm = TRUE))
  }
  size <- max(abs(other[is.finite(other)]), 0)
  identical(is.na(one), is.na(other)) &&
    all(one == other | abs(one - other) <= 1e-9 * size, na.rm = TRUE)
}
