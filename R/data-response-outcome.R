# Reading the left side of a response's formula.

most_categories <- 200

#' What was *observed* of some responses
#'
#' @param data Plain data frame.
#' @param formula One-sided formula of the outcome.
#' @param kind String: the kind of response.
#' @return A list of the `outcome`, a matrix whose columns are each outcome's category by number, or
#'   successes and failures, or `answers()`; its `name` and `kind`; whether it `has_counts`; each
#'   outcome's `categories`; and an empty copy of each ordered outcome that was `given` as a factor.
#' @noRd
read_response_outcome <- function(data, formula, kind) {
  name <- deparse1(formula[[2]])
  values <- lapply(bound_outcomes(formula[[2]]), evaluate_in_data, data, outcome_scope(formula))
  if (any(vapply(values, NROW, 1) != nrow(data))) {
    abort("data", "The outcome ", in_code(name), " must have a value for each row.")
  }
  marker <- marker_of(values[[1]])
  is_answers <- identical(marker, "answers")
  if (is_answers && kind != "valuation") abort("unsupported", "answers() needs fit_valuation().")
  if (!is.null(marker) && !is_answers) {
    abort("unsupported", marker, "() needs a row for each alternative, and so fit_logit().")
  }
  if (kind == "binary" && is.matrix(values[[1]])) values <- unlist(lapply(values, asplit, 2), FALSE)
  has_counts <- kind == "binary" && length(values) > 1
  read <- if (is_answers) {
    list(outcome = unclass(values[[1]]), categories = list(c("no", "yes")))
  } else if (kind == "valuation" || has_counts) {
    list(outcome = read_trials(values, name), categories = list(c("failure", "success")))
  } else {
    check_named(values, "cbind()", "cbind(first = y1, second = y2)")
    factors <- Map(if (kind == "binary") read_binary else read_ordered, values, names(values))
    list(
      outcome = do.call(cbind, lapply(unname(factors), as.integer)),
      categories = lapply(factors, levels),
      given = if (kind == "ordered") lapply(Filter(is.factor, values), `[`, 0)
    )
  }
  c(read, list(name = name, kind = kind, has_counts = has_counts))
}

#' Successes and failures, as a matrix
#'
#' @param values List of columns.
#' @param name String: the outcome.
#' @noRd
read_trials <- function(values, name) {
  is_count <- function(column) {
    (is.numeric(column) || is.logical(column)) &&
      !any(column < 0 | is.infinite(column), na.rm = TRUE)
  }
  if (length(values) != 2 || !all(vapply(values, is_count, TRUE))) {
    abort(
      "data", "The outcome ", in_code(name), " should be cbind(successes, failures): two columns ",
      "of finite numbers, none negative."
    )
  }
  cbind(as.double(values[[1]]), as.double(values[[2]]))
}

#' A binary outcome, as a factor whose second level is the success
#'
#' @param column Any vector.
#' @param name String: the outcome.
#' @noRd
read_binary <- function(column, name) {
  check_one_value_a_row(column, name)
  success <- as_yes_no(column)
  if (!is.null(success)) {
    return(structure(success + 1L, levels = c("no", "yes"), class = "factor"))
  }
  labelled <- apply_value_labels(column)
  if (is.factor(labelled) && nlevels(labelled) > 2) labelled <- drop_unused_levels(labelled)
  if (!is.factor(labelled) || nlevels(labelled) != 2) {
    abort(
      "data", "The outcome ", in_code(name), " is not binary: it holds ", some_values(column),
      ". It should be TRUE and FALSE, 1 and 0, yes and no, or a factor whose second level is the ",
      "success. For proportions, write cbind(successes, failures)."
    )
  }
  labelled
}

#' An ordered outcome, as a factor
#'
#' @inheritParams read_binary
#' @noRd
read_ordered <- function(column, name) {
  check_one_value_a_row(column, name)
  if (is_text(column)) column <- in_numeric_order(column)
  if (is.character(column)) {
    abort(
      "data", "The outcome ", in_code(name), " is text (", some_values(column), "), so its order ",
      "would be a guess. Make it a factor with its levels in order, or a number."
    )
  }
  size <- if (is.factor(column)) sum(tabulate(column) > 0) else length(unique(column))
  is_measured <- is.numeric(column) && size > 20 && any(column != round(column), na.rm = TRUE)
  if (size > most_categories || is_measured || (is.numeric(column) && any(is.infinite(column)))) {
    abort(
      "data", "The outcome ", in_code(name), " looks like a measurement: it has ",
      count_of(size, "value"), ", such as ", some_values(column), ". It should hold up to ",
      most_categories, " ordered categories. Group its values with cut()."
    )
  }
  if (is.factor(column)) column else as_labels(column)
}

