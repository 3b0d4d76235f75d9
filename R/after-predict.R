#' Predict choices
#'
#' Gives each row's probability of being chosen, or its utility. Under random tastes these are means
#' over the population's distribution, simulated with the draws that the person had in the fit.
#'
#' New data need no outcome. They may have other choice sets, and a new alternative if no
#' coefficient belongs to one alternative. A situation with a missing value gets `NA`, and a row
#' that is not available gets a probability of 0. Data without the `situation` column are one
#' situation.
#'
#' Wide data, as [long_choices()] reads them, give a matrix with a column for each alternative. For
#' models with one row a response, see [fit_binary()], [fit_ordered()] and [fit_valuation()].
#'
#' @param object An [optant_fit].
#' @param newdata Data frame, or `NULL` for the fitted data less the situations that were dropped.
#' @param type String.
#'   * `"probability"`: adds to 1 in each situation.
#'   * `"utility"`: the part of utility that the model observes; `-Inf` if not available.
#'   * `"choice"`: 1 for the most probable row of each situation, and 0 for the others.
#'   * `"logsum"`: the situation's expected maximum utility, up to a constant, in each of its rows.
#'   * `"nest_probability"`, `"inclusive_value"`: for a nested logit, a matrix with a column for
#'     each nest, and the situation's values in each of its rows. The inclusive value is the nest's
#'     expected maximum utility over its lambda, and `-Inf` if nothing in it is on offer.
#' @param conditional Logical. If `TRUE`, each person's tastes are those that their choices in the
#'   fitted data imply (Train 2009, section 11.2). People are matched by id; one who is not in the
#'   fit is an error.
#' @param ... Must be empty.
#' @param threads Whole number of threads, or `NULL` for the [default][optant-package].
#' @return A numeric vector in the order of the rows. `fitted()` gives the probabilities of the
#'   fitted data, and `residuals()` the outcome less those; for [counts()], the outcome is the
#'   share.
#' @examples
#' fit <- fit_logit(choice ~ cost + time | income, commute, "trip", "mode", "id")
#' dearer <- transform(commute, cost = ifelse(mode == "car", cost + 2, cost))
#' rowsum(predict(fit, dearer) - fitted(fit), commute$mode) / nobs(fit) # the change in each share
#' @export
predict.optant_fit <- function(object, newdata = NULL, type = "probability", conditional = FALSE,
                               ..., threads = NULL) {
  fit <- open_fit(object)
  check_no_dots(list(...), names(formals(predict.optant_fit)), "predict")
  check_option(type, c("probability", "utility", "choice", "logsum", nest_types), "type")
  if (type %in% nest_types && is.null(kernel_of(fit$model)$nests)) {
    abort("unsupported", "type = ", in_quotes(type), " needs a fit of fit_nested_logit().")
  }
  if (check_flag(conditional, "conditional")) check_conditional(fit)
  machine <- choose_machine(threads)
  run <- function(data) {
    (if (is_response(fit$model)) predict_responses else predict_rows)(
      fit, data, type, machine, conditional
    )
  }
  if (is.null(newdata)) {
    return(pad_omitted(fit, without_messages(run(fitted_data(fit)))))
  }
  model <- fit$model
  newdata <- given_data(fit, newdata)
  long <- wide_to_long(newdata, model)
  if (is.null(long)) {
    return(run(newdata))
  }
  labels <- levels(long[[rows_of(model)$roles$alternative]])
  if (type %in% nest_types) {
    first_rows <- seq(1, nrow(long), length(labels))
    return(run(long)[first_rows, , drop = FALSE])
  }
  matrix(
    run(long), nrow(newdata), byrow = TRUE,
    dimnames = list(NULL, labels)
  )
}

#' @rdname predict.optant_fit
#' @export
fitted.optant_fit <- function(object, ...) {
  object <- open_fit(object)
  check_no_dots(list(...), character(), "fitted")
  predict(object)
}

