# A model on new data, at any coefficients: what every forecast is built from.

#' Call a function with a predictor, and free its memory afterwards
#'
#' `predict(coefficients, brief, extras, by_draw, history)` gives the core's results, only the
#' probabilities if `brief`, or NULL for an invalid model. A history is what `with_history()` gives.
#' Where everyone has the same tastes, `respond(coefficients, change)` gives the demand that each
#' alternative's change in utility moves.
#'
#' @param model A model.
#' @param sample List from `read_new_choices()`.
#' @param machine List from `choose_machine()`.
#' @param action Function of the predictor.
#' @param is_reused Logical: whether it is called so often that its draws are worth keeping.
#' @noRd
with_predictor <- function(model, sample, machine, action, is_reused = FALSE) {
  model <- size_draws(model, sample)
  weight <- sample[["weight"]] %||% rep(1, length(sample$person))
  design <- new_design(
    sample, model, weight, sample$stream %||% match_streams(sample, model), machine
  )
  on.exit(core_free_design(design))
  open <- function(model) open_predictor(design, model, sample, machine, is_reused * cache_size())
  fixed <- if (!has_grid(model)) open(model)
  on.exit(if (!is.null(fixed)) fixed$close(), add = TRUE)

  predict_at <- function(coefficients, brief = FALSE, extras = FALSE, by_draw = FALSE,
                         history = NULL) {
    core <- core_parameters(model, coefficients)
    if (is.null(core)) {
      return(NULL)
    }
    predictor <- if (!is.null(history$proposals)) {
      open(with_proposals(model, history$proposals))
    } else {
      fixed %||% open(on_support(model, support_at(model, coefficients)))
    }
    if (!identical(predictor, fixed)) on.exit(predictor$close())
    predictor$predict(core, brief, extras, by_draw, history)
  }
  respond_at <- function(coefficients, change) {
    fixed$respond(core_parameters(model, coefficients), change)
  }
  action(list(predict = predict_at, respond = respond_at))
}

#' A predictor by the core's parameters, with `close()`
#'
#' @param design Handle from `new_design()`.
#' @param cache Number of bytes for its draws.
#' @inheritParams with_predictor
#' @noRd
open_predictor <- function(design, model, sample, machine, cache) {
  if (has_classes(model)) {
    return(open_class_predictor(design, model, sample, machine, cache))
  }
  likelihood <- new_core_likelihood(design, model, machine, if (has_grid(model)) 0 else cache)
  point_at <- function(core) {
    point <- point_for_core(core, model, sample)
    if (!all(is.finite(point$value))) {
      rows <- !is.finite(point$value)
      abort(
        "data", "`nonlinear` cannot be computed in ",
        name_situations(sample, sample$situation[rows]), "."
      )
    }
    point
  }
  predict_at <- function(core, brief, extras, by_draw, history) {
    point <- replace(point_at(core), "draw_loglik", list(history$draw_loglik))
    results <- core_predict(likelihood, point, brief, extras, by_draw, machine$threads)
    # Each row of a probit is simulated on its own, so they add to 1 only nearly.
    if (kernel_of(model)$kind == "probit") {
      totals <- rowsum(results$probability[sample$order], sample$situation[sample$order])
      results$probability <- results$probability / totals[sample$situation]
    }
    if (by_draw) results$draw_weight <- exp(model$mixing$draws$log_weights %||% -log(model$mixing$draws$count))
    results
  }
  respond_at <- function(core, change) {
    core_respond(likelihood, point_at(core), nlevels(sample$alternative), change, machine$threads)
  }
  list(
    predict = predict_at, respond = respond_at, close = function() core_free_likelihood(likelihood)
  )
}

#' A summary of the probabilities at each of some coefficients: a matrix with a column for each
#' @param model A model.
#' @param sample List from `read_new_choices()`.
#' @param plan List from `plan_inference()`.
#' @param summarise Function of the probabilities, which gives a numeric vector.
#' @param history Function of the coefficients, as `with_history()` gives it.
#' @noRd
summarise_predictions <- function(model, sample, plan, summarise, history = function(at) NULL) {
  is_reused <- ncol(plan$points) > 1
  with_predictor(model, sample, plan$machine, is_reused = is_reused, function(predictor) {
    at_points(plan, function(at) {
      summarise(predictor$predict(at, TRUE, history = history(at))$probability)
    })
  })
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
  read <- function() read_new_choices(data, model, c(also, weights, counted))
  sample <- if (is.null(newdata) && is.null(also)) without_messages(read()) else read()
  sample$weight <- scenario_weights(sample, weights)
  if (!is_reweighted) sample$weight <- sample$weight * population_weights(sample, data)
  if (is.null(newdata)) note_sampled_sets(model)
  if (length(counted) > 0) sample$weight <- sample$weight * count_totals(sample, model)
  if (is.null(sample$alternative)) {
    place <- integer(length(sample$rows))
    place[sample$order] <- sequence(tabulate(sample$situation))
    sample$alternative <- as_labels(place)
  }
  sample
}

#' Each situation's weight in a forecast
#' @param sample List from `new_sample()`.
#' @param weights Character vector: one column, or none.
#' @noRd
scenario_weights <- function(sample, weights) {
  if (length(weights) == 0) {
    return(rep(1, length(sample$person)))
  }
  sample$roles$weights <- weights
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
#' @param sample List from `read_new_choices()`, with the columns of `count_columns()`.
#' @param model A model.
#' @noRd
count_totals <- function(sample, model) {
  if (is_response(model)) {
    trials <- rowSums(read_response_outcome(sample, rows_of(model)$outcome, "binary")$outcome)
    return(trials[row_of_each(sample$situation)])
  }
  rowsum(read_outcome(sample, rows_of(model)$outcome)$outcome, sample$situation)[, 1]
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

#' A model with only the draws that standard errors need
#'
#' Errors of simulation average out over people, and a slope needs few digits.
#' @param model A model.
#' @param sample List from `read_new_choices()`.
#' @param total Number of draws that all people together should have.
#' @noRd
with_fewer_draws <- function(model, sample, total = 2^14) {
  if (!is.null(model$mixing$draws)) {
    enough <- 2^max(4, ceiling(log2(total / max(sample$person))))
    model$mixing$draws$count <- as.integer(min(model$mixing$draws$count, enough))
  }
  model
}
