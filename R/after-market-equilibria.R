# Prices in equilibrium. Those of `equilibrium_prices()` move with the estimates, so a verb that is
# given them must solve for them again at each point of its plan, or its interval would be far too
# narrow. They come as plain numbers, and are known by the firms' first-order conditions.

#' The prices at which no firm would change its own; NA in a market where none are found
#' @param scenario List from `read_products()`.
#' @param state List from `open_markets()`.
#' @param model A model of market shares.
#' @param cost,price Numeric vectors in sorted order: the marginal costs, and the start.
#' @noRd
find_equilibrium <- function(scenario, state, model, cost, price) {
  if (rows_of(model)$markets$pricing != "nash") {
    return(cost * (rows_of(model)$markets$markup %||% 1))
  }
  columns_at <- function(price) {
    priced <- with_prices(scenario, model, price)
    list(
      attributes = priced$attributes,
      change = column_slopes(priced$sample, model, rows_of(model)$markets$price)
    )
  }
  # Most of the time would go to the formula, whose columns are seldom other than lines in price.
  first <- columns_at(price)
  along_line <- function(other) {
    list(attributes = first$attributes + (other - price) * first$change, change = first$change)
  }
  is_on_line <- function(other) {
    size <- rep(apply(abs(first$attributes), 2, max), each = length(other))
    gaps <- Map(function(one, other) abs(one - other), columns_at(other), along_line(other))
    all(gaps$attributes <= 1e-10 * size, gaps$change <= 1e-10 * abs(first$change))
  }
  if (is_on_line(1.01 * price)) {
    found <- settle_prices(scenario, state, model, cost, price, along_line)
    if (!anyNA(found) && is_on_line(found)) {
      return(found)
    }
  }
  settle_prices(scenario, state, model, cost, price, columns_at)
}

#' As `find_equilibrium()`, under Nash pricing
#' @param columns_at Function from prices to the `attributes`, and their `change` with the price.
#' @inheritParams find_equilibrium
#' @noRd
settle_prices <- function(scenario, state, model, cost, price, columns_at) {
  size <- mean(abs(price))
  for (step in seq_len(1000)) {
    show_progress()
    now <- columns_at(price)
    scenario$attributes <- now$attributes
    markup <- over_markets(scenario, state, model, change = now$change, function(demand, rows) {
      pull <- demand$probability * demand$slope
      kept <- rowsum((price - cost)[rows] * demand$probability, scenario$owner[rows], FALSE)
      of_firm <- kept[match(scenario$owner[rows], unique(scenario$owner[rows])), , drop = FALSE]
      drop((pull * of_firm) %*% demand$weight - demand$share) / drop(pull %*% demand$weight)
    })
    rows <- unlist(scenario$groups)
    move <- cost[rows] + unlist(markup) - price[rows]
    runs_off <- !(abs(price[rows] + move) < 1e6 * size) %in% TRUE
    is_lost <- scenario$market[rows] %in% scenario$market[rows][runs_off]
    price[rows] <- price[rows] + ifelse(is_lost, 0, move)
    is_open <- is_lost | abs(move) > size * if (step < 200) 1e-12 else 1e-10
    scenario$groups <- scenario$groups[unique(rep(seq_along(markup), lengths(markup))[is_open])]
    if (all(is_lost[is_open])) break
  }
  replace(price, unlist(scenario$groups), NA)
}

#' A scenario at other prices
#' @param scenario List from `read_products()`.
#' @param model A model of market shares.
#' @param price Numeric vector, in sorted order.
#' @noRd
with_prices <- function(scenario, model, price) {
  order <- scenario$sample$order
  scenario$sample <- change_variable(
    scenario$sample, model, rows_of(model)$markets$price, function(old) replace(old, order, price)
  )
  replace(scenario, "attributes", list(sorted_products(scenario$sample)$attributes))
}

#' A list whose `at(state)` gives a scenario as it would be there, or `NULL` if it has no prices
#' @param fit A fit of `fit_blp()`.
#' @param scenario List from `read_products()`.
#' @param newdata Data frame that it was read from, or `NULL`.
#' @param plan A plan.
#' @noRd
follow_prices <- function(fit, scenario, newdata, plan) {
  model <- fit$model
  markets <- rows_of(model)$markets
  may_be_solved <- !is.null(newdata) && ncol(plan$points) > 1 && markets$pricing == "nash" &&
    is.numeric(scenario$sample$data[[markets$price]])
  solved <- if (may_be_solved) {
    # Where the model has no markups, it gave no prices.
    tryCatch(
      recognise_equilibrium(fit, scenario, given_data(fit, newdata), plan$machine),
      optant_error_unsupported = function(error) NULL
    )
  }
  if (length(solved$groups) == 0) {
    return(list(at = function(state) scenario))
  }
  inform(
    "In ", count_of(length(solved$groups), "market"), " the prices are an equilibrium at the ",
    "estimates, so the errors allow for how they would move with them."
  )
  open <- replace(scenario, c("groups", "owner"), solved[c("groups", "owner")])
  list(at = function(state) {
    cost <- solved$fitted$price - c(find_markups(state, model, solved$fitted))
    cost <- cost[scenario$place] * solved$factor + solved$added
    price <- find_equilibrium(open, state, model, cost, solved$price)
    if (!anyNA(price)) with_prices(scenario, model, price)
  })
}

