# Predictions, residuals and simulations for models with one row a response. Inside, a response has
# a row for each category; users get a row for each of theirs.

#' As `predict_rows()`, for responses
#'
#' @inheritParams predict_rows
#' @noRd
predict_responses <- function(fit, data, type, machine, conditional) {
  model <- fit$model
  response <- rows_of(model)$response
  if (is_valuation(model) && type == "utility") {
    people <- read_valuers(fit, data)
    return(by_user_row(people$at(fit$coefficients)$location, people$sample, nrow(data)))
  }
  if (type == "logsum" && (response$is_log || length(response$outcomes) > 1)) {
    abort("unsupported", "type = \"logsum\" needs one utility, which is not the log of another.")
  }
  sample <- read_new_choices(data, model)
  results <- predict_sample(fit, sample, type, machine, conditional)
  by_category <- matrix(
    results[[if (type == "choice") "probability" else type]], ncol = length(rows_of(model)$alternatives),
    byrow = TRUE, dimnames = list(NULL, rows_of(model)$alternatives)
  )
  tops <- cumsum(lengths(response$outcomes))
  values <- if (type == "choice") {
    for_each_outcome(
      by_category, response, function(probability, index) max.col(probability, "first")
    )
  } else if (type == "probability" && response$kind == "ordered") {
    by_category
  } else {
    colnames(by_category)[tops] <- names(tops) %||% ""
    if (length(tops) == 1) unname(by_category[, tops]) else by_category[, tops, drop = FALSE]
  }
  by_user_row(values, sample, nrow(data))
}

#' A category of each outcome for each response: 0 or 1, a factor, or a data frame of factors
#'
#' @param by_category Matrix of responses by categories.
#' @param response List: a model's element of that name.
#' @param choose Function of an outcome's columns and its number, which gives categories by number.
#' @noRd
for_each_outcome <- function(by_category, response, choose) {
  outcomes <- response$outcomes
  owner <- rep(seq_along(outcomes), lengths(outcomes))
  chosen <- Map(function(categories, index) {
    codes <- choose(by_category[, owner == index, drop = FALSE], index)
    if (response$kind == "ordered") ordered(categories, categories)[codes] else codes - 1
  }, outcomes, seq_along(outcomes))
  if (length(chosen) == 1) chosen[[1]] else as_frame(chosen, nrow(by_category))
}

#' Values by response, in the user's rows, with NA where a row was dropped
#'
#' @param values Vector, matrix or data frame.
#' @param sample List from `read_new_choices()`.
#' @param rows Number of the user's rows.
#' @noRd
by_user_row <- function(values, sample, rows) {
  place <- match(seq_len(rows), sample$rows[as.integer(sample$alternative) == 1])
  if (is.data.frame(values)) take_rows(values, place) else take_elements(values, place)
}

#' What happened, in the form of the probabilities that `predict()` gives
#'
#' @param data Data frame: the fitted rows.
#' @param model A model.
#' @noRd
observed_responses <- function(data, model) {
  response <- rows_of(model)$response
  used <- without_messages(used_columns(data, intersect(all.vars(rows_of(model)$outcome), names(data))))
  sample <- read_response_outcome(list(data = used), rows_of(model)$outcome, response$kind)
  outcome <- sample$outcome
  if (is_valuation(model) || response$is_grouped) {
    return(if (response$is_grouped) outcome[, 1] / rowSums(outcome) else outcome[, 2])
  }
  marks <- do.call(cbind, lapply(seq_len(ncol(outcome)), function(index) {
    outer(sample$categories[[index]][outcome[, index]], response$outcomes[[index]], `==`)
  }))
  if (response$kind == "binary") marks[, 2] else marks
}

#' One set of simulated responses
#'
#' @param probability Numeric vector, by response and then category, for one draw of tastes.
#' @param model A model.
#' @param coefficients Named numeric vector.
#' @param totals Numeric vector of trials by situation, or NULL.
#' @param sample List from `read_new_choices()`.
#' @noRd
draw_responses <- function(probability, model, coefficients, totals, sample) {
  by_category <- matrix(probability, ncol = length(rows_of(model)$alternatives), byrow = TRUE)
  rows <- nrow(by_category)
  if (!is.null(totals)) {
    trials <- round(totals[sample$situation[c(TRUE, FALSE)]])
    successes <- stats::rbinom(rows, trials, by_category[, 2])
    return(cbind(successes, failures = trials - successes))
  }
  structure <- kernel_of(model)$structure
  root <- if (is.null(structure)) {
    diag(1)
  } else {
    chol(structure_matrix(structure$terms, coefficients[structure$names]))
  }
  share <- stats::pnorm(matrix(stats::rnorm(rows * nrow(root)), rows) %*% root)
  for_each_outcome(by_category, rows_of(model)$response, function(own, index) {
    1 + rowSums(own %*% outer(seq_len(ncol(own)), seq_len(ncol(own) - 1), `<=`) < share[, index])
  })
}