#' @rdname predict.optant_fit
#' @export
residuals.optant_fit <- function(object, ...) {
  object <- open_fit(object)
  check_no_dots(list(...), character(), "residuals")
  model <- object$model
  data <- fitted_data(object)
  if (is_response(model)) {
    return(pad_omitted(object, observed_responses(data, model)) - predict(object))
  }
  sample <- fitted_outcome(model, data)
  if (!is.null(rows_of(model)$ranking)) {
    sample$outcome <- sample$outcome == stats::ave(sample$outcome, sample$situation, FUN = max)
  }
  observed <- numeric(nrow(data))
  observed[sample$rows] <- sample$outcome /
    rowsum(sample$outcome + 0, sample$situation)[sample$situation]
  pad_omitted(object, observed) - predict(object)
}

#' The sample of the fitted rows that are on offer, with their outcome
#'
#' @param model A model.
#' @param data Data frame: the fitted rows.
#' @noRd
fitted_outcome <- function(model, data) {
  needed <- c(unlist(rows_of(model)$roles), intersect(all.vars(rows_of(model)$outcome), names(data)))
  used <- without_messages(used_columns(data, needed))
  sample <- without_messages(read_alternatives(new_sample(used, rows_of(model)$roles), rows_of(model)$alternatives))
  without_messages(drop_unavailable(read_outcome(sample, rows_of(model)$outcome), "na.omit"))
}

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
  data <- plain_data(newdata, "newdata", c(unlist(rows_of(model)$roles), model_variables(model)))
  if (is_response(model) && !is.null(utility_of(model)$endogenous)) with_fitted_controls(data, fit) else data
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

#' Predictions for the rows of long data
#' @param fit A fit.
#' @param data Plain data frame.
#' @param type String.
#' @param machine List from `choose_machine()`.
#' @param conditional Logical.
#' @noRd
predict_rows <- function(fit, data, type, machine, conditional) {
  sample <- read_new_choices(data, fit$model)
  results <- predict_sample(fit, sample, type, machine, conditional)
  if (type %in% nest_types) {
    return(nest_predictions(results$extras, type, fit$model, sample, nrow(data)))
  }
  values <- rep(NA_real_, nrow(data))
  values[sample$rows] <- if (type == "choice") {
    most_probable(results$probability, sample)
  } else {
    results[[type]]
  }
  beside <- values[sample$unavailable$neighbour]
  values[sample$unavailable$row] <- switch(type,
    logsum = beside,
    utility = beside - Inf,
    0 * beside
  )
  values
}

#' The core's results for a sample
#'
#' @inheritParams predict_rows
#' @param sample List from `read_new_choices()`.
#' @noRd
predict_sample <- function(fit, sample, type, machine, conditional) {
  points <- list(fit$coefficients)
  if (is_bayes(fit)) {
    points <- asplit(spaced_draws(fit), 1)
    fit <- for_each_draw(fit)
  }
  average <- function(model, history) {
    with_predictor(model, sample, machine, function(predictor) {
      Reduce(function(total, point) {
        results <- predictor$predict(
          point, type %in% c("probability", "choice"), type %in% nest_types,
          history = history(point)
        )
        if (is.null(results)) {
          abort("data", "The model cannot be computed at the fit's coefficients.")
        }
        if (length(points) == 1) {
          results
        } else {
          Map(function(sum, own) sum + own / length(points), total, results)
        }
      }, points, list(probability = 0, utility = 0, logsum = 0, extras = 0, draw_logsum = 0,
      draw_utility = 0))
    }, is_reused = length(points) > 1)
  }
  if (conditional) {
    with_history(fit, sample, machine, average)
  } else {
    average(fit$model, function(point) NULL)
  }
}

#' 1 for the most probable row of each situation; the first label wins a tie
#' @param probability Numeric vector, by row.
#' @param sample List from `read_new_choices()`.
#' @noRd
most_probable <- function(probability, sample) {
  rows <- sample$order
  sorted <- rows[order(sample$situation[rows], -probability[rows], method = "radix")]
  replace(numeric(length(rows)), sorted[!duplicated(sample$situation[sorted])], 1)
}
