# A *gap* is a value that could not be there: the car's headway, the price of buying nothing. It is
# told from a missing value by covering all the rows of one kind, and a term that it leaves NA adds
# nothing to utility. Terms keep the rules as their attribute `gaps`, so that a forecast reads
# a few rows as the fit read them all. A rule has:
#   column       where the gaps are
#   by, values   the column that says what kind a row is, and the kinds that lack a value; or
#   blank        the columns that are all NA in one row of each situation, which nothing else marks
#   is_trait     whether the column describes the situation, so that its other rows give the value

# Fewer rows than this can all be missing by chance.
least_gap_rows <- 5

#' Terms with the rules for the gaps in their columns
#' @param terms Named list of terms.
#' @param selection A selection, with its alternatives.
#' @noRd
with_gaps <- function(terms, selection) {
  variables <- lapply(terms, all.vars)
  data <- selection$data[intersect(unlist(variables), names(selection$data))]
  data <- Filter(function(column) is.atomic(column) && is.null(dim(column)), data)
  holed <- Filter(function(column) anyNA(column) && !all(is.na(column)), data)
  if (length(holed) == 0) {
    return(terms)
  }
  rules <- find_gaps(lapply(holed, is.na), row_kinds(data, selection), selection)
  traits <- unlist(variables[grepl("^(by_person|scale|membership|shift)", names(terms))])
  rules <- lapply(rules, function(rule) {
    c(rule, is_trait = rule$column %in% traits && is_shared(data[[rule$column]], selection))
  })
  Map(function(piece, own) {
    kept <- Filter(function(rule) rule$column %in% own, rules)
    structure(piece, gaps = if (length(kept) > 0) kept)
  }, terms, variables)
}

#' The factors that may say what kind a row is: its label, and then the model's own dummies
#' @param data Data frame of the model's variables.
#' @inheritParams with_gaps
#' @noRd
row_kinds <- function(data, selection) {
  is_marker <- function(column) {
    !anyNA(column) && (is_text(column) || !is.null(as_yes_no(column))) &&
      !is_shared(column, selection)
  }
  label <- selection$roles$alternative
  markers <- names(Filter(is_marker, data[setdiff(names(data), label)]))
  lapply(setNames(nm = c(label, markers)), kind_of_rows, selection)
}

#' One of those factors
#' @param name String: its column.
#' @inheritParams with_gaps
#' @noRd
kind_of_rows <- function(name, selection) {
  if (identical(name, selection$roles$alternative)) {
    return(selection$alternative)
  }
  column <- selection$data[[name]]
  as_labels(if (is.logical(column)) as.integer(column) else column)
}

#' The rules that some columns' NAs follow
#' @param absent Named list of logical vectors, by row: where each column is NA.
#' @param kinds Named list of factors, by row.
#' @inheritParams with_gaps
#' @noRd
find_gaps <- function(absent, kinds, selection) {
  rules <- list()
  for (column in names(absent)) {
    is_na <- absent[[column]]
    for (by in names(kinds)) {
      kind <- kinds[[by]]
      values <- kinds_without(is_na, kind, selection)
      values <- intersect(values, kind[absent[[column]]])
      if (length(values) == 0) next
      rules <- c(rules, list(list(column = column, by = by, values = values)))
      absent[[column]][kind %in% values] <- FALSE
    }
  }
  blank <- names(Filter(function(rows) all(count_marked(selection, rows) > 0), absent))
  count <- if (length(blank) > 0) count_marked(selection, Reduce(`&`, absent[blank]))
  if (length(count) >= least_gap_rows && mean(count == 1) > 0.5) {
    rules <- c(rules, lapply(blank, function(column) list(column = column, blank = blank)))
  }
  rules
}

#' The kinds that have enough rows, and NA in them all
#' @param is_na Logical vector, by row.
#' @param kind Factor, by row.
#' @inheritParams with_gaps
#' @noRd
kinds_without <- function(is_na, kind, selection) {
  rows <- tabulate(kind, nlevels(kind))
  is_enough <- rows >= min(least_gap_rows, length(selection$person))
  levels(kind)[is_enough & tabulate(kind[is_na], nlevels(kind)) == rows]
}

#' A column in which each row has a value that its situation has
#' @param column Atomic vector, by row.
#' @inheritParams with_gaps
#' @noRd
situation_values <- function(column, selection) {
  known <- which(!is.na(column))
  take_elements(column, known[match(selection$situation, selection$situation[known])])
}

#' Whether the rows of each situation that have a value agree on it
#' @inheritParams situation_values
#' @noRd
is_shared <- function(column, selection) {
  all(column == situation_values(column, selection), na.rm = TRUE)
}

