#' Markups, marginal costs and prices after a merger
#'
#' `markups()` finds the markups under which the observed prices follow the fit's `pricing`, and so
#' the marginal costs (Train 2009, section 13.3). `equilibrium_prices()` holds those costs and the
#' unobserved qualities still, and finds the prices that new owners, costs or products would bring.
#' It iterates on the firms' first-order conditions as Morrow and Skerlos (2011) arrange them.
#'
#' The new prices depend on the estimates. [shares()], [elasticities()], [diversion()] and
#' [surplus()] recognise them in a scenario, and solve for them again wherever their errors need it.
#' For that the prices must be unrounded, and each `cost_factor` a number of up to four decimals or
#' one that many products share. Other prices are taken as known.
#'
#' @param fit A fit of [fit_blp()].
#' @param newdata Data frame of fitted products, or `NULL` for all. For a merger, change the column
#'   of firms. Products may be left out, and their attributes changed.
#' @param firm String: the column of owners in `newdata`; by default the fit's.
#' @param cost_factor Number, or a vector by row of `newdata`, that multiplies the marginal costs.
#' @inheritParams shares
#' @return A data frame in the order of the data, with the market, the product, the fitted `price`,
#'   `marginal_cost`, and `estimate`, `std.error`, `conf.low` and `conf.high` of the markup (price
#'   less marginal cost) or of the new price.
#' @references Morrow, W. R. and Skerlos, S. J. (2011). Fixed-point approaches to computing
#'   Bertrand-Nash equilibrium prices under mixed-logit demand. *Operations Research*, 59, 328-345.
#' @examples
#' fit <- fit_blp(share ~ price + size, snacks, "market", "product", price ~ wage + freight,
#'   firm = "firm"
#' )
#' head(markups(fit), 3)
#' merged <- transform(snacks, firm = replace(firm, firm == "b", "a"))
#' merged$price <- equilibrium_prices(fit, merged)$estimate
#' surplus(fit, after = merged)
#' @export
markups <- function(fit, ...) {
  fit <- open_fit(fit)
  check_supports(fit, "markups()")
  model <- fit$model
  plan <- plan_from_dots(fit, "markups", ...)
  fitted <- read_products(fit, NULL)
  prices <- read_prices(fitted$sample, model)
  values <- at_states(plan, function(state) find_markups(state, model, prices))
  price_table(plan, fitted, prices$price, checked_costs(prices$price, values[, 1], model), values)
}

#' @rdname markups
#' @export
equilibrium_prices <- function(fit, newdata = NULL, firm = NULL, cost_factor = 1, ...) {
  fit <- open_fit(fit)
  check_supports(fit, "equilibrium_prices()")
  model <- fit$model
  plan <- one_sided(plan_from_dots(fit, "equilibrium_prices", ...))
  if (!is.null(firm) && !is_string(firm)) abort_value("firm", "the name of a column", firm)
  firm <- firm %||% rows_of(model)$roles$firm
  scenario <- read_products(fit, newdata, firm)
  if (!is.null(firm)) {
    owners <- merge_spellings(scenario$sample$data[[firm]], in_code(firm))
    scenario$owner <- number_groups(list(owners))[scenario$sample$order]
  }
  if (anyNA(scenario$place)) {
    abort("data", "A new product has no known marginal cost. Change a fitted one instead.")
  }
  rows <- nrow(newdata %||% fitted_data(fit))
  if (!are_positive(cost_factor) || !length(cost_factor) %in% c(1, rows)) {
    abort_value("cost_factor", "a positive number, or one for each row", cost_factor)
  }
  prices <- read_prices(read_products(fit, NULL)$sample, model)
  costs_at <- function(markup) {
    (prices$price - markup)[scenario$place] *
      rep_len(cost_factor, rows)[scenario$rows]
  }
  markup <- c(at_states(estimates_only(plan), function(state) find_markups(state, model, prices)))
  checked_costs(prices$price, markup, model)
  solve_from <- function(start, state) {
    find_equilibrium(scenario, state, model, costs_at(c(find_markups(state, model, prices))), start)
  }
  first <- c(
    at_states(estimates_only(plan), function(state) solve_from(prices$price[scenario$place], state))
  )
  if (anyNA(first)) {
    abort(
      "convergence", "No equilibrium was found in ",
      name_markets(model, scenario$market[is.na(first)]),
      ". If some consumers do not mind a higher price, there is none; use a \"-lognormal\" price."
    )
  }
  price_table(
    plan, scenario, prices$price[scenario$place], costs_at(markup),
    at_states(plan, function(state) solve_from(first, state))
  )
}

#' Marginal costs, with a warning if they make no sense
#' @param price,markup Numeric vectors, in sorted order.
#' @param model A model of market shares.
#' @noRd
checked_costs <- function(price, markup, model) {
  wrong <- !(markup >= 0 & markup <= price) %in% TRUE
  if (any(wrong)) {
    warn(
      "model", "The markup or the marginal cost is negative for ", count_of(sum(wrong), "product"),
      " in ",
      name_markets(model, rows_of(model)$markets$market[wrong]),
      ". Demand there is too inelastic for this `pricing`."
    )
  }
  price - markup
}

#' A table of figures by product, in the order of the user's rows
#' @param plan A plan.
#' @param scenario List from `read_products()`.
#' @param price,cost Numeric vectors, in sorted order.
#' @param values Numeric matrix from `at_states()`.
#' @noRd
price_table <- function(plan, scenario, price, cost, values) {
  sample <- scenario$sample
  roles <- rows_of(plan$model)$roles
  ids <- take_rows(sample$data[c(roles$market, roles$product)], sample$order)
  take_rows(
    with_intervals(c(ids, list(price = price, marginal_cost = cost)), plan, values),
    order(scenario$rows)
  )
}
