# The columns that say what a row is: its situation, alternative, person, and so on.

role_names <- c(
  "situation", "alternative", "person", "available", "weights", "cluster", "period", "market",
  "product", "firm", "state", "sampling"
)

#' Check the arguments that name columns
#' @param roles List of column names by role; NULL where a role is not used.
#' @param data Plain data frame.
#' @param needs_situation Logical.
#' @noRd
check_roles <- function(roles, data, needs_situation = TRUE) {
  if (is.null(roles$situation) && needs_situation) {
    abort(
      "argument", "`situation` must name the column that identifies a choice situation. ",
      "If the data have one row for each situation, use long_choices() first."
    )
  }
  for (role in names(Filter(Negate(is.null), roles))) {
    columns <- roles[[role]]
    several <- role == "situation" && is.character(columns) && length(columns) %in% 2:ncol(data)
    if (!is_string(columns) && !several) abort_value(role, "the name of a column", columns)
    check_known(columns, names(data), in_code(role), "a column of the data", "data")
    for (column in columns) check_one_value_a_row(data[[column]], column)
  }
  roles
}

#' Refuse a list or matrix where a plain column is needed
#' @param column Any column.
#' @param name String.
#' @noRd
check_one_value_a_row <- function(column, name) {
  if (!is.atomic(column) || NCOL(column) != 1 || is.complex(column) || is.raw(column)) {
    abort("data", in_code(name), " must hold one number or label in each row.")
  }
}

#' The columns that a model uses, with clean text
#' @param data Plain data frame.
#' @param names Character vector.
#' @noRd
used_columns <- function(data, names) {
  twice <- intersect(names, names(data)[duplicated(names(data))])
  if (length(twice) > 0) {
    abort("data", "The data have two columns named ", in_code(twice[1]), ". Rename or remove one.")
  }
  columns <- lapply(unclass(data)[unique(names)], clean_text)
  as_frame(Map(merge_padded, columns, names(columns)), nrow(data))
}

#' Read yes and no in any usual form; NULL if the column holds anything else
#' @param column Atomic vector.
#' @noRd
as_yes_no <- function(column) {
  if (is.logical(column)) {
    return(as.vector(column))
  }
  if (is.numeric(column) && all(column == 0 | column == 1, na.rm = TRUE)) {
    return(as.vector(column == 1))
  }
  column <- apply_value_labels(column)
  if (!is_text(column)) {
    return(NULL)
  }
  values <- unique(column)
  words <- tolower(trim(as_text(values)))
  answer <- rep(c(TRUE, FALSE), each = 5)[
    match(words, c("yes", "y", "true", "t", "1", "no", "n", "false", "f", "0"))
  ]
  if (any(is.na(answer) & !is.na(words))) NULL else answer[match(column, values)]
}

#' Whether each row is on offer: TRUE, FALSE or NA
#' @param data Data frame.
#' @param name String: the column that says so; or NULL if all are.
#' @noRd
read_available <- function(data, name) {
  if (is.null(name)) {
    return(TRUE)
  }
  as_yes_no(data[[name]]) %||% abort(
    "data", in_code(name),
    " says what is available, so it should hold 0 and 1, or TRUE and FALSE. ",
    "It holds ", some_values(data[[name]]), "."
  )
}

#' The first few distinct values of a column, for a message
#' @param column Atomic vector.
#' @noRd
some_values <- function(column) {
  values <- unique(column[!is.na(column)])
  enumerate(if (is.numeric(values)) as.character(signif(values, 6)) else in_quotes(values), 4)
}

#' Whether each row has a value in some column
#' @param columns List of vectors and matrices.
#' @noRd
is_filled <- function(columns) {
  Reduce(`|`, lapply(columns, function(column) rowSums(!is.na(as.matrix(column))) > 0))
}

#' The rows of a table beside the data that are not empty; refuses one that lacks a key
#' @param table Data frame.
#' @param keys Character vector: the columns that say what a row is about.
#' @param name String: the table's argument.
#' @noRd
filled_rows <- function(table, keys, name) {
  table <- lapply(table, clean_text)
  if (!any(has_missing(table[keys]))) {
    return(seq_along(table[[keys[1]]]))
  }
  filled <- is_filled(table)
  for (key in keys) {
    lacking <- which(filled & is.na(table[[key]]))
    if (length(lacking) == 0) next
    abort(
      "data", in_code(name), " has NA in ", in_code(key), ", in ", count_of(length(lacking), "row"),
      " (", enumerate(lacking), "). Fill it in."
    )
  }
  inform("Skipped ", count_of(sum(!filled), "empty row"), " of ", in_code(name), ".")
  which(filled)
}

#' Refuse the terms by which package survival names situations and clusters
#' @param formula Any object.
#' @param has_situations Logical: whether the model has a row for each alternative.
#' @noRd
check_no_id_terms <- function(formula, has_situations) {
  summands <- function(side) {
    operator <- if (is.call(side)) deparse1(side[[1]]) else ""
    switch(operator,
      "|" = summands(side[[2]]),
      "+" = do.call(c, lapply(as.list(side)[-1], summands)),
      "-" = if (length(side) == 3) summands(side[[2]]),
      list(side)
    )
  }
  terms <- if (inherits(formula, "formula")) summands(formula[[length(formula)]])
  for (term in Filter(is.call, terms)) {
    special <- sub("^survival:::?", "", deparse1(term[[1]]))
    start <- paste(in_code(deparse1(term)), "in the formula")
    columns <- deparse1(all.vars(term))
    if (special == "cluster") {
      abort("argument", start, " would be a variable. Remove it, and give cluster = ", columns, ".")
    } else if (special == "strata" && has_situations) {
      abort(
        "argument", start, " is how clogit() names the choice situations. Remove it, and give ",
        "situation = ", columns, "."
      )
    } else if (special == "strata") {
      warn(
        "model", start, " gives each stratum a coefficient. For a conditional logit, use ",
        "fit_logit() with situation = ", columns, "."
      )
    }
  }
}
