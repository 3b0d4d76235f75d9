# Shares, responses and surplus, as means over markets.

#' Each market's segment and weight, and the segments' labels
#' @param scenario List from `read_products()`.
#' @param by,weights Character vectors: columns, or `NULL`.
#' @noRd
market_segments <- function(scenario, by, weights) {
  sample <- scenario$sample
  first <- sample$order[vapply(scenario$groups, `[`, 1L, 1)]
  segment <- number_segments(sample$data[by])
  value_by_group(segment, toString(by), sample, FALSE, "a segment")
  list(
    segment = segment[first], labels = take_rows(sample$data[by], row_of_each(segment)),
    weight = scenario_weights(sample, weights)[sample$situation[first]]
  )
}

#' A table of the means over markets of a figure for products, or for pairs of them
#' @param plan List from `plan_inference()`.
#' @param segments List from `market_segments()`.
#' @param labels List of factors: the labels of each value that `figure` gives.
#' @param market Integer vector: for each value, its market's place in `segments`.
#' @param figure Function of a state.
#' @param of_all Logical: whether a market without the value counts as 0, or not at all.
#' @noRd
average_markets <- function(plan, segments, labels, market, figure, of_all = FALSE) {
  segment <- segments$segment[market]
  cell <- number_groups(c(list(segment), lapply(rev(labels), as.integer)))
  first <- row_of_each(cell)
  weight <- segments$weight[market]
  total <- if (of_all) {
    rowsum(segments$weight, segments$segment)[segment[first]]
  } else {
    rowsum(weight, cell)[, 1]
  }
  with_intervals(
    c(
      take_rows(segments$labels, segment[first]),
      lapply(labels, function(label) as.character(label[first]))
    ), plan,
    at_states(plan, function(state) rowsum(weight * figure(state), cell) / total)
  )
}

#' `shares()` of markets
#' @param fit A fit of `fit_blp()`.
#' @param newdata,by,weights As in `shares()`.
#' @param plan List from `plan_inference()`.
#' @noRd
market_shares <- function(fit, newdata, by, weights, plan) {
  scenario <- read_products(fit, newdata, c(by, weights))
  product <- scenario$sample$alternative[scenario$sample$order][unlist(scenario$groups)]
  average_markets(
    plan, market_segments(scenario, by, weights), list(alternative = product),
    rep(seq_along(scenario$groups), lengths(scenario$groups)),
    function(state) {
      unlist(
        over_markets(scenario, state, fit$model, function(demand, rows) demand$share)
      )
    }, TRUE
  )
}

#' `elasticities()`, `marginal_effects()` or `diversion()` of markets
#' @param fit A fit of `fit_blp()`.
#' @param kind String: the verb's name, or "removal".
#' @param variable,newdata,by,weights As in `elasticities()`.
#' @param plan List from `plan_inference()`.
#' @noRd
market_responses <- function(fit, kind, variable, newdata, by, weights, plan) {
  model <- fit$model
  scenario <- read_products(fit, newdata, c(by, weights))
  sample <- scenario$sample
  diverts <- kind %in% c("diversion", "removal")
  if (!diverts || !is.null(variable)) list_changes(model, sample, variable, FALSE)
  change <- if (!is.null(variable)) column_slopes(sample, model, variable)
  values <- if (!is.null(variable)) sample$data[[variable]][sample$order]
  sizes <- lengths(scenario$groups)
  check_memory(
    8 * sum(sizes^2) * (6 + ncol(plan$points)), "These pairs of products",
    "Give fewer markets at a time in `newdata`."
  )
  product <- sample$alternative[sample$order]
  changed <- product[unlist(lapply(scenario$groups, function(rows) rep(rows, each = length(rows))))]
  moved <- product[unlist(lapply(scenario$groups, function(rows) rep(rows, length(rows))))]
  # In a table of diversions, the outside good takes the place of the product itself.
  if (diverts) {
    moved <- replace(factor(moved, c(levels(moved), "(outside)")), moved == changed, "(outside)")
  }
  measure <- function(demand, rows) {
    if (kind == "removal") demand$slope <- 1 / pmax(1 - demand$probability, 1e-15)
    demand$slope <- demand$slope %||% 1
    slopes <- share_slopes(demand)
    switch(kind,
      elasticities = slopes * outer(1 / demand$share, values[rows]),
      marginal_effects = slopes,
      -`diag<-`(slopes, -colSums(slopes)) / rep(diag(slopes), each = length(rows))
    )
  }
  average_markets(
    one_sided(plan), market_segments(scenario, by, weights),
    list(alternative = moved, changed = changed), rep(seq_along(sizes), sizes^2),
    function(state) unlist(over_markets(scenario, state, model, measure, change))
  )
}

#' `surplus()` of markets
#' @param fit A fit of `fit_blp()`.
#' @param before,after,price,by,weights As in `surplus()`.
#' @param plan List from `plan_inference()`.
#' @noRd
market_surplus <- function(fit, before, after, price, by, weights, plan) {
  model <- fit$model
  before <- read_products(fit, before, c(by, weights))
  after <- read_products(fit, after)
  if (!setequal(before$market, after$market)) {
    abort("data", "`before` and `after` must have the same markets.")
  }
  price <- check_option(price %||% model$markets$price, part_variables(model), "price")
  change <- column_slopes(before$sample, model, price)
  first <- one_for_group(change, before$market)
  if (any(abs(change - first) > 1e-8 * abs(first))) {
    abort(
      "unsupported", "surplus() needs utility to be linear in ", in_code(price),
      ", with one slope for all products."
    )
  }
  money_at <- function(state) {
    over_markets(
      before, state, model,
      function(demand, rows) list(money = -demand$slope[1, ], logsum = demand$logsum), change
    )
  }
  wrong <- at_states(
    estimates_only(plan), function(state) mean(unlist(lapply(money_at(state), `[[`, "money")) <= 0)
  )
  if (wrong > 0) {
    warn(
      "model", sprintf("%.2g%%", 100 * wrong),
      " of consumers do not mind a higher price, so a mean in money misleads. A \"-lognormal\" ",
      "price would mend that."
    )
  }
  segments <- market_segments(before, by, weights)
  average_markets(plan, segments, list(), seq_along(before$groups), function(state) {
    mapply(
      function(old, new) sum(new$weight * (new$logsum - old$logsum) / old$money), money_at(state),
      over_markets(after, state, model, function(demand, rows) demand[c("weight", "logsum")])
    )
  })
}
