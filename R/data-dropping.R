# The reasons for which situations leave a selection. Each goes whole, and with a message.

#' Which rows have NA in any column; a single FALSE if none has
#' @param columns List of vectors and matrices.
#' @noRd
has_missing <- function(columns) {
  by_column <- lapply(Filter(anyNA, columns), function(column) {
    if (is.matrix(column)) rowSums(is.na(column)) > 0 else is.na(column)
  })
  Reduce(`|`, by_column, FALSE)
}

#' The names of the columns that have NA
#' @param columns Named list of vectors and matrices.
#' @noRd
names_with_missing <- function(columns) {
  unique(names(Filter(anyNA, columns)))
}

#' Drop the situations of some rows, whole, with a message
#' @param selection A selection.
#' @param rows Logical vector, by row.
#' @param cause String: a word under which they are counted.
#' @param why String: the end of the sentence "Dropped 3 situations ...".
#' @param cure String: a sentence for when nothing would be left.
#' @noRd
drop_situations <- function(selection, rows, cause, why, cure = "") {
  if (!any(rows)) {
    return(selection)
  }
  dropped <- count_marked(selection, rows) > 0
  if (all(dropped)) {
    abort("data", "No ", unit_name(selection), " is left after dropping those ", why, ". ", cure)
  }
  inform("Dropped ", name_situations(selection, which(dropped)), " ", why, ".")
  count <- sum(selection$dropped[cause], dropped, na.rm = TRUE)
  keep_rows(selection, !dropped[selection$situation], replace(selection$dropped, cause, count))
}

#' Drop the situations that have NA in some columns
#' @param selection A selection.
#' @param columns Named list of vectors and matrices, by row.
#' @param na_action String: "na.omit", "na.exclude" or "na.fail".
#' @param outcome_name String: which of the columns is the outcome, if one is.
#' @noRd
drop_missing <- function(selection, columns, na_action, outcome_name = NULL) {
  rows <- has_missing(columns)
  if (!any(rows)) {
    return(selection)
  }
  why <- paste("with missing values in", enumerate(in_code(names_with_missing(columns))))
  if (na_action == "na.fail") {
    abort(
      "data", "The data have ", name_situations(selection, selection$situation[rows]), " ", why,
      ". Fill them in, or use `na.action = na.omit`."
    )
  }
  empty <- unique(names(Filter(function(column) all(is.na(column)), columns)))
  drop_situations(
    selection, rows, "missing", why,
    if (length(empty) > 0) {
      paste0("No row has a value of ", enumerate(in_code(empty)), ".")
    } else if (any(names_with_missing(columns) %in% outcome_name)) {
      "The outcome needs a value, such as 0, in the rows that were not chosen too."
    } else if (unit_name(selection) == "situation") {
      "Put 0 where a variable does not apply to an alternative, or mark such rows with `available`."
    }
  )
}

#' The name of a way to treat missing values
#' @param na_action Function or string.
#' @noRd
read_na_action <- function(na_action) {
  known <- list(na.omit = stats::na.omit, na.exclude = stats::na.exclude, na.fail = stats::na.fail)
  if (is.function(na_action)) na_action <- names(Filter(function(f) identical(f, na_action), known))
  if (!is_string(na_action) || !na_action %in% names(known)) {
    abort("argument", "`na.action` must be na.omit, na.exclude or na.fail.")
  }
  na_action
}

#' Drop the situations that have an available row outside a subset
#' @param selection A selection.
#' @param subset Logical or integer vector over the user's rows, or NULL.
#' @param rows Number of the user's rows.
#' @noRd
drop_outside_subset <- function(selection, subset, rows) {
  if (is.null(subset)) {
    return(selection)
  }
  positions <- is.numeric(subset) && !anyNA(subset) && all(abs(subset) <= rows) &&
    (all(subset > 0) || all(subset < 0)) && !anyDuplicated(subset)
  if (positions) subset <- seq_len(rows) %in% seq_len(rows)[subset]
  if (!is.logical(subset) || !length(subset) %in% c(1, rows)) {
    abort_value("subset", "TRUE or FALSE for each row, or distinct row numbers", subset)
  }
  outside <- !rep_len(subset, rows)[selection$rows] %in% TRUE
  offered <- read_available(selection$data, selection$roles$available)
  drop_situations(
    selection, outside & !offered %in% FALSE, "subset",
    paste0(if (unit_name(selection) == "situation") "with rows ", "outside `subset`"),
    if (unit_name(selection) == "situation") {
      "`subset` keeps or drops a situation whole; to remove an alternative, use `available`."
    }
  )
}

#' Remove the rows that are not on offer; refuses one that was chosen
#' @inheritParams drop_missing
#' @noRd
drop_unavailable <- function(selection, na_action) {
  name <- selection$roles$available
  if (is.null(name)) {
    return(selection)
  }
  selection <- carry(selection, read_standing_offers(selection))
  selection <- drop_missing(selection, selection$data[name], na_action)
  offered <- read_available(selection$data, name)
  situation <- selection$situation
  refuse_situations(
    selection, situation[which(!offered & selection$outcome > 0)],
    paste0("The chosen row is unavailable, by ", in_code(name), ","),
    "Correct it, or remove those situations."
  )
  if (!any(offered)) abort("data", "By ", in_code(name), ", no row is available.")
  keep_rows(selection, offered, unavailable = list(
    row = selection$rows[!offered],
    neighbour = selection$rows[offered][match(situation[!offered], situation[offered])]
  ))
}

#' The `columns` by which an alternative whose availability is never stated is always on offer
#' @param selection A selection.
#' @noRd
read_standing_offers <- function(selection) {
  name <- selection$roles$available
  if (is.null(selection$alternative) || !anyNA(selection$data[[name]])) {
    return(NULL)
  }
  offered <- read_available(selection$data, name)
  labels <- if (!all(is.na(offered))) {
    kinds_without(is.na(offered), selection$alternative, selection)
  }
  if (length(labels) > 0) {
    inform(
      in_code(name), " is missing in every row of ", enumerate(in_quotes(labels)),
      ", which is taken to be available."
    )
    list(columns = setNames(list(offered | selection$alternative %in% labels), name))
  }
}

#' Drop the situations that cannot affect the likelihood
#' @param selection A selection, with its outcome.
#' @param has_counts Flag.
#' @noRd
drop_uninformative <- function(selection, has_counts) {
  single <- tabulate(selection$situation) == 1
  if (any(single)) {
    selection <- drop_situations(
      selection, single[selection$situation], "single", "with one alternative"
    )
  }
  if (!has_counts) {
    return(selection)
  }
  empty <- count_marked(selection, selection$outcome > 0) == 0
  drop_situations(selection, empty[selection$situation], "zero", "whose counts are all 0")
}

#' The rows that were dropped, apart from those that can be predicted all the same
#' @param selection A selection.
#' @param rows Number of the user's rows.
#' @param idle Integer vector: the positions of rows that are sound, but add nothing to the fit.
#' @noRd
omitted_rows <- function(selection, rows, idle = NULL) {
  if (length(selection$rows) == rows) {
    return(integer())
  }
  kept <- logical(rows)
  kept[c(selection$rows, idle)] <- TRUE
  kept[selection$unavailable$row] <- kept[selection$unavailable$neighbour] %in% TRUE
  which(!kept)
}

#' The rows that a selection once had, and has lost
#' @param rows Integer vector: its `rows` at that time.
#' @param selection A selection.
#' @noRd
rows_lost <- function(rows, selection) {
  if (length(rows) > length(selection$rows)) setdiff(rows, selection$rows)
}
