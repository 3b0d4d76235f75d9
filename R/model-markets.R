# A model of market shares. Beside `columns` and `parameters` it has `markets`, whose rows are
# sorted by market and product:
#   market, product, owner   by row, as numbers; `ids` has each market's id
#   share, attributes        the latter with a column for each coefficient
#   rows                     the positions in the user's data
#   agents                   see `read_agents()`
#   price, pricing, markup, effects

#' @inheritParams build_model
#' @export
#' @noRd
build_model.outcome_market <- function(reading, request) {
  sample <- reading$sample
  groups <- with_tastes(column_groups(reading, request), request$mixing, reading$rows)
  columns <- all_columns(groups)
  random <- random_columns(columns)
  endogenous <- read_endogenous(utility_of(request)$endogenous)$variables
  check_endogenous_used(endogenous, columns$term)
  people <- read_agents(request, sample, columns$name[random])
  markets <- c(sorted_products(sample), list(
    share = read_shares(reading$share, people$agents, sample), agents = people$agents,
    price = endogenous[1],
    ids = take_rows(sample$data[sample$roles$market], row_of_each(sample$situation)),
    pricing = rows_of(request)$pricing, markup = rows_of(request)$markup, effects = reading$effects
  ))
  columns$hidden <- find_meanless(columns, markets, reading$meanless, request$mixing, endogenous)
  costs <- parameter_table(sprintf("cost.%s", reading$pieces$cost$columns), "cost")
  part <- market_part(reading, markets, new_kernel("logit", costs))
  table <- list_parameters(columns, part, request$mixing, people$pieces)
  given <- place_signed(request$estimator$fixed, table$parameters, markets$agents, "fixed")
  table <- new_parameter_set(with_held(table$parameters, given))
  shapes <- distributions[columns$distribution[random], "shape"]
  draws <- if (length(random) > 0 && is.null(markets$agents$given)) {
    read_agent_draws(request, markets$agents, length(shapes))
  }
  model <- new_model(list(part), new_mixing(request$mixing$kind, shapes, draws), columns, table)
  if (!is.null(draws)) check_agent_memory(model, draws$count)
  model
}

#' The one part of a model of market shares. Its kernel's parameters are those of costs.
#' @param reading A reading.
#' @param markets List of what the top of this file describes.
#' @param kernel List from `new_kernel()`.
#' @noRd
market_part <- function(reading, markets, kernel) {
  rows <- reading$rows
  new_part(
    new_rows(
      rows$kind, rows$roles, rows$alternatives, rows$reference, largest_set = rows$largest_set,
      markets = markets
    ),
    new_utility(reading$pieces["generic"], FALSE, list()), kernel
  )
}

#' A sample's products, in sorted order
#' @param sample A sample.
#' @noRd
sorted_products <- function(sample) {
  order <- sample$order
  firm <- sample$data[intersect(sample$roles$firm, names(sample$data))]
  list(
    market = sample$situation[order], product = as.character(sample$alternative[order]),
    rows = sample$rows[order],
    attributes = as_columns(sample$values$generic, length(order))[order, , drop = FALSE],
    owner = if (length(firm) > 0) number_groups(firm)[order] else seq_along(order)
  )
}

#' The checked shares, in sorted order: the data's, or else those of the consumers' choices
#' @param frame Model frame of the shares, or `NULL`.
#' @param agents List from `read_agents()`.
#' @param sample A sample.
#' @noRd
read_shares <- function(frame, agents, sample) {
  share <- frame[[1]]
  if (is.null(share)) {
    is_inside <- agents$chosen > 0
    sorted <- cumsum(c(0, tabulate(sample$situation)))[agents$market] + agents$chosen
    share <- sum_by_index(
      agents$weight[is_inside], sample$order[sorted[is_inside]], length(sample$rows)
    )
  }
  name <- if (is.null(frame)) {
    "The share in `choices`"
  } else {
    paste("The share", in_code(sub("^I[(](.*)[)]$", "\\1", names(frame))))
  }
  check_shares(share, name, sample)
  short <- which(rowsum(agents$weight, agents$market) <= rowsum(as.double(share), sample$situation))
  if (length(short) > 0) {
    abort(
      "data", "The consumers' weights add to less than the shares in ",
      name_situations(sample, short), ". Use the default, `normalize_weights = TRUE`."
    )
  }
  as.double(share)[sample$order]
}

#' Which columns have no mean to estimate, as the formula lacks them or fixed effects absorb them
#' @param columns Data frame from `column_table()`.
#' @param markets List of what the top of this file describes.
#' @param unlisted Character vector: the terms that the formula lacks.
#' @param mixing List: a request's.
#' @param endogenous Character vector of variables.
#' @noRd
find_meanless <- function(columns, markets, unlisted, mixing, endogenous) {
  is_linear <- distributions[columns$distribution, "sign"] == 0
  is_unlisted <- gsub("`", "", columns$term) %in% unlisted
  is_absorbed <- colSums(
    absorb_effects(markets$attributes, markets$effects) != 0
  ) == 0 & !is_unlisted & is_linear
  shifted <- unlist(lapply(names(mixing$mean_shift), find_columns, columns, "`mean_shift`"))
  is_of_use <- seq_along(is_linear) %in% c(random_columns(columns), shifted) &
    length(markets$effects) > 0
  is_needed <- !is_of_use | holds_variables(columns$term, endogenous)
  for (name in columns$name[is_absorbed & is_needed]) {
    abort(
      "identification", in_code(name),
      " is zero, or the fixed effects absorb it, so it has no coefficient. Remove it, or an effect."
    )
  }
  if (any(is_absorbed)) {
    inform(
      "The fixed effects absorb the mean of ", enumerate(in_code(columns$name[is_absorbed])), "."
    )
  }
  (is_absorbed | is_unlisted) & is_linear
}

#' `place_values()`, but a spread may be negative where the draws are the user's
#' @inheritParams place_values
#' @param agents List from `read_agents()`.
#' @noRd
place_signed <- function(values, parameters, agents, name) {
  if (!is.null(agents$given)) parameters$kind[] <- "mean"
  place_values(values, parameters, name)
}

#' The settings of each consumer's draws
#' @param request A request.
#' @param agents List from `read_agents()`.
#' @param dimensions Whole number.
#' @noRd
read_agent_draws <- function(request, agents, dimensions) {
  count <- request$mixing$draws
  if (identical(count, "auto")) {
    each <- 2^ceiling(log2(256 / min(tabulate(agents$market))))
    count <- max(each, if (is.null(agents$chosen)) 1 else 32)
  }
  read_draws(count, request$mixing$draw_type, request$estimator$seed, dimensions)
}

#' Refuse more draws of consumers than memory holds
#' @param model List with `markets` and `parameters`.
#' @param count Whole number of draws for each.
#' @noRd
check_agent_memory <- function(model, count) {
  market <- rows_of(model)$markets$agents$market
  check_memory(
    8 * count * (
      6 * length(market) * nrow(model$parameters) +
        4 * max(tabulate(market)) * rows_of(model)$largest_set
    ),
    "These consumers' draws", "Use fewer `draws`."
  )
}

#' The parameters that make tastes differ, and so move the constants
#' @param model A model of market shares.
#' @noRd
taste_parameters <- function(model) {
  parameters <- model$parameters
  is_transformed <- distributions[model$columns$distribution[parameters$slot], "sign"] != 0
  which(parameters$kind %in% c("shift", "spread") | is_transformed)
}
