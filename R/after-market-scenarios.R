# Demand in markets, fitted or changed. A *scenario* is `sorted_products()` of some data, whose
# `market` is the fit's number for it, with the `sample`, and each row's `place` among the fitted
# ones or NA.

#' Read a scenario
#' @param fit A fit of `fit_blp()`.
#' @param newdata Data frame, or `NULL`.
#' @param also Character vector: other columns that are needed.
#' @noRd
read_products <- function(fit, newdata, also = NULL) {
  model <- fit$model
  markets <- rows_of(model)$markets
  data <- given_data(fit, newdata)
  check_known(rows_of(model)$roles$market, names(data), "`market`", "a column of `newdata`", "data")
  read <- function() read_new(data, model, also)
  sample <- if (is.null(newdata)) without_messages(read()) else read()
  scenario <- sorted_products(sample)
  own <- match_ids(
    take_rows(sample$data[rows_of(model)$roles$market], row_of_each(sample$situation)), markets$ids
  )
  sample <- with_roles(sample, market = rows_of(model)$roles$market)
  if (anyNA(own)) {
    abort(
      "data", "The fit has no consumers or qualities for ",
      name_situations(sample, which(is.na(own))), ". Give each the id of a fitted market."
    )
  }
  scenario$market <- own[scenario$market]
  scenario$place <- match_ids(
    data.frame(scenario[c("market", "product")]), data.frame(markets[c("market", "product")])
  )
  new <- unique(scenario$product[is.na(scenario$place)])
  if (length(new) > 0 && length(markets$effects) > 0) {
    abort(
      "data", enumerate(in_quotes(new)),
      " is new to a market, and the fit has no fixed effect for it. Put the effects in the formula."
    )
  }
  if (length(new) > 0) {
    inform(
      enumerate(in_quotes(new)), " is new to a market, so its unobserved quality is taken as 0."
    )
  }
  old <- markets$attributes[scenario$place, , drop = FALSE]
  rounding <- 1e-12 * rep(column_sizes(model), each = nrow(old))
  check_means_known(abs(scenario$attributes - old) > rounding, model)
  c(
    scenario,
    list(sample = sample, groups = unname(split(seq_along(scenario$market), scenario$market)))
  )
}

#' What the fitted products' attributes leave of their constants, in sorted order
#' @inheritParams scenario_constants
#' @noRd
unobserved_quality <- function(state, model) {
  state$delta - drop(rows_of(model)$markets$attributes %*% state$linear)
}

#' A scenario's constants: the fitted ones, moved by the change in the attributes
#' @param scenario List from `read_products()`.
#' @param state List from `open_markets()`.
#' @param model A model of market shares.
#' @noRd
scenario_constants <- function(scenario, state, model) {
  quality <- unobserved_quality(state, model)[scenario$place]
  replace(quality, is.na(quality), 0) + drop(scenario$attributes %*% state$linear)
}

#' Refuse a change to a column whose mean the fixed effects absorb; gives the change
#' @param change Numeric matrix with a column for each of the model's, or `NULL`.
#' @param model A model of market shares.
#' @noRd
check_means_known <- function(change, model) {
  markets <- rows_of(model)$markets
  if (is.null(change) || length(markets$effects) == 0) {
    return(change)
  }
  for (column in which(model$columns$hidden & colSums(change != 0, na.rm = TRUE) > 0)) {
    if (any(absorb_effects(markets$attributes[, column, drop = FALSE], markets$effects) != 0)) next
    abort(
      "unsupported", "The fixed effects absorb the mean of ", in_code(model$columns$name[column]),
      ", so the fit cannot say what a change in it does. Fit without those effects."
    )
  }
  change
}

#' Apply a function to each market of a scenario
#' @param scenario List from `read_products()`, or `NULL`, which has none.
#' @param state List from `open_markets()`.
#' @param model A model of market shares.
#' @param measure Function of the result of `market_demand()` and the market's rows.
#' @param change Numeric matrix from `column_slopes()`, or `NULL`.
#' @noRd
over_markets <- function(scenario, state, model, measure, change = NULL) {
  delta <- if (!is.null(scenario)) scenario_constants(scenario, state, model)
  lapply(scenario$groups, function(rows) {
    attributes <- scenario$attributes[rows, , drop = FALSE]
    measure(
      market_demand(
        state, scenario$market[rows[1]], delta[rows], attributes, change[rows, , drop = FALSE]
      ), rows
    )
  })
}

#' A figure of the solved markets at each of a plan's points
#' @param plan A plan.
#' @param figure Function of a state.
#' @noRd
at_states <- function(plan, figure) {
  solver <- open_markets(plan$model, plan$machine)
  state_at <- function(coefficients) {
    do.call(solver, list(core_parameters(plan$model, coefficients)))
  }
  check_solved(state_at(plan$points[, 1]), plan$model, "the fit's coefficients")
  values <- at_points(plan, function(coefficients) {
    state <- state_at(coefficients)
    if (length(state$failed) == 0) figure(state) else NA_real_
  })
  is_valid <- apply(plan$points, 2, function(at) !is.null(core_parameters(plan$model, at)))
  lost <- sum(is_valid & colSums(is.na(values) & !is.na(values[, 1])) > 0)
  if (lost > 0) {
    warn(
      "convergence", "Some markets could not be solved at ", lost, " of the ", ncol(values) - 1,
      " nearby coefficients from which the errors come, so those are missing or too small."
    )
  }
  values
}
