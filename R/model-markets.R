# A model of market shares. Beside `columns` and `parameters` it has `markets`, whose rows are
# sorted by market and product:
#   market, product, owner   by row, as numbers; `ids` has each market's id
#   share, attributes        the latter with a column for each coefficient
#   rows                     the positions in the user's data
#   agents                   see `read_agents()`
#   price, pricing, markup, effects

#' Whether a model is of market shares
#' @param model List from `build_model()` or `build_market_model()`.
#' @noRd
is_market <- function(model) {
  rows_of(model)$kind == "market"
}

#' The model of some markets
#' @param markets List from `read_markets()`.
#' @param request A request.
#' @noRd
build_market_model <- function(markets, request) {
  sample <- markets$sample
  labels <- levels(sample$alternative)
  rows <- new_rows(
    "market", sample$roles, labels, labels[1], largest_set = max(tabulate(sample$situation))
  )
  model <- new_layout(rows, sample$pieces["generic"], FALSE)
  model$mixing <- list(kind = request$mixing$kind)
  model <- add_random_tastes(add_columns(model), request)
  endogenous <- read_endogenous(utility_of(request)$endogenous)$variables
  check_endogenous_used(endogenous, model$columns$term)
  people <- read_agents(request, sample, model$columns$name[random_columns(model)])
  rows_of(model)$markets <- c(sorted_products(sample), list(
    share = read_shares(markets$share, people$agents, sample), agents = people$agents,
    price = endogenous[1],
    ids = take_rows(sample$data[sample$roles$market], row_of_each(sample$situation)),
    pricing = rows_of(request)$pricing, markup = rows_of(request)$markup, effects = markets$effects
  ))
  model$columns$hidden <- find_meanless(model, markets, request, endogenous)
  kernel_of(model) <- list(
    parameters = parameter_table(sprintf("cost.%s", sample$pieces$cost$columns), "cost", 0, 0)
  )
  with_shifts <- model
  utility_of(with_shifts)$pieces <- c(utility_of(model)$pieces, people$pieces)
  unheld <- request
  unheld$estimator["fixed"] <- list(NULL)
  model$parameters <- list_parameters(with_shifts, unheld)$parameters
  given <- place_signed(request$estimator$fixed, model, "fixed")
  model$parameters$fixed <- ifelse(is.na(given), model$parameters$fixed, given)
  model$mixing$shapes <- distributions[model$columns$distribution[random_columns(model)], "shape"]
  if (length(model$mixing$shapes) > 0 && is.null(people$agents$given)) {
    model$mixing$draws <- read_agent_draws(model, request)
  }
  model
}

#' A sample's products, in sorted order
#' @param sample List from `read_markets()` or `read_new_choices()`.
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
#' @param sample List from `read_markets()`.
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
#' @param model List with `columns` and `markets`.
#' @param markets List from `read_markets()`.
#' @param request A request.
#' @param endogenous Character vector of variables.
#' @noRd
find_meanless <- function(model, markets, request, endogenous) {
  columns <- model$columns
  is_linear <- distributions[columns$distribution, "sign"] == 0
  is_unlisted <- gsub("`", "", columns$term) %in% markets$meanless
  is_absorbed <- colSums(
    absorb_effects(rows_of(model)$markets$attributes, markets$effects) != 0
  ) == 0 & !is_unlisted & is_linear
  shifted <- unlist(lapply(names(request$mixing$mean_shift), find_columns, model, "`mean_shift`"))
  is_of_use <- seq_along(is_linear) %in% c(random_columns(model), shifted) &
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
#' @param values Named numeric vector, or `NULL`.
#' @param model List with `parameters` and `markets`.
#' @param name String: the argument.
#' @noRd
place_signed <- function(values, model, name) {
  if (!is.null(rows_of(model)$markets$agents$given)) model$parameters$kind[] <- "mean"
  place_values(values, model, name)
}

#' The settings of each consumer's draws
#' @param model List with `markets` and `shapes`.
#' @param request A request.
#' @noRd
read_agent_draws <- function(model, request) {
  agents <- rows_of(model)$markets$agents
  draws <- read_draws(request$mixing$draws, request$mixing$draw_type, request$estimator$seed, length(model$mixing$shapes))
  if (identical(request$mixing$draws, "auto")) {
    each <- 2^ceiling(log2(256 / min(tabulate(agents$market))))
    draws$count <- as.integer(max(each, if (is.null(agents$chosen)) 1 else 32))
  }
  check_agent_memory(model, draws$count)
  draws
}

#' Refuse more draws of consumers than memory holds
#' @param model List with `markets` and `parameters`.
#' @param count Whole number of draws for each.
#' @noRd
check_agent_memory <- function(model, count) {
  market <- rows_of(model)$markets$agents$market
  check_memory(
    8 * count * (
      6 * length(market) * nrow(model$parameters) + 4 * max(tabulate(market)) * rows_of(model)$largest_set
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
