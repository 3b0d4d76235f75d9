# What the gaps of R/data-gaps.R do to a model's terms.

#' For each column that has gaps, their rows
#' @param rules List of rules.
#' @param selection A selection.
#' @noRd
gaps_by_column <- function(rules, selection) {
  columns <- vapply(rules, `[[`, "", "column")
  lapply(split(rules, columns), function(own) Reduce(`|`, lapply(own, gap_rows, selection)))
}

#' The rows in which an expression reads a gap; a single FALSE if it reads none
#' @param expression Language object.
#' @param gaps List from `gaps_by_column()`.
#' @noRd
reads_gap <- function(expression, gaps) {
  Reduce(`|`, gaps[intersect(variable_names(expression), names(gaps))], FALSE)
}

#' Columns that are NA only where something is missing that is no gap
#' @param columns Named list of vectors and matrices, by row.
#' @param expressions List: what each is computed from.
#' @inheritParams reads_gap
#' @noRd
without_gaps <- function(columns, expressions, gaps) {
  if (length(gaps) == 0) {
    return(columns)
  }
  Map(function(column, expression) {
    ifelse(has_missing(list(column)) & !reads_gap(expression, gaps), NA, TRUE)
  }, columns, expressions)
}

#' Whether some further columns of a selection's rows have no NA that is not a gap
#' @param data Data frame, by row of the selection.
#' @param terms List of the terms that read it.
#' @param selection A selection.
#' @noRd
is_complete_but_for_gaps <- function(data, terms, selection) {
  gaps <- gaps_by_column(gap_rules(terms), carry(selection, list(columns = data)))
  !any(has_missing(without_gaps(data, lapply(names(data), as.name), gaps)))
}

#' Terms in which those that cannot abide NA, as poly(x) and x / mean(x), have learnt without gaps
#'
#' Their positions are the attribute `settled`.
#' @param terms Terms, not yet learnt.
#' @param selection A selection.
#' @inheritParams reads_gap
#' @noRd
learn_around_gaps <- function(terms, selection, gaps) {
  variables <- formula_variables(terms)
  whole <- list(scope = environment(terms))
  for (index in which(vapply(variables, is.call, TRUE))) {
    is_gap <- reads_gap(variables[[index]], gaps)
    if (!any(is_gap)) next
    value <- try_in(variables[[index]], selection$data, whole)
    if (!is.null(value) && !all(is.na(value))) next
    rest <- keep_rows(selection, !is_gap)
    own <- stats::terms(as_one_sided(variables[[index]], terms))
    own <- attr(freeze_frame(piece_frame(own, rest$data), rest), "terms")
    predvars <- attr(terms, "predvars") %||% attr(terms, "variables")
    predvars[[index + 1]] <- attr(own, "predvars")[[2]]
    terms <- structure(terms, predvars = predvars, settled = c(attr(terms, "settled"), index))
  }
  terms
}

#' Tell of the terms that gaps leave NA, and refuse one that would lose more than its gap
#' @param columns Named list of vectors and matrices, by row: the frames' variables.
#' @param expressions List: what each is computed from.
#' @param rules List of rules.
#' @param selection A selection.
#' @noRd
note_gaps <- function(columns, expressions, rules, selection) {
  holed <- which(vapply(columns, anyNA, TRUE) & !duplicated(names(columns)))
  gaps <- gaps_by_column(rules, selection)
  for (index in holed) check_gap_sums(expressions[[index]], gaps, selection, names(columns)[index])
  rules <- Filter(function(rule) !rule$is_trait, rules)
  places <- vapply(rules, name_gap_rows, "", selection)
  for (place in unique(places)) {
    lacking <- vapply(rules[places == place], `[[`, "", "column")
    reads <- vapply(expressions[holed], function(own) any(all.vars(own) %in% lacking), TRUE)
    if (!any(reads)) next
    inform(
      enumerate(in_code(names(columns)[holed[reads]]), 12),
      if (sum(reads) == 1) " is" else " are", " missing in ", place, ", and so add",
      if (sum(reads) == 1) "s", " nothing to utility there."
    )
  }
}

#' Refuse a sum of which only one side has a gap: leaving it out would lose the other side too
#' @param selection A selection.
#' @param name String: the term.
#' @inheritParams reads_gap
#' @noRd
check_gap_sums <- function(expression, gaps, selection, name) {
  if (!is.call(expression) || !any(reads_gap(expression, gaps))) {
    return(invisible())
  }
  sides <- as.list(expression)[-1]
  if (deparse1(expression[[1]]) %in% c("+", "-") && length(sides) == 2) {
    columns <- lapply(sides, function(side) intersect(variable_names(side), names(selection$data)))
    rows <- lapply(sides, reads_gap, gaps)
    if (all(lengths(columns) > 0) && any(rows[[1]] != rows[[2]])) {
      columns <- unique(unlist(columns))
      abort(
        "data", in_code(name), " adds up ", enumerate(in_code(columns)),
        ", and some alternatives have no ", enumerate(in_code(intersect(columns, names(gaps)))),
        ", so they would lose the whole sum. Put 0 where it does not apply."
      )
    }
  }
  for (side in Filter(is.call, sides)) check_gap_sums(side, gaps, selection, name)
}

#' The same check for the term of `nonlinear`, whose frame has only its inputs
#' @param nonlinear List from `read_nonlinear()`, or NULL.
#' @param frame Its model frame.
#' @param selection A selection.
#' @noRd
check_nonlinear_gaps <- function(nonlinear, frame, selection) {
  if (anyNA(frame, recursive = TRUE)) {
    terms <- attr(frame, "terms")
    inputs <- setNames(formula_variables(terms), paste0(".input", seq_along(frame)))
    gaps <- gaps_by_column(gap_rules(list(terms)), selection)
    expression <- do.call(substitute, list(nonlinear$expression, inputs))
    check_gap_sums(expression, gaps, selection, "nonlinear")
  }
}

#' Numbers with 0 for NA
#' @param values Numeric vector or array.
#' @noRd
zero_missing <- function(values) {
  if (anyNA(values)) replace(values, is.na(values), 0) else values
}

#' For each of a piece's columns, the labels in none of whose rows it is known; NULL without gaps
#' @param piece List from `learn_piece()`.
#' @param frame Model frame.
#' @param labels Factor, by row.
#' @noRd
lacking_labels <- function(piece, frame, labels) {
  if (anyNA(frame, recursive = TRUE)) {
    lapply(term_columns(piece, frame)$values, function(values) {
      levels(labels)[tabulate(labels[!is.na(values)], nlevels(labels)) == 0]
    })
  }
}
