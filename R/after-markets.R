# Forecasts from market shares. A *scenario* is `sorted_products()` of some data, whose `market` is
# the fit's number for it, with the `sample`, and each row's `place` among the fitted ones or NA.

#' Read a scenario
#' @param fit A fit of `fit_blp()`.
#' @param newdata Data frame, or `NULL`.
#' @param also Character vector: other columns that are needed.
#' @noRd
read_products <- function(fit, newdata, also = NULL) {
  model <- fit$model
  markets <- model$markets
  data <- if (is.null(newdata)) fitted_data(fit) else plain_data(newdata, "newdata")
  check_known(model$roles$market, names(data), "`market`", "a column of `newdata`", "data")
  read <- function() read_new_choices(data, model, also)
  sample <- if (is.null(newdata)) without_messages(read()) else read()
  scenario <- sorted_products(sample)
  own <- match_ids(
    take_rows(sample$data[model$roles$market], row_of_each(sample$situation)), markets$ids
  )
  sample$roles$market <- model$roles$market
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
  c(
    scenario,
    list(sample = sample, groups = unname(split(seq_along(scenario$market), scenario$market)))
  )
}

#' A scenario's constants: the fitted ones, moved by the change in the attributes
#' @param scenario List from `read_products()`.
#' @param state List from `open_markets()`.
#' @param model List from `build_market_model()`.
#' @noRd
scenario_constants <- function(scenario, state, model) {
  quality <- (state$delta - drop(model$markets$attributes %*% state$linear))[scenario$place]
  replace(quality, is.na(quality), 0) + drop(scenario$attributes %*% state$linear)
}

#' Apply a function to each market of a scenario
#' @param scenario List from `read_products()`.
#' @param state List from `open_markets()`.
#' @param model List from `build_market_model()`.
#' @param measure Function of the result of `market_demand()` and the market's rows.
#' @param change Numeric matrix from `column_slopes()`, or `NULL`.
#' @noRd
over_markets <- function(scenario, state, model, measure, change = NULL) {
  delta <- scenario_constants(scenario, state, model)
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
#' @param plan List from `plan_inference()`.
#' @param figure Function of a state.
#' @noRd
at_states <- function(plan, figure) {
  solver <- open_markets(plan$model, plan$machine)
  check_solved(
    solver(core_parameters(plan$model, plan$points[, 1])), plan$model, "the fit's coefficients"
  )
  at_points(plan, function(coefficients) {
    state <- solver(core_parameters(plan$model, coefficients))
    if (length(state$failed) == 0) figure(state) else NA_real_
  })
}

#' @inheritParams predict.optant_fit
#' @noRd
#' @export
predict.optant_blp <- function(object, newdata = NULL, type = "probability", ..., threads = NULL) {
  fit <- open_fit(object)
  check_no_dots(list(...), names(formals(predict.optant_blp)), "predict")
  check_option(type, c("probability", "utility", "logsum"), "type")
  scenario <- read_products(fit, newdata)
  values <- at_states(estimates_only(plan_inference(fit, threads = threads)), function(state) {
    if (type == "utility") {
      return(scenario_constants(scenario, state, fit$model))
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
  markets <- fit$model$markets
  quality <- at_states(
    estimates_only(plan_inference(fit)),
    function(state) state$delta - markets$attributes %*% state$linear
  )
  in_user_order(fit, NULL, absorb_effects(quality, markets$effects), rank(markets$rows))
}

#' Each market's segment and weight, and the segments' labels
#' @param scenario List from `read_products()`.
#' @param by,weights Character vectors: columns, or `NULL`.
#' @noRd
market_segments <- function(scenario, by, weights) {
  sample <- scenario$sample
  first <- sample$order[vapply(scenario$groups, `[`, 1L, 1)]
  segment <- number_segments(sample$data[by])
  value_by_group(segment, toString(by), sample, FALSE, "a segment")
  if (!is.null(weights)) {
    check_weights(replace(sample, "roles", list(c(sample$roles, weights = weights))), FALSE)
  }
  list(
    segment = segment[first], labels = take_rows(sample$data[by], row_of_each(segment)),
    weight = if (is.null(weights)) rep(1, length(first)) else as.double(
      sample$data[[weights]][first]
    )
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
    function(state) unlist(
      over_markets(scenario, state, fit$model, function(demand, rows) demand$share)
    ), TRUE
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
  first <- change[match(before$market, before$market), , drop = FALSE]
  if (any(abs(change - first) > 1e-8 * abs(first))) {
    abort(
      "unsupported", "surplus() needs utility to be linear in ", in_code(price),
      ", with one slope for all products."
    )
  }
  money_at <- function(state) over_markets(
    before, state, model,
    function(demand, rows) list(money = -demand$slope[1, ], logsum = demand$logsum), change
  )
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

#' `taste_population()` of markets, each of which counts the same
#' @param model List from `build_market_model()`.
#' @noRd
market_population <- function(model) {
  agents <- expand_agents(model)
  if (length(taste_parameters(model)) == 0) agents <- list(factors = matrix(1), weight = 1)
  function(coefficients) {
    list(
      tastes = draw_tastes(model, core_parameters(model, coefficients), agents$factors),
      weight = proportions(agents$weight)
    )
  }
}

#' A summary's sentences on a fit to market shares
#' @param fit A fit of `fit_blp()`.
#' @noRd
market_lines <- function(fit) {
  c(
    if (!is.null(fit$choice_loglik)) {
      sprintf(
        "Log-likelihood of %s: %.3f",
        count_of(
          length(fit$model$markets$agents$chosen), "consumer's choice", "consumers' choices"
        ), fit$choice_loglik
      )
    },
    sprintf("GMM objective: %.6g after %s", fit$objective, count_of(fit$steps, "step")),
    if ("cost" %in% fit$model$parameters$kind) paste("Pricing:", fit$model$markets$pricing)
  )
}
