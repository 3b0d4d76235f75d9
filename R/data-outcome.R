#' Counts as the outcome
#'
#' On the left of a formula, says that a column holds how many times each alternative was chosen,
#' where all who chose faced the same situation. The estimates are those of the data with one
#' situation for each choice. The counts need not be whole, so shares give the same
#' estimates if their totals are equal. But the errors take each count as a number of choices, so
#' multiply shares by the number who chose.
#'
#' In a mixed logit the choices that a situation counts must all be one person's, and `person` must
#' say whose.
#'
#' @param n Numeric vector of counts, none negative.
#' @return `n`, marked as counts.
#' @examples
#' tickets <- data.frame(
#'   route = rep(1:3, each = 2), mode = c("bus", "rail"),
#'   fare = c(2, 3, 2, 5, 4, 3), sold = c(60, 55, 90, 30, 20, 80)
#' )
#' fit_logit(counts(sold) ~ fare, tickets, situation = "route", alternative = "mode")
#' @export
counts <- function(n) {
  if (!is.numeric(n) || any(n < 0 | is.infinite(n), na.rm = TRUE)) {
    abort(
      "data", in_code(deparse1(substitute(n))), " should hold counts: finite numbers, none ",
      "negative. It holds ", some_values(if (is.numeric(n)) n[n < 0 | is.infinite(n)] else n), "."
    )
  }
  structure(as.double(n), class = "optant_counts")
}

# These work in a formula even if the package is not attached.
outcome_markers <- c("counts", "ranked", "best_worst", "answers")

#' Which of `outcome_markers` made some values, or NULL
#' @param values Any object.
#' @noRd
marker_of <- function(values) {
  Find(function(marker) inherits(values, paste0("optant_", marker)), outcome_markers)
}

#' Where an outcome is evaluated
#'
#' @param outcome One-sided formula.
#' @noRd
outcome_scope <- function(outcome) {
  list2env(mget(outcome_markers, topenv()), parent = environment(outcome))
}

#' What was *observed* of some choices
#' @param selection A selection, with its alternatives.
#' @param formula Formula whose right side is the outcome.
#' @return A list of the `outcome`, by row: 0 or 1, a count, or a score that is higher for a better
#'   rank; its `name` and `kind`; whether it `has_counts`; and the positions of the rows that were
#'   `unasked` for a worst.
#' @noRd
read_outcome <- function(selection, formula) {
  name <- deparse1(formula[[2]])
  values <- evaluate_in_data(formula[[2]], selection$data, outcome_scope(formula))
  check_one_value_a_row(values, name)
  if (length(values) != nrow(selection$data)) {
    abort("data", "The outcome ", in_code(name), " must have one value for each row of the data.")
  }
  marker <- marker_of(values)
  has_counts <- identical(marker, "counts")
  if (has_counts) check_not_positions(values, name, selection)
  chosen <- if (!is.null(marker)) {
    values
  } else {
    repeated_label(values, selection) %||% as_yes_no(values) %||%
      leading_position(values, name, selection)
  }
  if (is.null(chosen)) {
    abort(
      "data", "The outcome ", in_code(name), " is not a choice: it holds ", some_values(values),
      ". It should mark the chosen row with TRUE, 1 or \"yes\" and the others with FALSE, 0 or ",
      "\"no\", or repeat the chosen label of `alternative` in each row of a situation. ",
      outcome_hint(values, name, selection)
    )
  }
  outcome <- as.double(chosen)
  unasked <- attr(values, "unasked")
  if (!is.null(unasked)) {
    # A worst that is NA in only some rows of its situation is missing.
    is_partial <- unasked & selection$situation %in% selection$situation[!unasked]
    outcome[is_partial] <- NA
    unasked <- selection$rows[unasked & !is_partial]
  }
  list(
    outcome = outcome, name = name, kind = if (is.null(marker) || has_counts) "choice" else marker,
    has_counts = has_counts, unasked = unasked
  )
}

#' Whether each row is the one that the outcome names; NULL if the outcome is not a label
#' @param values Atomic vector, by row.
#' @param selection A selection, with its alternatives.
#' @noRd
repeated_label <- function(values, selection) {
  if (is.null(selection$alternative) || is.logical(values)) {
    return(NULL)
  }
  varies <- function(values, group) any(values != one_for_group(values, group), na.rm = TRUE)
  # The first rows nearly always settle it.
  if (varies(utils::head(values, 100), utils::head(selection$situation, 100)) ||
    varies(values, selection$situation)) {
    return(NULL)
  }
  column <- selection$data[[selection$roles$alternative]]
  if (is.numeric(values) && is.numeric(column)) {
    chosen <- values == column
  } else {
    named <- as_labels(values)
    labels <- levels(selection$alternative)
    codes <- match(known_spelling(levels(named), labels), labels, nomatch = 0L)
    chosen <- codes[as.integer(named)] == as.integer(selection$alternative)
  }
  if (any(chosen, na.rm = TRUE)) chosen
}

#' Refuse ids that give each row a situation of its own
#' @param selection A selection.
#' @noRd
check_several_rows <- function(selection) {
  if (length(selection$person) == length(selection$rows)) {
    abort(
      "data", "By ", enumerate(in_code(id_columns(selection$roles))), ", every situation has one ",
      "row. `situation` should hold an id that the alternatives of one choice share. If the data ",
      "have one row for each choice, use long_choices() first."
    )
  }
}

#' Refuse situations whose outcome is not one answer
#' @param selection A selection, with its outcome.
#' @param observed List from `read_outcome()`.
#' @noRd
check_one_answer <- function(selection, observed) {
  UseMethod("check_one_answer", outcome_kinds[[observed$kind]])
}

#' @inheritParams check_one_answer
#' @export
#' @noRd
check_one_answer.outcome_choice <- function(selection, observed) {
  choices <- count_marked(selection, which(selection$outcome > 0))
  name <- in_code(observed$name)
  refuse_situations(
    selection, which(choices > 1), paste(name, "marks several choices"),
    merged_situations_hint(selection$roles)
  )
  refuse_situations(
    selection, which(choices == 0), paste(name, "marks no choice"),
    "Remove them, or add a row for choosing none of the alternatives."
  )
}
