# Shares, effects and surplus, as means over markets.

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

#' The means over markets of a figure for products, or for pairs of them
#' @param plan A plan.
#' @param segments List from `market_segments()`.
#' @param labels List of factors: the labels of each value that `figure` gives.
#' @param market Integer vector: for each value, its market's place in `segments`.
#' @param figure Function of a state; it gives `NULL` where there is no figure.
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
  new_figures(
    c(
      take_rows(segments$labels, segment[first]),
      lapply(labels, function(label) as.character(label[first]))
    ),
    at_states(plan, function(state) rowsum(weight * (figure(state) %||% NA), cell) / total)
  )
}

#' @inheritParams share_figures
#' @export
#' @noRd
share_figures.outcome_market <- function(fit, newdata, by, weights, plan, conditional) {
  scenario <- read_products(fit, newdata, c(by, weights))
  product <- scenario$sample$alternative[scenario$sample$order][unlist(scenario$groups)]
  following <- follow_prices(fit, scenario, newdata, plan)
  average_markets(
    plan, market_segments(scenario, by, weights), list(alternative = product),
    rep(seq_along(scenario$groups), lengths(scenario$groups)),
    function(state) {
      now <- following$at(state)
      unlist(over_markets(now, state, fit$model, function(demand, rows) demand$share))
    }, TRUE
  )
}

#' @inheritParams effect_table
#' @export
#' @noRd
effect_table.outcome_market <- function(fit, effect, variable, newdata, by, weights, plan,
                                        changed) {
  model <- fit$model
  scenario <- read_products(fit, newdata, c(by, weights))
  sample <- scenario$sample
  diverts <- effect %in% diverting
  if (!diverts || !is.null(variable)) list_changes(model, sample, variable, FALSE)
  change_in <- function(sample) if (!is.null(variable)) column_slopes(sample, model, variable)
  change <- check_means_known(change_in(sample), model)
  product <- sample$alternative[sample$order]
  wanted <- read_changed(changed, levels(product), diverts)
  targets <- lapply(scenario$groups, function(rows) which(product[rows] %in% wanted$labels))
  if (all(lengths(targets) == 0)) {
    abort("data", enumerate(in_quotes(wanted$labels)), ", in `changed`, is not on offer.")
  }
  sizes <- as.double(lengths(targets)) * if (wanted$is_own) 1 else lengths(scenario$groups)
  check_memory(
    8 * sum(sizes) * (6 + ncol(plan$points)), "These pairs of products",
    "Name some products in `changed`, or give fewer markets at a time in `newdata`."
  )
  pairs <- do.call(rbind, Map(function(rows, own) {
    changed <- rep(rows[own], each = if (wanted$is_own) 1 else length(rows))
    cbind(rep_len(rows, length(changed)), changed)
  }, scenario$groups, targets))
  moved <- product[pairs[, 1]]
  changed <- product[pairs[, 2]]
  # In a table of diversions, the outside good takes the place of the product itself.
  if (diverts) {
    moved <- replace(factor(moved, c(levels(moved), "(outside)")), moved == changed, "(outside)")
  }
  following <- follow_prices(fit, scenario, newdata, plan)
  figure <- function(state) {
    now <- following$at(state)
    has_moved <- !is.null(now) && !identical(now$attributes, scenario$attributes)
    slopes <- if (has_moved) change_in(now$sample) else change
    values <- if (effect == "elasticities") as.double(now$sample$data[[variable]])[sample$order]
    unlist(over_markets(now, state, model, change = slopes, function(demand, rows) {
      effects <- share_effects(demand, effect, values[rows])
      if (wanted$is_own) diag(effects) else effects[, product[rows] %in% wanted$labels]
    }))
  }
  figures <- average_markets(
    one_sided(plan), market_segments(scenario, by, weights),
    list(alternative = moved, changed = changed), rep(seq_along(sizes), sizes), figure
  )
  figure_table(figures, plan)
}

#' The effect on each share of a market (row) of each product (column)
#' @param demand List from `market_demand()`.
#' @param effect String, as in `effect_table()`.
#' @param values Numeric vector: for elasticities, each product's variable.
#' @noRd
share_effects <- function(demand, effect, values) {
  if (effect == "removal") demand$slope <- 1 / pmax(1 - demand$probability, 1e-15)
  demand$slope <- demand$slope %||% 1
  slopes <- share_slopes(demand)
  switch(effect,
    elasticities = slopes * outer(1 / demand$share, values),
    marginal_effects = slopes,
    -`diag<-`(slopes, -colSums(slopes)) / rep(diag(slopes), each = nrow(slopes))
  )
}

#' @inheritParams surplus_table
#' @export
#' @noRd
surplus_table.outcome_market <- function(fit, before, after, price, by, weights, plan) {
  model <- fit$model
  given <- list(before, after)
  before <- read_products(fit, before, c(by, weights))
  after <- read_products(fit, after)
  if (!setequal(before$market, after$market)) {
    abort("data", "`before` and `after` must have the same markets.")
  }
  price <- check_option(price %||% rows_of(model)$markets$price, model_variables(model), "price")
  change <- check_means_known(column_slopes(before$sample, model, price), model)
  later <- column_slopes(after$sample, model, price)
  first <- change[match(c(before$market, after$market), before$market), , drop = FALSE]
  if (any(abs(rbind(change, later) - first) > 1e-8 * abs(first))) {
    abort(
      "unsupported", "surplus() needs utility to be linear in ", in_code(price),
      ", with one slope for all products, before and after."
    )
  }
  money_at <- function(state, scenario = before) {
    over_markets(
      scenario, state, model,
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
  following <- Map(follow_prices, list(fit), list(before, after), given, list(plan))
  figures <- average_markets(plan, segments, list(), seq_along(before$groups), function(state) {
    old <- money_at(state, following[[1]]$at(state))
    new <- over_markets(following[[2]]$at(state), state, model, function(demand, rows) {
      demand[c("weight", "logsum")]
    })
    gain <- function(old, new) sum(new$weight * (new$logsum - old$logsum) / old$money)
    if (length(old) == length(new)) unlist(Map(gain, old, new))
  })
  figure_table(figures, plan)
}
