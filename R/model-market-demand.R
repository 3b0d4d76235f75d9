# Solving a model of market shares for its constants, and the demand that then follows.

# The most by which a predicted log share may miss.
share_tolerance <- 1e-13

#' A function that solves the markets at any values of the parameters
#'
#' Its result, a *state*, has those of `core_solve_markets()`; the `linear` coefficients; the
#' `columns` whose `tastes` vary; and for the parameters that were `wanted`, their `slopes`. The
#' mean shift of each column is its `level`, which is in `linear` and the constants, not the tastes.
#' @param model A model of market shares.
#' @param machine List from `choose_machine()`.
#' @noRd
open_markets <- function(model, machine) {
  markets <- rows_of(model)$markets
  parameters <- model$parameters
  agents <- expand_agents(model)
  own <- taste_parameters(model)
  columns <- sort(unique(parameters$slot[own]))
  law <- distributions[model$columns$distribution[columns], ]
  is_linear <- !seq_len(nrow(model$columns)) %in% own
  logit <- logit_constants(markets)
  input <- list(
    attributes = markets$attributes[, columns, drop = FALSE], share = markets$share,
    weight = agents$weight,
    first_product = c(0L, cumsum(tabulate(markets$market))),
    first_agent = c(0L, cumsum(tabulate(agents$market)))
  )
  centres <- c(0, colMeans(markets$agents$shifts), numeric(length(model$mixing$shapes)))
  delta <- logit
  function(values, wanted = integer(), with_choices = FALSE) {
    loadings <- matrix(0, ncol(agents$factors), length(columns))
    loadings[cbind(parameters$factor[own] + 1, match(parameters$slot[own], columns))] <- values[own]
    tastes <- agents$factors %*% loadings
    column <- match(parameters$slot[wanted], columns)
    slopes <- agents$factors[, parameters$factor[wanted] + 1, drop = FALSE]
    for (index in which(law$sign != 0)) {
      taste <- tastes[, index] <- law$sign[index] *
        if (law$is_log[index]) exp(tastes[, index]) else pmax(tastes[, index], 0)
      slopes[, column == index] <- slopes[, column == index] *
        if (law$is_log[index]) taste else sign(taste)
    }
    # The constants would have to make up for a shift's origin, and lose their digits in doing so.
    level <- drop(centres %*% loadings) * (law$sign == 0)
    tastes <- tastes - rep(level, each = nrow(tastes))
    state <- core_solve_markets(c(input, list(
      tastes = tastes, slopes = slopes, column = column - 1L, start = delta,
      chosen = as.integer(if (with_choices) agents$chosen - 1L)
    )), share_tolerance, machine$threads)
    state$failed <- which(!(state$miss < share_tolerance) %in% TRUE)
    delta <<- if (length(state$failed) == 0) state$delta else logit
    level <- replace(numeric(length(is_linear)), columns, level)
    c(state, list(
      linear = values[seq_along(is_linear)] * is_linear + level, level = level, columns = columns,
      tastes = tastes, slopes = slopes,
      moved = parameters$slot[wanted], weight = agents$weight,
      people = split(seq_along(agents$market), agents$market)
    ))
  }
}

#' The constants that give the shares if all consumers are alike
#' @param markets List: a model's `markets`.
#' @noRd
logit_constants <- function(markets) {
  outside <- rowsum(markets$agents$weight, markets$agents$market) -
    rowsum(markets$share, markets$market)
  log(markets$share) - log(outside)[markets$market]
}

#' Refuse a state in which the constants were not found
#' @param state List from `open_markets()`.
#' @param model A model of market shares.
#' @param where,cure Strings.
#' @noRd
check_solved <- function(state, model, where, cure = "") {
  if (length(state$failed) > 0) {
    abort(
      "convergence", "At ", where, " the contraction failed in ", name_markets(model, state$failed),
      ": no constants gave its shares. ", cure
    )
  }
  state
}