#' The markets of a scenario whose prices are new, and are an equilibrium at the estimates
#' @param data Plain data frame that the scenario was read from.
#' @param machine List from `choose_machine()`.
#' @inheritParams follow_prices
#' @return `NULL`, or a list of their `groups`; by row, the `price`, the `owner`, and the `factor`
#'   and `added` amount that change the marginal cost; and the `fitted` prices.
#' @noRd
recognise_equilibrium <- function(fit, scenario, data, machine) {
  model <- fit$model
  fitted <- read_prices(read_products(fit, NULL)$sample, model)
  now <- read_prices(scenario$sample, model)
  near <- 1e-9 * mean(abs(fitted$price))
  is_new <- abs(now$price - fitted$price[scenario$place]) > 100 * near
  scenario$groups <- Filter(function(rows) isTRUE(sum(is_new[rows]) > 0), scenario$groups)
  if (length(scenario$groups) == 0) {
    return(NULL)
  }
  state <- open_markets(model, machine)(core_parameters(model, fit$coefficients))
  cost <- (fitted$price - c(find_markups(state, model, fitted)))[scenario$place]
  demands <- over_markets(scenario, state, model, change = now$change, function(demand, rows) {
    list(share = demand$share, slopes = t(share_slopes(demand)))
  })
  costs_under <- function(owner) {
    markups <- Map(function(demand, rows) {
      system <- -outer(owner[rows], owner[rows], `==`) * demand$slopes
      tryCatch(solve(system, demand$share), error = function(error) NA * rows)
    }, demands, scenario$groups)
    markup <- replace(NA * cost, unlist(scenario$groups), unlist(markups))
    explain_costs(now$price - markup, cost, near)
  }
  old <- rows_of(model)$markets$owner[scenario$place]
  as_before <- costs_under(old)
  is_unchanged <- as_before$factor %in% 1 & as_before$added == 0
  owners <- possible_owners(scenario, data, rows_of(model)$roles$firm)
  # The data may no longer show a merger. Its parties are those whose old conditions now fail.
  merged <- ifelse(stats::ave(is_unchanged, scenario$market, old, FUN = all) %in% TRUE, old, 0L)
  found <- list(owner = old, factor = 0 * cost + 1, added = 0 * cost)
  left <- scenario$groups
  for (owner in unique(c(owners, list(old, merged)))) {
    own <- c(costs_under(owner), list(owner = owner))
    holds <- vapply(left, function(rows) !anyNA(own$factor[rows]), TRUE)
    rows <- unlist(left[holds])
    for (name in names(found)) found[[name]][rows] <- own[[name]][rows]
    left <- left[!holds]
    if (length(left) == 0) break
  }
  rows <- unlist(left)
  first_of_firm <- function(owner) {
    firm <- paste(scenario$market, owner)
    match(firm, firm)
  }
  stated <- c(owners[names(owners) %in% rows_of(model)$roles$firm], list(old))[[1]]
  is_regrouped <- first_of_firm(stated) != first_of_firm(old)
  if (any((is_regrouped | is_unchanged & is_new)[rows])) {
    warn(
      "model", "The prices in ", name_markets(model, scenario$market[rows]), " are taken as ",
      "known. If they were solved from estimates, the errors are too small: give those of ",
      "equilibrium_prices() for this fit, unrounded, with the new owners in a column."
    )
  }
  c(found, list(groups = setdiff(scenario$groups, left), price = now$price, fitted = fitted))
}

#' The ways to number a scenario's owners: by each column that could hold them, the firms' first
#' @param firm String, or `NULL`.
#' @inheritParams recognise_equilibrium
#' @noRd
possible_owners <- function(scenario, data, firm) {
  could_be <- function(column) {
    is_text(column) || is.numeric(column) && is.null(dim(column)) &&
      isTRUE(all(column == round(column)))
  }
  columns <- union(intersect(firm, names(data)), names(Filter(could_be, data)))
  lapply(take_rows(data[columns], scenario$rows), function(column) {
    keys <- label_key(as_text(column))
    match(keys, keys)
  })
}

#' How some costs follow from the fitted ones: by a `factor`, NA if by none, and an `added` amount
#'
#' Any price implies some cost. But only solved prices imply a change that is a round number, or a
#' factor that products of different costs share.
#' @param implied,cost Numeric vectors.
#' @param near Number: the most by which rounding may move a cost.
#' @noRd
explain_costs <- function(implied, cost, near) {
  is_round <- function(change, near) (abs(change - round(change, 4)) < pmin(near, 1e-7)) %in% TRUE
  factor <- implied / cost
  sorted <- order(factor)
  run <- replace(sorted, sorted, cumsum(c(TRUE, !(diff(factor[sorted]) < 1e-9) %in% TRUE)))
  sharers <- tabulate(run[!duplicated(cbind(run, signif(cost, 6)))])[run]
  # Among very many products, a few factors agree by chance.
  by_factor <- is_round(factor, near / abs(cost)) | sharers >= max(3, length(cost) / 100)
  by_amount <- is_round(implied - cost, near) & !by_factor
  is_same <- (abs(implied - cost) < near) %in% TRUE
  list(
    factor = ifelse(is_same | by_amount, 1, ifelse(by_factor, factor, NA)),
    added = ifelse(by_amount & !is_same, implied - cost, 0)
  )
}
