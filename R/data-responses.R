# Data with one row a response: binary, ordered and valuation. Each row is a situation. The layout's
# `response` has:
#   kind        "binary", "ordered" or "valuation"
#   outcomes    a named list with each outcome's categories, in order
#   is_grouped  whether the outcome counts successes and failures
#   answers, is_log     in a valuation: the number of bids, and whether their log is modelled

#' Whether a request, layout or model has one row a response
#'
#' @param model List.
#' @noRd
is_response <- function(model) {
  inherits(outcome_kind(model), "outcome_response")
}

#' Whether a model is of answers to bids
#'
#' @param model A model.
#' @noRd
is_valuation <- function(model) {
  identical(rows_of(model)$response$kind, "valuation")
}

#' As `read_choices()`, for responses
#'
#' @param request A request.
#' @noRd
read_responses <- function(request) {
  formula <- split_response_formula(request)
  controls <- control_names(read_endogenous(utility_of(request)$endogenous)$variables)
  if (length(controls) > 0) {
    request$data <- with_blank_controls(request$data, controls)
    formula$pieces$generic <- with_control_terms(formula$pieces$generic, controls)
  }
  terms <- c(formula$pieces, extra_terms(request))
  captured <- capture_variables(c(list(outcome = formula$outcome), terms), request$data)
  outcome <- captured$formulas$outcome
  roles <- c(request$roles, situation = row_id)
  data <- used_columns(captured$data, c(unlist(request$roles), captured$variables))
  data[[row_id]] <- seq_len(nrow(data))

  sample <- drop_outside_subset(new_sample(data, roles), request$subset, nrow(data))
  sample <- read_response_outcome(sample, outcome, rows_of(request)$kind)
  note_order(sample)
  sample <- drop_unanswered(sample, rows_of(request)$kind, request$na_action)
  sample <- drop_missing(sample, sample$data[c(roles$weights, roles$cluster)], request$na_action)
  is_log <- isTRUE(rows_of(request)$is_log)
  if (rows_of(request)$kind == "valuation") sample <- check_answers(sample, is_log)
  usable_rows <- sample$rows
  if (sample$has_counts) {
    sample <- drop_situations(sample, rowSums(sample$outcome) == 0, "zero", "whose counts are 0")
  }
  sample <- drop_weightless(sample, request$mixing$by_person)
  idle_rows <- if (length(usable_rows) > length(sample$rows)) setdiff(usable_rows, sample$rows)
  sample <- complete_frames(sample, captured$formulas[-1], request$na_action)
  if (request$estimator$control$max_iterations > 0) sample <- drop_empty_categories(sample, rows_of(request)$kind)
  sample <- learn_columns(sample, request$mixing$by_person)
  if (has_random_tastes(request) || length(sample$categories) > 1) sample <- number_by_content(sample)
  sample$order <- row_of_each(sample$situation)
  sample <- count_responses(sample)
  sample$idle_rows <- idle_rows
  sample <- add_strata(sample, sample, request)

  response <- list(
    kind = rows_of(request)$kind, outcomes = sample$categories, is_grouped = sample$has_counts,
    answers = if (rows_of(request)$kind == "valuation") max(count_bids(sample$outcome)), is_log = is_log
  )
  rows <- new_rows(
    response$kind, roles, category_labels(sample$categories), outcome = outcome, largest_set = 1,
    population = sample$strata$ratio, response = response
  )
  layout <- new_layout(rows, sample$pieces, formula$constants)
  choices <- list(sample = sample, layout = layout, data = captured$data)
  if (length(controls) > 0) add_first_stage(choices, request) else choices
}

#' The outcome, and the terms of the one part; a valuation's first bid is a part too
#'
#' @param request A request.
#' @noRd
split_response_formula <- function(request) {
  formula <- utility_of(request)$formula
  shape <- if (inherits(formula, "formula")) length(Formula::as.Formula(formula))
  if (!identical(shape, c(1L, 1L))) {
    abort("argument", "`formula` must be a formula with an outcome and one part: outcome ~ terms.")
  }
  formula <- stats::formula(formula)
  outcome <- formula[-3]
  elsewhere <- c(unlist(request$roles), all.vars(outcome), instrument_columns(utility_of(request)$endogenous))
  terms <- dotted_terms(formula[-2], setdiff(names(request$data), elsewhere))
  is_ordered <- rows_of(request)$kind == "ordered"
  has_intercept <- attr(terms, "intercept") == 1
  if (is_ordered && !has_intercept) {
    abort("argument", "The thresholds take the place of an intercept. Remove the 0 or -1.")
  }
  attr(terms, "ones") <- if (is_ordered) any(
    startsWith(as.character(names(request$mixing$random)), "(Intercept)")
  ) else has_intercept

  several <- is_ordered && length(bound_outcomes(outcome[[2]])) > 1
  parts <- setNames(list(terms), if (several) "by_person" else "generic")
  if (rows_of(request)$kind == "valuation") parts$bid <- bid_terms(outcome, rows_of(request)$is_log)
  list(outcome = outcome, pieces = parts, constants = has_intercept && !several)
}

#' The arguments of cbind(), or else the expression alone, as a named list
#'
#' cbind() itself would turn factors into their codes.
#'
#' @param expression The left side of a formula.
#' @noRd
bound_outcomes <- function(expression) {
  is_bound <- is.call(expression) && identical(expression[[1]], quote(cbind))
  pieces <- if (is_bound) as.list(expression)[-1] else list(expression)
  given <- names(pieces) %||% character(length(pieces))
  setNames(pieces, ifelse(nzchar(given), given, vapply(pieces, deparse1, "")))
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
#' @param sample List with `values`.
#' @noRd
number_by_content <- function(sample) {
  keys <- c(
    asplit(sample$outcome, 2), unlist(sample$values, FALSE),
    if (!is.null(sample$offset)) list(sample$offset),
    sample$data[c(sample$roles$weights, sample$roles$person)]
  )
  is_panel <- !is.null(sample$roles$person) && max(sample$person) == sample$people_count
  keys <- c(if (is_panel) list(sample$person[sample$situation]), lapply(unname(keys), sort_key))
  sample$situation[do.call(order, c(keys, method = "radix"))] <- seq_along(sample$situation)
  sample
}

#' Add each response's `answers`, as `count_answers()` gives them, and the ways to get its counts
#'
#' @param sample List with `outcome` and `order`.
#' @noRd
count_responses <- function(sample) {
  sample$answers <- list(made = 1, log_possible = sum(log(lengths(sample$categories))))
  if (sample$has_counts) {
    counted <- sample$outcome[sample$order, , drop = FALSE]
    trials <- rowSums(counted)
    sample$log_ways <- lgamma(trials + 1) - rowSums(lgamma(counted + 1))
    sample$answers <- list(made = trials, log_possible = trials * log(2) - sample$log_ways)
  } else if (!is.null(sample$pieces$bid)) {
    sample$answers$log_possible <- log(2 * count_bids(sample$outcome)[sample$order])
  } else if (anyNA(sample$outcome)) {
    asked <- !is.na(sample$outcome[sample$order, ])
    sample$answers$log_possible <- drop(asked %*% log(lengths(sample$categories)))
  }
  sample
}
