# Data with one row a response: binary, ordered and valuation. Each row is a situation. The rows'
# `response` has:
#   categories  a named list with each outcome's categories, in order
#   is_grouped  whether the outcome counts successes and failures
#   answers, is_log     in a valuation: the number of bids, and whether their log is modelled

#' @inheritParams read_fitted
#' @export
#' @noRd
read_fitted.outcome_response <- function(request, ...) {
  kind <- rows_of(request)$kind
  is_log <- isTRUE(rows_of(request)$is_log)
  na_action <- request$na_action
  by_person <- request$mixing$by_person
  formula <- split_response_formula(request)
  captured <- capture_formulas(formula, request)

  selection <- select_single_rows(captured$used, request)
  roles <- selection$roles
  observed <- read_response_outcome(selection$data, captured$outcome, kind)
  note_order(observed)
  selection <- drop_unanswered(carry(selection, observed), observed, na_action)
  selection <- drop_missing(selection, selection$data[c(roles$weights, roles$cluster)], na_action)
  if (kind == "valuation") selection <- carry(selection, read_answers(selection, is_log))
  usable <- selection$rows
  is_empty <- if (observed$has_counts) rowSums(selection$outcome) == 0
  selection <- drop_situations(selection, is_empty, "zero", "whose counts are 0")
  selection <- drop_weightless(selection, by_person)
  idle <- rows_lost(usable, selection)
  complete <- complete_frames(selection, captured$terms, na_action)
  selection <- complete$selection

  offset <- total_offset(complete$frames)
  if (request$estimator$control$max_iterations > 0) {
    observed <- drop_empty_categories(selection$outcome, observed)
    selection <- carry(selection, observed)
  }
  categories <- observed$categories
  learnt <- learn_pieces(complete$frames)
  if (has_random_tastes(request) || length(categories) > 1) {
    selection <- number_by_content(selection, learnt$values, offset, by_person)
  }
  strata <- read_strata(request, selection, observed)
  rows <- new_rows(
    kind, roles, category_labels(categories), outcome = captured$outcome, largest_set = 1,
    population = strata$ratio, response = list(
      categories = categories, is_grouped = observed$has_counts,
      answers = if (kind == "valuation") max(count_bids(selection$outcome)), is_log = is_log
    )
  )
  finish_reading(
    request, selection, learnt, rows, formula$constants, captured$data, idle,
    order = row_of_each(selection$situation), offset = offset, has_counts = observed$has_counts,
    strata = strata
  )
}

#' As `split_formula()`, with one piece; a valuation's first bid is another
#'
#' @param request A request.
#' @noRd
split_response_formula <- function(request) {
  formula <- utility_of(request)$formula
  endogenous <- utility_of(request)$endogenous
  rows <- rows_of(request)
  if (!identical(formula_shape(formula), c(1L, 1L))) {
    abort("argument", "`formula` must be a formula with an outcome and one part: outcome ~ terms.")
  }
  formula <- stats::formula(formula)
  outcome <- formula[-3]
  elsewhere <- c(unlist(request$roles), all.vars(outcome), instrument_columns(endogenous))
  terms <- dotted_terms(formula[-2], setdiff(names(request$data), elsewhere))
  is_ordered <- rows$kind == "ordered"
  has_intercept <- attr(terms, "intercept") == 1
  if (is_ordered && !has_intercept) {
    abort("argument", "The thresholds take the place of an intercept. Remove the 0 or -1.")
  }
  attr(terms, "ones") <- if (is_ordered) any(
    startsWith(as.character(names(request$mixing$random)), "(Intercept)")
  ) else has_intercept

  several <- is_ordered && length(bound_outcomes(outcome[[2]])) > 1
  if (several && !is.null(endogenous)) {
    abort(
      "unsupported", "`endogenous` needs one coefficient for its control, and several outcomes ",
      "would each have their own. Fit them one at a time."
    )
  }
  pieces <- setNames(list(terms), if (several) "by_person" else "generic")
  if (rows$kind == "valuation") pieces$bid <- bid_terms(outcome, rows$is_log)
  list(outcome = outcome, pieces = pieces, constants = has_intercept && !several)
}

#' The arguments of cbind(), or else the expression alone, as a named list
#'
#' cbind() itself would turn factors into their codes.
#'
#' @param expression The left side of a formula.
#' @noRd
bound_outcomes <- function(expression) {
  is_bound <- is.call(expression) && identical(expression[[1]], quote(cbind))
  bound <- if (is_bound) as.list(expression)[-1] else list(expression)
  given <- names(bound) %||% character(length(bound))
  setNames(bound, ifelse(nzchar(given), given, vapply(bound, deparse1, "")))
}

#' One label for each category of each outcome
#'
#' @param categories Named list of character vectors.
#' @noRd
category_labels <- function(categories) {
  if (length(categories) == 1) {
    return(categories[[1]])
  }
  paste0(unlist(categories), ":", rep(names(categories), lengths(categories)))
}

#' Number the responses by what they hold, so that draws do not follow the order of the rows
#'
#' @param selection A selection, with its outcome.
#' @param values,offset,by_person As in `new_sample()`.
#' @noRd
number_by_content <- function(selection, values, offset, by_person) {
  roles <- selection$roles
  keys <- c(
    asplit(selection$outcome, 2), unlist(values, FALSE), if (!is.null(offset)) list(offset),
    selection$data[c(roles$weights, roles$person)]
  )
  is_panel <- !is.null(roles$person) && (by_person || !anyDuplicated(selection$person))
  person <- if (is_panel) list(selection$person[selection$situation])
  sort_situations(selection, c(person, lapply(unname(keys), sort_key)))
}