#' Whether a column is a trait: the same for all the alternatives that have it, which are several
#' @inheritParams situation_values
#' @noRd
describes_situation <- function(column, selection) {
  # The first two rows settle it for most of an alternative's attributes.
  if (isTRUE(selection$situation[1] == selection$situation[2] && column[1] != column[2])) {
    return(FALSE)
  }
  if (!anyNA(column)) {
    return(all(column == one_for_group(column, selection$situation)))
  }
  is_shared(column, selection) && anyDuplicated(selection$situation[!is.na(column)]) > 0
}

#' The rules of some terms, each once
#' @param terms List of terms.
#' @noRd
gap_rules <- function(terms) {
  unique(as.list(do.call(c, unname(lapply(terms, attr, "gaps")))))
}

#' The rows in which a rule finds a gap
#' @param rule List.
#' @inheritParams with_gaps
#' @noRd
gap_rows <- function(rule, selection) {
  if (is.null(rule$by)) {
    rows <- Reduce(`&`, lapply(selection$data[rule$blank], is.na))
    return(rows & count_marked(selection, rows)[selection$situation] == 1)
  }
  is.na(selection$data[[rule$column]]) & kind_of_rows(rule$by, selection) %in% rule$values
}

#' The rows of a rule, in words
#' @param rule List.
#' @inheritParams with_gaps
#' @noRd
name_gap_rows <- function(rule, selection) {
  if (is.null(rule$by)) {
    return("one row of each situation")
  }
  if (identical(rule$by, selection$roles$alternative)) {
    return(paste("every row of", enumerate(in_quotes(rule$values))))
  }
  paste("every row whose", in_code(rule$by), "is", enumerate(in_quotes(rule$values)))
}

#' A selection whose traits have their situation's value in each gap
#' @param rules List of rules.
#' @param is_new Logical: whether the user has yet to hear of them.
#' @inheritParams with_gaps
#' @noRd
fill_traits <- function(selection, rules, is_new) {
  columns <- list()
  for (rule in Filter(function(rule) rule$is_trait, rules)) {
    column <- columns[[rule$column]] %||% selection$data[[rule$column]]
    rows <- gap_rows(rule, selection)
    columns[[rule$column]] <- replace(column, rows, situation_values(column, selection)[rows])
    if (!is_new) next
    inform(
      in_code(rule$column), " is missing in ", name_gap_rows(rule, selection),
      ", so it is taken from the situation's other rows."
    )
  }
  carry(selection, list(columns = columns))
}

#' A selection with weights, clusters and the like where an alternative's rows lacked them
#' @param columns Character vector.
#' @inheritParams with_gaps
#' @noRd
fill_roles <- function(selection, columns) {
  holed <- if (!is.null(selection$alternative)) Filter(anyNA, selection$data[unique(columns)])
  rules <- lapply(names(Filter(function(column) is.null(dim(column)), holed)), function(name) {
    values <- kinds_without(is.na(holed[[name]]), selection$alternative, selection)
    list(
      column = name, by = selection$roles$alternative, values = values,
      is_trait = length(values) %in% seq_len(nlevels(selection$alternative) - 1) &&
        is_shared(holed[[name]], selection)
    )
  })
  fill_traits(selection, rules, TRUE)
}

#' Fitted terms whose rules also cover the new alternatives that lack what a fitted one lacks
#' @param known Character vector: the fit's labels.
#' @inheritParams with_gaps
#' @noRd
with_new_gaps <- function(terms, selection, known) {
  for (rule in gap_rules(terms)) {
    if (is.null(rule$by) || !identical(rule$by, selection$roles$alternative)) next
    has_value <- selection$alternative[!is.na(selection$data[[rule$column]])]
    rule$values <- setdiff(selection$alternative, c(known, as.character(has_value)))
    if (length(rule$values) == 0) next
    inform(
      in_code(rule$column), " is missing in ", name_gap_rows(rule, selection),
      ", which is read as it was for the fitted alternatives without one."
    )
    terms[[1]] <- structure(terms[[1]], gaps = c(attr(terms[[1]], "gaps"), list(rule)))
  }
  terms
}

#' The fitted labels that have none of some columns, as an opt-out has none
#' @param model A model.
#' @param columns Character vector.
#' @noRd
labels_without <- function(model, columns) {
  rules <- gap_rules(lapply(utility_of(model)$pieces, `[[`, "terms"))
  rules <- Filter(function(rule) identical(rule$by, rows_of(model)$roles$alternative), rules)
  lacking <- setNames(lapply(rules, `[[`, "values"), vapply(rules, `[[`, "", "column"))
  if (length(columns) > 0) Reduce(intersect, lacking[columns], rows_of(model)$alternatives)
}

#' Refuse what was a gap in one worker's files, and is a missing value beside the others'
#' @param data Data frame: the joined digests.
#' @noRd
refuse_uneven_gaps <- function(data) {
  abort(
    "data", "Some files have NA in ", enumerate(in_code(names_with_missing(data))), " for all the ",
    "rows of an alternative, and others do not. Put 0 where it does not apply, or remove those ",
    "situations."
  )
}
