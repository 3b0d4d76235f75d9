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
  check_supports(fit, paste("type =", in_quotes(type)))
  if (check_flag(conditional, "conditional")) check_conditional(fit)
  machine <- choose_machine(threads)
  run <- function(data) predict_rows(fit, data, type, machine, conditional)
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
  matrix(run(long), nrow(newdata), byrow = TRUE, dimnames = list(NULL, labels))
}

#' @rdname predict.optant_fit
#' @export
fitted.optant_fit <- function(object, ...) {
  fit <- open_fit(object)
  check_no_dots(list(...), character(), "fitted")
  predict(fit)
}

#' @rdname predict.optant_fit
#' @export
residuals.optant_fit <- function(object, ...) {
  fit <- open_fit(object)
  check_no_dots(list(...), character(), "residuals")
  pad_omitted(fit, observed_outcome(fit$model, fitted_data(fit))$shares) - predict(fit)
}

#' @inheritParams predict_rows
#' @export
#' @noRd
predict_rows.outcome <- function(fit, data, type, machine, conditional) {
  sample <- read_new(data, fit$model)
  predicted <- predict_sample(fit, sample, type, machine, conditional)
  if (type %in% nest_types) {
    return(nest_predictions(predicted$extras, type, fit$model, sample, nrow(data)))
  }
  values <- rep(NA_real_, nrow(data))
  values[sample$rows] <- if (type == "choice") {
    most_probable(predicted$probability, sample)
  } else {
    predicted[[type]]
  }
  beside <- values[sample$unavailable$neighbour]
  values[sample$unavailable$row] <- switch(type,
    logsum = beside,
    utility = beside - Inf,
    0 * beside
  )
  values
}

#' The core's results for a sample, as the mean over the estimator's points
#' @inheritParams predict_rows
#' @param sample A sample.
#' @noRd
predict_sample <- function(fit, sample, type, machine, conditional) {
  averaged <- averaged_points(fit)
  points <- averaged$points
  average <- function(model, history = function(at) NULL) {
    with_predictor(model, sample, machine, is_reused = length(points) > 1, function(predictor) {
      share_at <- function(point) {
        predicted <- predictor$predict(
          point, type %in% c("probability", "choice"), type %in% nest_types,
          history = history(point)
        ) %||% abort("data", "The model cannot be computed at the fit's coefficients.")
        lapply(predicted, `/`, length(points))
      }
      add <- function(total, point) Map(`+`, total, share_at(point))
      Reduce(add, points[-1], share_at(points[[1]]))
    })
  }
  if (conditional) {
    with_history(fit, averaged$model, sample, machine, average)
  } else {
    average(averaged$model)
  }
}

#' 1 for the most probable row of each situation; the first label wins a tie
#' @param probability Numeric vector, by row.
#' @param sample A sample.
#' @noRd
most_probable <- function(probability, sample) {
  rows <- sample$order
  sorted <- rows[order(sample$situation[rows], -probability[rows], method = "radix")]
  replace(numeric(length(rows)), sorted[!duplicated(sample$situation[sorted])], 1)
}
