# Terms that use other rows in a way that no formula can freeze, such as rank(cost). The fit keeps
# their values, and a forecast gets those or a refusal. Their `predvars` then hold a *keyword* in
# place of a function. The keywords and their arguments belong to the format of stored fits.

#' Stored code with a function in place of each keyword
#' @param code Language object, or NULL.
#' @noRd
runnable <- function(code) {
  keywords <- list("(fitted values)" = recall_values, "(whole people)" = within_people)
  do.call(substitute, list(code, keywords))
}

#' A call that gives an expression's fitted values again
#' @param expression Language object.
#' @param value Its value in the fitted rows.
#' @param fitted Environment, as `freeze_frame()` makes it.
#' @noRd
remember_values <- function(expression, value, fitted) {
  keys <- lapply(columns_in(expression, fitted), as.name)
  is_by_group <- function(keys) {
    groups <- lapply(keys, try_in, fitted$data, fitted)
    all(lengths(groups) == NROW(value)) && !any(vapply(groups, anyNA, TRUE)) &&
      same_values(value, one_for_group(value, number_groups(groups)))
  }
  grouping <- if (identical(called_function(expression, fitted), stats::ave)) {
    as.list(match.call(stats::ave, expression, expand.dots = FALSE)$...)
  }
  is_summary <- length(grouping) > 0 && is_by_group(grouping)
  if (is_summary) keys <- grouping
  memory <- list(term = deparse1(expression), is_lookup = is_summary || is_by_group(keys))

  person <- fitted$selection$roles$person
  is_own <- isTRUE(person %in% all.vars(expression)) &&
    keeps_to("person", expression, value, fitted)
  if (is_own) {
    fitted$is_across <- TRUE
    number <- unit_of_rows("person", fitted)
    memory$people <- take_rows(fitted$data[person], row_of_each(number))
    memory$rows <- tabulate(number)
    if (!is_summary) {
      return(as.call(list(quote(`(whole people)`), memory, as.name(person), expression)))
    }
  }
  known <- lapply(keys, try_in, fitted$data, fitted)
  rows <- if (memory$is_lookup) row_of_each(number_groups(known)) else seq_len(NROW(value))
  memory$keys <- take_rows(setNames(known, vapply(keys, deparse1, "")), rows)
  memory$values <- take_elements(value, rows)
  as.call(c(
    list(quote(`(fitted values)`), memory, as.call(c(quote(list), keys))),
    if (is_own) list(as.name(person), expression)
  ))
}

#' A term's fitted values, for the rows of new data
#' @param memory List from `remember_values()`.
#' @param keys List of vectors, by row: what the values are found by.
#' @param person Vector of ids, by row, if the term needs only a person's own rows.
#' @param afresh The term as the new data give it, for people who were not fitted.
#' @noRd
recall_values <- function(memory, keys, person = NULL, afresh = NULL) {
  place <- if (memory$is_lookup) {
    match_ids(keys, memory$keys)
  } else if (all(mapply(same_values, keys, memory$keys))) {
    seq_len(nrow(memory$keys))
  } else {
    rep(NA_integer_, NROW(keys[[1]]))
  }
  values <- take_elements(memory$values, place)
  is_new <- if (is.null(person)) FALSE else is.na(match_ids(list(person), memory$people))
  if (any(is_new)) values[is_new] <- afresh[is_new]
  if (any(is.na(place) & !is_new & !has_missing(keys))) {
    abort(
      "unsupported", in_code(memory$term), " depends on the other rows of the fitted data, so it ",
      "has no value for other values of ", enumerate(in_code(names(memory$keys))),
      ". Compute it as a column, in the data and in each scenario, and fit with that."
    )
  }
  values
}

#' A term that reads a person's other situations, as a lag does, if the new data have them all
#' @param person Vector of ids, by row.
#' @param afresh The term as the new data give it.
#' @inheritParams recall_values
#' @noRd
within_people <- function(memory, person, afresh) {
  rows <- tabulate(match_ids(list(person), memory$people), length(memory$rows))
  short <- which(rows > 0 & rows < memory$rows)
  if (length(short) > 0) {
    abort(
      "unsupported", in_code(memory$term), " depends on all of a person's rows, and some are ",
      "absent for ", names(memory$people), " = ", enumerate(as_text(memory$people[[1]][short])),
      ". Give them all, or compute the term as a column and fit with that."
    )
  }
  afresh
}
