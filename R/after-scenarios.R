# A *scenario* is the data that a forecast is about: new ones, or those that were fitted.

#' The fitted data, less the situations that were dropped
#' @param fit A fit.
#' @noRd
fitted_data <- function(fit) {
  data <- stored_data(fit)
  if (length(fit$omitted) == 0) data else take_rows(data, seq_len(nrow(data))[-fit$omitted])
}

#' New data as a plain data frame, or without any, the fitted data
#' @param fit A fit.
#' @param newdata Data frame, or `NULL`.
#' @noRd
given_data <- function(fit, newdata) {
  if (is.null(newdata)) {
    return(fitted_data(fit))
  }
  model <- fit$model
  roles <- rows_of(model)$roles
  data <- plain_data(newdata, "newdata", c(unlist(roles), model_variables(model)))
  # Rows without ids of their own can be matched to the first stage only by their instruments.
  stage <- utility_of(model)$endogenous
  is_unmatched <- !is.null(stage) && row_id %in% roles$situation
  if (is_unmatched) with_fitted_controls(data, stage, fit$data, fit$omitted) else data
}

#' Put NA in the rows that were dropped, if the fit used na.exclude
#' @param fit A fit.
#' @param values Numeric vector or matrix, by row of `fitted_data()`.
#' @noRd
pad_omitted <- function(fit, values) {
  if (fit$na_action != "na.exclude" || length(fit$omitted) == 0) {
    return(values)
  }
  rows <- seq_len(nrow(stored_data(fit)))
  take_elements(values, match(rows, rows[-fit$omitted]))
}

#' The sample that a forecast is about, with a label for each row and a `weight` for each situation
#' @param fit A fit.
#' @param newdata Data frame, long or wide; or NULL for the fitted data.
#' @param weights String, or NULL for the fit's own column where the data have it.
#' @param also Character vector: further columns that are needed.
#' @noRd
read_scenario <- function(fit, newdata, weights = NULL, also = NULL) {
  model <- fit$model
  data <- scenario_data(fit, newdata)
  is_reweighted <- !is.null(weights) && !identical(weights, rows_of(model)$roles$weights)
  weights <- weights %||% intersect(rows_of(model)$roles$weights, names(data))
  counted <- count_columns(fit, data)
  read <- function() read_new(data, model, c(also, weights, counted))
  sample <- if (is.null(newdata) && is.null(also)) without_messages(read()) else read()
  weight <- scenario_weights(sample, weights)
  if (!is_reweighted) weight <- weight * population_weights(sample, data)
  if (is.null(newdata)) note_sampled_sets(model)
  if (length(counted) > 0) weight <- weight * count_totals(sample, model)
  with_labels(with_weight(sample, weight), sample$alternative %||% places_as_labels(sample))
}

#' Labels for rows that have none: their places in their situations
#' @param sample A sample.
#' @noRd
places_as_labels <- function(sample) {
  as_labels(replace(sample$order, sample$order, sequence(tabulate(sample$situation))))
}

#' Each situation's weight in a forecast
#' @param sample A sample.
#' @param weights Character vector: one column, or none.
#' @noRd
scenario_weights <- function(sample, weights) {
  if (length(weights) == 0) {
    return(rep(1, length(sample$person)))
  }
  sample <- with_roles(sample, weights = weights)
  check_weights(sample, FALSE)
  weight <- unit_weights(sample, FALSE, "frequency")
  if (all(weight == 0)) abort("data", "The weights ", in_code(weights), " are all 0.")
  weight
}

#' The columns of a fit's counts; NULL if it has none, or the data lack them
#' @param fit A fit.
#' @param data Plain data frame.
#' @noRd
count_columns <- function(fit, data) {
  columns <- all.vars(rows_of(fit$model)$outcome)
  if (fit$sample$has_counts && all(columns %in% names(data))) columns
}

#' Each situation's number of choices
#' @param sample A sample whose data have the columns of `count_columns()`.
#' @param model A model.
#' @noRd
count_totals <- function(sample, model) {
  counts <- rowSums(cbind(without_messages(read_observed(sample, model))$outcome))
  # One of the user's rows may stand for several of the sample's.
  is_own <- !duplicated(sample$rows)
  c(rowsum(counts[is_own], sample$situation[is_own]))
}

#' New data in long form, or the fitted data
#' @param fit A fit.
#' @param newdata Data frame, long or wide; or NULL.
#' @noRd
scenario_data <- function(fit, newdata) {
  data <- given_data(fit, newdata)
  if (!is.null(newdata)) data <- wide_to_long(data, fit$model) %||% data
  with_population_weights(data, fit)
}