#' Some of a model's markets, in words
#' @param model A model of market shares.
#' @param markets Integer vector.
#' @noRd
name_markets <- function(model, markets) {
  ids <- rows_of(model)$markets$ids
  rows <- list(data = ids, roles = rows_of(model)$roles, situation = seq_len(nrow(ids)))
  name_situations(rows, markets)
}

#' One market's consumers among some products
#' @param state List from `open_markets()`.
#' @param market Whole number.
#' @param delta Numeric vector, by product.
#' @param attributes,change Numeric matrices: the products' columns, and their derivatives by a
#'   variable.
#' @return A list with `weight` and `logsum` by consumer, `share` by product, and `probability` and
#'   `slope` (of utility by the variable) as products by consumers.
#' @noRd
market_demand <- function(state, market, delta, attributes, change = NULL) {
  people <- state$people[[market]]
  tastes <- state$tastes[people, , drop = FALSE]
  utility <- delta + tcrossprod(attributes[, state$columns, drop = FALSE], tastes)
  top <- if (max(utility) > 500) pmax(apply(utility, 2, max), 0) else 0
  odds <- exp(utility - rep(top, each = length(delta)))
  total <- exp(-top) + colSums(odds)
  probability <- odds / rep(total, each = length(delta))
  weight <- state$weight[people]
  list(
    probability = probability, weight = weight, logsum = top + log(total),
    share = drop(probability %*% weight),
    slope = if (!is.null(change)) drop(change %*% state$linear) +
      tcrossprod(change[, state$columns, drop = FALSE], tastes)
  )
}

#' The derivative of each share (row) by each product's variable (column)
#' @param demand List from `market_demand()`.
#' @noRd
share_slopes <- function(demand) {
  pull <- demand$probability * demand$slope * rep(demand$weight, each = length(demand$share))
  diag(rowSums(pull), nrow(pull)) - tcrossprod(demand$probability, pull)
}

#' The derivatives of a sample's columns by a variable, in sorted order
#' @param sample List with `frames` and `order`.
#' @param model A model.
#' @param variable String.
#' @noRd
column_slopes <- function(sample, model, variable) {
  values <- sample$data[[variable]]
  if (!is.null(variable_levels(model, variable, values))) {
    abort(
      "unsupported", "After fit_blp(), ", in_code(variable), " must be a number to be changed. ",
      "For categories, use shares() with a `baseline`."
    )
  }
  values <- as.double(values)
  # Near an origin that is far off, a step must be small beside the values' spread too.
  extent <- pmin(abs(values), usable_unit(diff(range(values))))
  extent[extent == 0] <- usable_unit(mean(extent))
  step <- 2^pmax(floor(log2(extent)) - 17, ceiling(log2(abs(values))) - 40)
  at <- function(move) {
    as_columns(nudge_variable(sample, model, variable, move)$values$generic, length(values))
  }
  if (reads_across(model)) {
    is_moved <- !duplicated(sample$situation)
    if (any((at(step * is_moved) != at(0))[!is_moved, ])) {
      abort(
        "unsupported", "A term reads ", in_code(variable), " in the other products of its market, ",
        "and slopes and markups do not allow for that. Use shares() with a `baseline`."
      )
    }
  }
  ((at(step) - at(-step)) / ((values + step) - (values - step)))[sample$order, , drop = FALSE]
}

#' Each consumer once for each of their draws
#' @param model A model of market shares.
#' @return A list with `market`, `weight`, `chosen`, and `factors`: 1, the shifts, and the draws.
#' @noRd
expand_agents <- function(model) {
  agents <- rows_of(model)$markets$agents
  draws <- model$mixing$draws
  count <- draws$count %||% 1L
  rows <- rep(seq_along(agents$market), each = count)
  drawn <- agents$given %||% if (!is.null(draws)) {
    make_draws(
      count, length(model$mixing$shapes), length(agents$market), draws$type,
      model$mixing$shapes, draws$seed
    )
  }
  list(
    market = agents$market[rows], weight = agents$weight[rows] / count,
    chosen = agents$chosen[rows],
    factors = cbind(1, agents$shifts[rows, , drop = FALSE], drawn)
  )
}
