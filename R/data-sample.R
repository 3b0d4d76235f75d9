# A sample is the rows still in use, in the user's order:
#   data, rows          their columns, and their positions in the user's data
#   situation           by row, a number from 1; situations are sorted by person
#   person              by situation, a number from 1
#   alternative, outcome   by row, once they are read
# Steps take rows away, and always say so.

#' The rows that belong to a situation, numbered
#' @param data Plain data frame of the columns in use.
#' @param roles List of column names by role.
#' @noRd
new_sample <- function(data, roles) {
  sample <- list(data = data, roles = roles, rows = seq_len(nrow(data)))
  ids <- id_columns(roles)
  unplaced <- which(has_missing(data[ids]))
  if (length(unplaced) > 0) {
    if (length(unplaced) == nrow(data)) {
      abort("data", "Every row has NA in ", enumerate(in_code(names_with_missing(data[ids]))), ".")
    }
    sample$rows <- sample$rows[-unplaced]
    sample$data <- take_rows(data, sample$rows)
  }
  sample$situation <- number_groups(sample$data[ids])
  first <- row_of_each(sample$situation)
  sample$person <- if (is.null(roles$person)) {
    seq_along(first)
  } else {
    number_groups(list(sample$data[[roles$person]][first]))
  }
  if (length(unplaced) > 0) account_for_unplaced(sample, data, unplaced) else sample
}

#' Say what became of rows without ids, or refuse them if they leave a situation incomplete
#' @param sample List from `new_sample()`.
#' @param data Plain data frame of all rows.
#' @param unplaced Integer vector: the rows without ids.
#' @noRd
account_for_unplaced <- function(sample, data, unplaced) {
  roles <- sample$roles
  lost <- take_rows(data, unplaced)
  empty <- Reduce(`&`, lapply(lost, function(column) rowSums(!is.na(as.matrix(column))) == 0))
  if (any(empty)) inform("Skipped ", count_of(sum(empty), "empty row"), ".")
  matters <- !empty & !read_available(list(data = lost, roles = roles)) %in% FALSE
  if (!any(matters)) {
    return(sample)
  }
  lost <- take_rows(lost, which(matters))
  columns <- enumerate(in_code(names_with_missing(lost[id_columns(roles)])))
  tasks <- take_rows(sample$data[roles$situation], row_of_each(sample$situation))
  sizes <- unique(tabulate(sample$situation))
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
  inform("Dropped ", count_of(count, unit_name(sample)), " with missing values in ", columns, ".")
  sample$dropped <- c(missing = count)
  keep_rows(sample, !sample$situation %in% owners)
}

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

#' Keep some rows, and number what is left
#' @param sample List from `new_sample()`.
#' @param keep Logical vector, by row.
#' @noRd
keep_rows <- function(sample, keep) {
  if (all(keep)) {
    return(sample)
  }
  kept <- which(keep)
  sample$data <- take_rows(sample$data, kept)
  for (field in intersect(c("rows", "situation", "alternative", "outcome"), names(sample))) {
    sample[[field]] <- take_elements(sample[[field]], kept)
  }
  remains <- tabulate(sample$situation, length(sample$person)) > 0
  sample$situation <- cumsum(remains)[sample$situation]
  sample$person <- number_groups(list(sample$person[remains]))
  sample
}

#' Drop the situations of some rows, whole, with a message
#' @param sample List from `new_sample()`.
#' @param rows Logical vector, by row.
#' @param cause String: a word under which they are counted.
#' @param why String: the end of the sentence "Dropped 3 situations ...".
#' @param cure String: a sentence for when nothing would be left.
#' @noRd
drop_situations <- function(sample, rows, cause, why, cure = "") {
  if (!any(rows)) {
    return(sample)
  }
  dropped <- tabulate(sample$situation[rows], length(sample$person)) > 0
  if (all(dropped)) {
    abort("data", "No ", unit_name(sample), " is left after dropping those ", why, ". ", cure)
  }
  inform("Dropped ", name_situations(sample, which(dropped)), " ", why, ".")
  sample$dropped[cause] <- sum(sample$dropped[cause], dropped, na.rm = TRUE)
  keep_rows(sample, !dropped[sample$situation])
}

#' Drop the situations that have NA in some columns
#' @param sample List from `new_sample()`.
#' @param columns Named list of vectors and matrices, by row.
#' @param na_action String: "na.omit", "na.exclude" or "na.fail".
#' @noRd
drop_missing <- function(sample, columns, na_action) {
  rows <- has_missing(columns)
  if (!any(rows)) {
    return(sample)
  }
  why <- paste("with missing values in", enumerate(in_code(names_with_missing(columns))))
  if (na_action == "na.fail") {
    abort(
      "data", "The data have ", name_situations(sample, sample$situation[rows]), " ", why,
      ". Fill them in, or use `na.action = na.omit`."
    )
  }
  empty <- unique(names(Filter(function(column) all(is.na(column)), columns)))
  drop_situations(
    sample, rows, "missing", why,
    if (length(empty) > 0) {
      paste0("No row has a value of ", enumerate(in_code(empty)), ".")
    } else if (any(names_with_missing(columns) %in% sample$outcome_name)) {
      "The outcome needs a value, such as 0, in the rows that were not chosen too."
    } else if (unit_name(sample) == "situation") {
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
#' @param sample List from `new_sample()`.
#' @param subset Logical or integer vector over the user's rows, or NULL.
#' @param rows Number of the user's rows.
#' @noRd
drop_outside_subset <- function(sample, subset, rows) {
  if (is.null(subset)) {
    return(sample)
  }
  positions <- is.numeric(subset) && !anyNA(subset) && all(abs(subset) <= rows) &&
    (all(subset > 0) || all(subset < 0)) && !anyDuplicated(subset)
  if (positions) subset <- seq_len(rows) %in% seq_len(rows)[subset]
  if (!is.logical(subset) || !length(subset) %in% c(1, rows)) {
    abort_value("subset", "TRUE or FALSE for each row, or distinct row numbers", subset)
  }
  outside <- !rep_len(subset, rows)[sample$rows] %in% TRUE
  drop_situations(
    sample, outside & !read_available(sample) %in% FALSE, "subset",
    paste0(if (unit_name(sample) == "situation") "with rows ", "outside `subset`"),
    if (unit_name(sample) == "situation") {
      "`subset` keeps or drops a situation whole; to remove an alternative, use `available`."
    }
  )
}

#' The rows that were dropped, apart from those that can be predicted all the same
#' @param sample List from `read_choices()`.
#' @param rows Number of the user's rows.
#' @noRd
omitted_rows <- function(sample, rows) {
  if (length(sample$rows) == rows) {
    return(integer())
  }
  kept <- logical(rows)
  kept[c(sample$rows, sample$idle_rows)] <- TRUE
  kept[sample$unavailable$row] <- kept[sample$unavailable$neighbour] %in% TRUE
  which(!kept)
}