#' Text, or a factor that was sorted as text, as a factor in the order of the numbers that it spells
#'
#' Any other order of a factor's levels is one that the user chose.
#' @param column Character vector or factor.
#' @noRd
in_numeric_order <- function(column) {
  if (is.character(column) && is.numeric(spelt_numbers(column))) {
    return(spelt_numbers(column))
  }
  labels <- levels(column) %||% levels(as_labels(column))
  numbers <- leading_numbers(labels)
  is_astray <- !is.null(numbers) && is_alphabetical(labels) &&
    (is.character(column) || is.unsorted(numbers))
  if (is_astray) factor(column, labels[order(numbers)]) else column
}

#' Tell of ordered outcomes whose order is not their factor's, or may not be the one that is meant
#'
#' @param observed List from `read_response_outcome()`.
#' @noRd
note_order <- function(observed) {
  for (name in names(observed$given)) {
    given <- observed$given[[name]]
    used <- observed$categories[[name]]
    shown <- paste(c(utils::head(used, 12), if (length(used) > 12) "..."), collapse = " < ")
    numbers <- numerals(used)
    if (!identical(used, levels(given))) {
      inform("The levels of ", in_code(name), " were sorted as text. Its order is ", shown, ".")
    } else if (is_alphabetical(used) && anyNA(numbers) && is.unsorted(numbers, na.rm = TRUE)) {
      abort(
        "data", "The levels of ", in_code(name), " were sorted as text, and are not all numbers: ",
        shown, ". Give factor() the `levels` in order, without any that mean no answer."
      )
    } else if (is.ordered(given) || length(used) < 3) {
      next
    } else if (!anyNA(numbers) && is.unsorted(numbers) && is.unsorted(-numbers)) {
      warn(
        "data", "The levels of ", in_code(name), " are numbers out of order: ", shown,
        ". Convert it to numbers, or to an ordered() factor if that order is meant."
      )
    } else if (is.null(leading_numbers(used)) && is_alphabetical(used) && any(nchar(used) > 1)) {
      inform(
        "The levels of ", in_code(name), " are in alphabetical order: ", shown,
        ". If that is not their own, give factor() the `levels` in order."
      )
    }
  }
}

#' Drop the responses that have no answer; one to a question that only some were asked may be absent
#'
#' @param selection A selection, with its outcome.
#' @param observed List from `read_response_outcome()`.
#' @param na_action String, as for `drop_missing()`.
#' @noRd
drop_unanswered <- function(selection, observed, na_action) {
  kind <- observed$kind
  outcome <- selection$outcome
  needed <- if (kind == "valuation") outcome[, 1:2, drop = FALSE] else outcome
  if (kind == "ordered" && anyNA(outcome) && na_action != "na.fail") {
    needed <- ifelse(rowSums(!is.na(outcome)) > 0, TRUE, NA)
  }
  name <- observed$name
  selection <- drop_missing(selection, setNames(list(needed), name), na_action, name)
  partial <- has_missing(list(selection$outcome))
  if (any(partial)) {
    inform(
      "Kept ", name_situations(selection, selection$situation[partial]),
      if (kind == "valuation") {
        " without a follow-up bid or its answer. The first answer counts."
      } else {
        " with only some of the outcomes. Those that are there count."
      }
    )
  }
  selection
}

#' What was observed in some rows, less the categories that none of them falls in; refuses an
#' outcome that never varies
#'
#' @param outcome Matrix: those rows of the outcome.
#' @param observed List from `read_response_outcome()`.
#' @noRd
drop_empty_categories <- function(outcome, observed) {
  kept <- observed$categories
  for (index in seq_along(kept)) {
    categories <- kept[[index]]
    name <- in_code(names(kept)[index] %||% observed$name)
    used <- if (observed$kind == "valuation") {
      0:1 %in% outcome[, c(FALSE, TRUE)]
    } else if (observed$has_counts) {
      rev(colSums(outcome) > 0)
    } else {
      tabulate(outcome[, index], length(categories)) > 0
    }
    if (!any(used)) abort("data", "The outcome ", name, " is NA in every row that is used.")
    if (sum(used) < 2) {
      abort(
        "identification", "The outcome ", name, " is ", in_quotes(categories[used]),
        " in every row that is used, so there is nothing to explain. It needs two values or more."
      )
    }
    if (all(used)) next
    inform(
      "Dropped ", count_of(sum(!used), "empty category", "empty categories"), " of ", name, ": ",
      enumerate(in_quotes(categories[!used])), "."
    )
    outcome[, index] <- cumsum(used)[outcome[, index]]
    kept[[index]] <- categories[used]
  }
  replace(observed, c("outcome", "categories"), list(outcome, kept))
}
