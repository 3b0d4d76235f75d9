# The methods of a fit to market shares.

#' @inheritParams predict.optant_fit
#' @noRd
#' @export
predict.optant_blp <- function(object, newdata = NULL, type = "probability", conditional = FALSE,
                               ..., threads = NULL) {
  fit <- open_fit(object)
  check_no_dots(list(...), names(formals(predict.optant_blp)), "predict")
  if (identical(type, "choice")) check_supports(fit, "type = \"choice\"")
  check_option(type, c("probability", "utility", "logsum"), "type")
  if (check_flag(conditional, "conditional")) check_conditional(fit)
  scenario <- read_products(fit, newdata)
  values <- at_states(estimates_only(plan_inference(fit, threads = threads)), function(state) {
    if (type == "utility") {
      constants <- scenario_constants(scenario, state, fit$model)
      return((constants - drop(scenario$attributes %*% state$level))[unlist(scenario$groups)])
    }
    unlist(over_markets(scenario, state, fit$model, function(demand, rows) {
      if (type == "logsum") rep(sum(demand$weight * demand$logsum), length(rows)) else demand$share
    }))
  })
  in_user_order(fit, newdata, replace(c(values), unlist(scenario$groups), values), scenario$rows)
}

#' Sorted values in the order of the user's rows
#' @param fit A fit of `fit_blp()`.
#' @param newdata Data frame, or `NULL`.
#' @param values Numeric vector.
#' @param rows Integer vector: their rows.
#' @noRd
in_user_order <- function(fit, newdata, values, rows) {
  values <- replace(rep(NA_real_, nrow(newdata %||% fitted_data(fit))), rows, values)
  if (is.null(newdata)) pad_omitted(fit, values) else values
}

#' @inheritParams predict.optant_fit
#' @noRd
#' @export
residuals.optant_blp <- function(object, ...) {
  fit <- open_fit(object)
  check_no_dots(list(...), character(), "residuals")
  markets <- rows_of(fit$model)$markets
  plan <- estimates_only(plan_inference(fit))
  quality <- at_states(plan, function(state) unobserved_quality(state, fit$model))
  in_user_order(fit, NULL, absorb_effects(quality, markets$effects), rank(markets$rows))
}

#' The consumers of all markets, each of which counts the same
#' @inheritParams outcome_population
#' @export
#' @noRd
outcome_population.outcome_market <- function(model, groups, class) {
  agents <- expand_agents(model)
  if (length(taste_parameters(model)) == 0) agents <- list(factors = matrix(1), weight = 1)
  tabled_population(model, groups, function(coefficients) {
    list(factors = agents$factors, weight = proportions(agents$weight))
  })
}

#' @inheritParams read_valued_rows
#' @export
#' @noRd
read_valued_rows.outcome_market <- function(fit, newdata, by) {
  sample <- read_products(fit, newdata, by)$sample
  list(sample = with_weight(sample, rep(1, length(sample$person))), scales_offset = FALSE)
}
