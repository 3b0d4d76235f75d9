# Numbering people and situations. Numbers follow the sorted ids, never the order of the rows.

#' Numbers that sort as an id should, whatever its type
#' @param id Atomic vector.
#' @noRd
sort_key <- function(id) {
  if (!is_text(id)) {
    return(as.vector(unclass(id)))
  }
  values <- if (is.factor(id)) levels(id) else unique(id)
  place <- order(natural_order(values))
  place[if (is.factor(id)) as.integer(id) else match(id, values)]
}

#' The order in which "p2" comes before "p10", in every locale
#' @param text Character vector.
#' @noRd
natural_order <- function(text) {
  order(numerals(text, "."), nchar(text, "bytes"), text, method = "radix")
}

#' Number the distinct combinations of some ids, from 1
#' @param ids List of atomic vectors without NA.
#' @noRd
number_groups <- function(ids) {
  keys <- unname(lapply(ids, sort_key))
  if (length(keys) == 1 && is_compact(keys[[1]])) {
    return(cumsum(tabulate(keys[[1]]) > 0)[keys[[1]]])
  }
  sorted <- do.call(order, c(keys, method = "radix"))
  count <- length(sorted)
  if (count < 2) {
    return(sorted)
  }
  later <- sorted[2:count]
  earlier <- sorted[1:(count - 1)]
  differs <- Reduce(`|`, lapply(keys, function(key) key[later] != key[earlier]))
  group <- integer(count)
  group[sorted] <- cumsum(c(TRUE, differs))
  group
}

#' Whether ids are small counting numbers, which need no sorting
#' @param key Atomic vector.
#' @noRd
is_compact <- function(key) {
  is.integer(key) && length(key) > 0 && isTRUE(min(key) > 0 && max(key) <= 2 * length(key))
}

#' One row of each group, in the groups' order
#' @param group Integer vector from `number_groups()`.
#' @noRd
row_of_each <- function(group) {
  rows <- integer(max(group, 0))
  rows[group] <- seq_along(group)
  rows
}

#' One row of each person, in their order
#' @param selection A selection.
#' @noRd
row_of_each_person <- function(selection) {
  row_of_each(selection$person[selection$situation])
}

#' How many of some rows each situation has
#' @param selection A selection.
#' @param rows Logical or integer vector.
#' @noRd
count_marked <- function(selection, rows) {
  tabulate(selection$situation[rows], length(selection$person))
}

#' Each row's place within its situation
#' @param situation Integer vector, by row.
#' @param order Integer vector: the rows by situation, and within each in the order that counts.
#' @noRd
place_in_situation <- function(situation, order) {
  replace(order, order, sequence(tabulate(situation)))
}

#' Find rows of ids among known ones, whatever their types
#' @param ids,known Data frames with the same columns.
#' @noRd
match_ids <- function(ids, known) {
  codes <- Map(function(new, old) {
    if (is.numeric(old) && is_text(new)) new <- numerals(new, ".")
    if (is.numeric(new) && is_text(old)) old <- numerals(old, ".")
    if (!is.numeric(new) || !is.numeric(old)) {
      new <- as_bare_text(new)
      old <- as_bare_text(old)
    }
    c(match(old, old), match(new, old, nomatch = 0L))
  }, ids, known)
  group <- number_groups(codes)
  match(group[-seq_len(nrow(known))], group[seq_len(nrow(known))])
}

#' The columns that identify a situation
#' @param roles List of column names by role.
#' @noRd
id_columns <- function(roles) {
  unique(c(roles$person, roles$situation))
}

# Where each row is a response, a column of this name numbers the rows, and is the situation's id.
row_id <- "(row)"

#' Data with the column `row_id`
#' @param data Plain data frame.
#' @noRd
with_row_ids <- function(data) {
  set_columns(data, row_id, seq_len(nrow(data)))
}

#' What messages call a selection's situations
#'
#' @param selection A selection.
#' @noRd
unit_name <- function(selection) {
  if (!is.null(selection$roles$market)) {
    return("market")
  }
  if (identical(selection$roles$situation, row_id)) "row" else "situation"
}

#' Count some situations, and show the ids of the first
#' @param selection A selection.
#' @param situations Integer vector of their numbers.
#' @noRd
name_situations <- function(selection, situations) {
  situations <- sort(unique(situations))
  if (unit_name(selection) == "row") {
    rows <- unique(selection$rows[selection$situation %in% situations])
    return(paste0(count_of(length(rows), "row"), " (", enumerate(rows), ")"))
  }
  rows <- match(utils::head(situations, 3), selection$situation)
  ids <- lapply(id_columns(selection$roles), function(name) {
    paste(name, "=", as_text(selection$data[[name]][rows]))
  })
  shown <- paste(do.call(paste, c(ids, sep = ", ")), collapse = "; ")
  paste0(
    count_of(length(situations), unit_name(selection)), " (", shown,
    if (length(situations) > 3) "; ...", ")"
  )
}

#' Refuse some situations, if there are any
#' @param selection A selection.
#' @param situations Integer vector of their numbers.
#' @param fault,cure Strings: what comes before "in 3 situations", and a sentence for after it.
#' @noRd
refuse_situations <- function(selection, situations, fault, cure) {
  if (length(situations) > 0) {
    abort("data", fault, " in ", name_situations(selection, situations), ". ", cure)
  }
}

#' In each row, the value that one row of its group has; so the values themselves, unless they vary
#' within a group
#' @param values Vector or matrix, by row.
#' @param group Integer vector of numbers from 1, by row.
#' @noRd
one_for_group <- function(values, group) {
  take_elements(values, row_of_each(group)[group])
}

#' The one value that a column has in each group of rows
#' @param values Atomic vector, by row.
#' @param name String: the column.
#' @param selection A selection.
#' @param by_person Logical: whether the groups are people, or else situations.
#' @param use String: what the column is used as.
#' @noRd
value_by_group <- function(values, name, selection, by_person, use) {
  group <- if (by_person) selection$person[selection$situation] else selection$situation
  differs <- values != one_for_group(values, group)
  if (any(differs)) {
    unit <- if (by_person) "person" else "situation"
    abort(
      "data", in_code(name), " varies within a ", unit, ", in ",
      name_situations(selection, selection$situation[differs]), ". As ", use,
      " it must have one value for each ", unit, "."
    )
  }
  values[row_of_each(group)]
}

#' The places of some people among the fit's; refuses one who is not there
#' @param ids,known Data frames with the same columns.
#' @noRd
find_people <- function(ids, known) {
  place <- match_ids(ids, known)
  if (anyNA(place)) {
    absent <- unique(
      do.call(paste, c(lapply(take_rows(ids, which(is.na(place))), as_text), sep = ":"))
    )
    abort(
      "data", "The fit has no choices of ", count_of(length(absent), "person", "people"), " (",
      enumerate(absent), "), so it cannot condition on them."
    )
  }
  place
}
