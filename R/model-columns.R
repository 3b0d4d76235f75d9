# The columns of utility. They come in *groups*: the generic ones, and then a group for each
# variable whose coefficient depends on the alternative.

#' Rows for the table of columns
#' @param name Character vector.
#' @param term,variable,alternative Character vectors, recycled.
#' @param distribution String: a row of `distributions`.
#' @param hidden Logical vector, recycled: whether the coefficient's mean is 0, and kept from view.
#' @noRd
column_table <- function(name, term, variable, alternative = NA, distribution = "none",
                         hidden = FALSE) {
  fields <- list(
    name = name, term = term, variable = variable, alternative = alternative,
    distribution = distribution
  )
  fields <- lapply(fields, function(field) as.character(rep_len(field, length(name))))
  as_frame(c(fields, list(hidden = rep_len(hidden, length(name)))), length(name))
}

#' A group of columns
#' @param columns Data frame from `column_table()`.
#' @param source Whole number: its variable's place among the pieces' columns, or 0 for ones.
#' @param place Integer vector, by alternative: a row of `columns`, or NA.
#' @param sign Number: 1, or -1 if the coefficients are subtracted.
#' @noRd
column_group <- function(columns, source = NULL, place = NULL, sign = 1) {
  list(columns = columns, source = source, place = place, sign = sign)
}

#' The groups of a utility's columns, the generic ones first
#' @param reading A reading.
#' @param request A request.
#' @noRd
column_groups <- function(reading, request) {
  UseMethod("column_groups", outcome_kind(request))
}

#' Generic columns, constants, and those of parts 2 and 3 of the formula
#' @inheritParams column_groups
#' @export
#' @noRd
column_groups.outcome <- function(reading, request) {
  generic <- reading$pieces$generic
  person <- reading$pieces$by_person
  own <- reading$pieces$by_alternative
  labels <- reading$rows$alternatives
  check_column_count(
    reading$pieces, reading$constants, labels, indexed_obstacle(request, reading$rows$kind)
  )
  variables <- c("(Intercept)", person$columns, own$columns)
  terms <- c("(Intercept)", person$term, own$term)
  specific <- lapply(setdiff(seq_along(variables), if (!reading$constants) 1), function(index) {
    lacking <- c(person$lacking, own$lacking)[[variables[index]]]
    has_column <- (labels != reading$rows$reference | index > 1 + length(person$columns)) &
      !labels %in% lacking
    if (any(has_column)) {
      names <- paste0(variables[index], ":", labels[has_column])
      column_group(
        column_table(names, terms[index], variables[index], labels[has_column]),
        if (index == 1) 0 else length(generic$columns) + index - 1,
        ifelse(has_column, cumsum(has_column), NA)
      )
    }
  })
  c(
    list(column_group(column_table(generic$columns, generic$term, generic$columns))),
    Filter(Negate(is.null), specific)
  )
}

#' The table of all columns
#' @param groups List of the results of `column_group()`.
#' @noRd
all_columns <- function(groups) {
  join_tables(lapply(groups, `[[`, "columns"))
}

#' Which columns are constants of alternatives
#' @param columns Data frame from `all_columns()`.
#' @noRd
is_constant_column <- function(columns) {
  columns$term == "(Intercept)" & !is.na(columns$alternative)
}

#' Data frames with the same columns, one after another; much faster than `rbind()`
#' @param tables List of data frames, the first of which is not NULL.
#' @noRd
join_tables <- function(tables) {
  fields <- lapply(setNames(nm = names(tables[[1]])), function(name) {
    unlist(lapply(tables, .subset2, name), use.names = FALSE)
  })
  as_frame(fields, length(fields[[1]]))
}

#' For each group but the generic one, its `source`, its `sign`, and each alternative's `column`
#' @inheritParams all_columns
#' @noRd
specific_terms <- function(groups) {
  before <- cumsum(vapply(groups, function(group) nrow(group$columns), 1L))
  Map(function(group, before) {
    list(
      source = as.integer(group$source), sign = group$sign,
      column = as.integer(group$place + before)
    )
  }, groups[-1], before[-length(groups)])
}

#' The columns that a term or coefficient name covers
#' @param name String.
#' @param columns Data frame from `column_table()`.
#' @param where String: the argument that holds the name.
#' @noRd
find_columns <- function(name, columns, where) {
  bare <- function(text) gsub("`", "", text, fixed = TRUE)
  for (field in columns[c("term", "variable", "name")]) {
    found <- which(bare(field) == bare(name))
    if (length(found) > 0) {
      return(found)
    }
  }
  abort_unknown(name, unique(c(columns$term, columns$name)), where, "a term of the formula")
}
