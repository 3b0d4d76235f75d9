# A *selection* is the rows still in use while data are being read, in the user's order. Rows leave
# it through `keep_rows()`, and the steps that take them away always say so.

#' A selection
#' @param data Plain data frame of the columns in use.
#' @param roles List of column names by role.
#' @param situation Integer vector, by row: numbers from 1. Situations are sorted by person.
#' @param person Integer vector, by situation: numbers from 1.
#' @param rows Integer vector: the rows' positions in the user's data.
#' @param alternative Factor, by row; NULL until it is read, or if there are no labels.
#' @param outcome Numeric vector or matrix, by row; NULL until it is read.
#' @param dropped Numeric vector, named by cause: how many situations have gone.
#' @param unavailable List of the position of each `row` that has gone as it was not on offer, and
#'   that of a `neighbour` whose fate it shares: an available row of its situation.
#' @noRd
new_selection <- function(data, roles, situation, person = seq_len(max(situation)),
                          rows = seq_along(situation), alternative = NULL, outcome = NULL,
                          dropped = NULL, unavailable = NULL) {
  list(
    data = data, roles = roles, situation = situation, person = person, rows = rows,
    alternative = alternative, outcome = outcome, dropped = dropped, unavailable = unavailable
  )
}

#' Keep some rows, and number what is left
#' @param selection A selection.
#' @param keep Logical vector, by row.
#' @param dropped,unavailable As in `new_selection()`: the account of all that have gone.
#' @noRd
keep_rows <- function(selection, keep, dropped = selection$dropped,
                      unavailable = selection$unavailable) {
  if (all(keep)) {
    return(revise(selection, dropped = dropped, unavailable = unavailable))
  }
  kept <- which(keep)
  situation <- selection$situation[kept]
  remains <- tabulate(situation, length(selection$person)) > 0
  new_selection(
    take_rows(selection$data, kept), selection$roles, cumsum(remains)[situation],
    number_groups(list(selection$person[remains])), selection$rows[kept],
    selection$alternative[kept], take_elements(selection$outcome, kept), dropped, unavailable
  )
}

#' A selection that carries what was read from its rows, so that it is dropped with them
#' @param selection A selection.
#' @param read List with any of `alternative`, `outcome`, and mended `columns` of the data.
#' @noRd
carry <- function(selection, read) {
  for (name in names(read$columns)) selection$data[[name]] <- read$columns[[name]]
  revise(
    selection, alternative = read$alternative %||% selection$alternative,
    outcome = read$outcome %||% selection$outcome
  )
}

#' A selection whose situations, of one row each, are numbered in the order of some keys
#' @param selection A selection.
#' @param keys List of vectors, by row.
#' @noRd
sort_situations <- function(selection, keys) {
  selection$situation[do.call(order, c(keys, method = "radix"))] <- seq_along(selection$situation)
  selection
}

#' The selection of the rows that belong to a situation
#' @inheritParams new_selection
#' @noRd
select_rows <- function(data, roles) {
  ids <- id_columns(roles)
  unplaced <- which(has_missing(data[ids]))
  if (length(unplaced) > 0 && length(unplaced) == nrow(data)) {
    abort("data", "Every row has NA in ", enumerate(in_code(names_with_missing(data[ids]))), ".")
  }
  rows <- if (length(unplaced) > 0) seq_len(nrow(data))[-unplaced] else seq_len(nrow(data))
  placed <- if (length(unplaced) > 0) take_rows(data, rows) else data
  situation <- number_groups(placed[ids])
  first <- row_of_each(situation)
  person <- if (is.null(roles$person)) {
    seq_along(first)
  } else {
    number_groups(list(placed[[roles$person]][first]))
  }
  selection <- new_selection(placed, roles, situation, person, rows)
  if (length(unplaced) > 0) account_for_unplaced(selection, data, unplaced) else selection
}

#' Say what became of rows without ids, or refuse them if they leave a situation incomplete
#' @param selection A selection.
#' @param data Plain data frame of all rows.
#' @param unplaced Integer vector: the rows without ids.
#' @noRd
account_for_unplaced <- function(selection, data, unplaced) {
  roles <- selection$roles
  lost <- take_rows(data, unplaced)
  empty <- !is_filled(lost)
  if (any(empty)) inform("Skipped ", count_of(sum(empty), "empty row"), ".")
  matters <- !empty & !read_available(lost, roles$available) %in% FALSE
  if (!any(matters)) {
    return(selection)
  }
  lost <- take_rows(lost, which(matters))
  columns <- enumerate(in_code(names_with_missing(lost[id_columns(roles)])))
  tasks <- take_rows(selection$data[roles$situation], row_of_each(selection$situation))
  sizes <- unique(tabulate(selection$situation))
  # Dropping is safe if the rows' situations are known without the person, or if none lacks a row.
  known <- !any(has_missing(lost[roles$situation])) && !anyDuplicated(number_groups(tasks))
  if (!known && (length(sizes) > 1 || nrow(lost) %% sizes != 0)) {
    abort(
      "data", columns, " is missing in ", count_of(nrow(lost), "row"), " (",
      enumerate(unplaced[matters]), "), so some situation may be incomplete. ",
      "Fill in the ids, or remove those situations whole."
    )
  }
  owners <- if (known) match_ids(lost[roles$situation], tasks)
  count <- if (known) max(number_groups(lost[roles$situation])) else nrow(lost) / sizes
  inform(
    "Dropped ", count_of(count, unit_name(selection)), " with missing values in ", columns, "."
  )
  keep_rows(selection, !selection$situation %in% owners, c(missing = count))
}
