reported_quantiles <- c(q05 = 0.05, q25 = 0.25, median = 0.5, q75 = 0.75, q95 = 0.95)

#' Willingness to pay
#'
#' Gives what one more unit of each variable is worth in money: minus the ratio of its marginal
#' utility to that of the price. Where utility is linear in the price, with one coefficient, the
#' table has a row for each other coefficient, and the ratio is that of the two.
#'
#' The price may also be logged, interacted, specific to alternatives, or in an `offset()` or
#' `nonlinear`. Then, and with `by` or `newdata`, a variable of part 1 has one row, which follows it
#' through all its terms. Its ratio is found in each row of the data, and averaged over the rows on
#' offer, with the fit's weights. In a panel with random tastes each person counts alike. A
#' coefficient that belongs to an alternative is averaged over that alternative's rows.
#'
#' With random tastes the estimate is the mean over the population, and quantiles are added. The
#' mean of a ratio of lognormals is exact, but far above its median if their spreads are large. A
#' price coefficient that can be near zero, as a normal one can, leaves the ratio without a mean.
#' The estimate is then the median, and a message says so.
#'
#' After [fit_valuation()] there is no `price`, and the two terms are the `"mean"` and `"median"` of
#' willingness to pay among people like those in the data. The median is the bid that half accept.
#'
#' @inheritParams shares
#' @param class Whole number: one latent class to value for; `NULL` means the whole population.
#' @param newdata Data frame of the rows to value for; `NULL` means the fitted ones. It needs the
#'   model's variables, and no ids. After [fit_valuation()] it needs no bids.
#' @param by Character vector: columns that divide the rows into segments.
#' @param price String: the price's variable. A term such as `"I(cost / 100)"`, or one alternative's
#'   coefficient, gives ratios to that coefficient. `NULL` means the price of `wtp_space`.
#' @return A data frame with the columns of `by`, and `term`, `estimate`, `std.error`, `conf.low`
#'   and `conf.high`. With random tastes it also has `statistic`, which is `"mean"` or `"median"`,
#'   and the quantiles `q05`, `q25`, `median`, `q75` and `q95`.
#' @seealso [surplus()], [derive()]
#' @examples
#' fit <- fit_logit(choice ~ cost + time, commute, "trip", "mode", "id")
#' wtp(fit, price = "cost")
#' wtp(fit, price = "cost", errors = "krinsky_robb")
#'
#' trips <- transform(commute, rich = income > 50)
#' fit <- fit_logit(choice ~ cost + cost:rich + time, trips, "trip", "mode", "id")
#' wtp(fit, "cost", by = "rich")
#' @export
wtp <- function(fit, price = NULL, ..., newdata = NULL, class = NULL, by = NULL) {
  fit <- open_fit(fit)
  plan <- plan_from_dots(fit, "wtp", ...)
  check_segments(by, NULL)
  if (!is.null(class)) {
    check_supports(fit, "wtp(class)")
    check_whole(class, "class", 1, fit$model$mixing$classes$count)
  }
  wtp_table(fit, price, newdata, class, by, plan)
}

#' @inheritParams wtp_table
#' @export
#' @noRd
wtp_table.outcome <- function(fit, price, newdata, class, by, plan) {
  model <- fit$model
  price <- read_money(model, price)
  slopes <- if (is.null(newdata) && length(by) == 0 && is_ratio_of_coefficients(model, price)) {
    coefficient_slopes(fit, price$column)
  } else {
    variable_slopes(fit, price, newdata, by)
  }
  if (length(slopes$goods) == 0) {
    abort("unsupported", "The model has no coefficient but that of the price.")
  }
  saying_once(for_segments(slopes$sample$data[by], slopes$rows, function(rows) {
    ratio_table(fit, slopes, rows, class, plan)
  }))
}

#' The price: the `column` of the coefficient that ratios are to, or else its `variable`
#' @param model A model.
#' @param price Any object.
#' @noRd
read_money <- function(model, price) {
  price <- price %||% rows_of(model)$markets$price %||% model$columns$term[find_price(model, NULL)]
  if (!is_string(price)) abort_value("price", "the name of the price variable", price)
  bare <- gsub("`", "", price, fixed = TRUE)
  if (bare %in% setdiff(model_variables(model), rows_of(model)$roles$alternative)) {
    made <- made_from(model, bare)
    own <- which(model$columns$term %in% terms_with(model, bare))
    is_plain <- length(made) == 1 && is.name(made[[1]]) && length(own) == 1 &&
      model$columns$name[own] == deparse(made[[1]], backtick = TRUE)
    return(list(variable = bare, column = if (is_plain) own))
  }
  column <- find_columns(price, model$columns, "`price`")
  term <- parse_name(model$columns$term[column[1]])
  variables <- intersect(variable_names(term), model_variables(model))
  is_whole_term <- gsub("`", "", model$columns$term[column[1]], fixed = TRUE) == bare
  is_alone <- length(variables) == 1 && length(terms_with(model, variables)) == 1 &&
    length(made_from(model, variables)) == 1
  if (!is_whole_term || length(variables) == 0 || (is_alone && is_rescaling(term, variables))) {
    return(list(variable = variables[1], column = find_price(model, price)))
  }
  inform(
    "The coefficient of ", in_code(bare), " is not the marginal utility of money. These figures ",
    "are in units of ", in_code(variables[1]), "."
  )
  list(variable = variables[1])
}

#' Whether a term only multiplies a variable by a number, or shifts it
#' @param term Language object.
#' @param variable String.
#' @noRd
is_rescaling <- function(term, variable) {
  if (!is.call(term)) {
    return(TRUE)
  }
  holds <- vapply(as.list(term)[-1], function(piece) variable %in% all.vars(piece), TRUE)
  name <- deparse1(term[[1]])
  is_linear <- name %in% c("I", "(", "+", "-", "*") || (name == "/" && holds[1])
  is_linear && sum(holds) == 1 && is_rescaling(term[[1 + which(holds)]], variable)
}

#' Whether each coefficient over that of the price is a willingness to pay
#' @param model A model.
#' @param price List from `read_money()`.
#' @noRd
is_ratio_of_coefficients <- function(model, price) {
  pieces <- utility_of(model)$pieces
  beside <- unlist(lapply(names(pieces), function(name) {
    terms <- pieces[[name]]$terms
    variables <- formula_variables(terms)
    lapply(if (name == "nonlinear") variables else variables[attr(terms, "offset")], all.vars)
  }))
  # The traits in an interaction have no row, so they may be anywhere.
  alone <- unlist(lapply(model$columns$term, function(term) {
    variables <- all.vars(parse_name(term))
    if (length(variables) == 1 && term %in% pieces$generic$term) variables
  }))
  !is.null(price$column) && !any(beside %in% alone)
}

#' The table of `wtp()` for some rows
#' @param slopes List from `variable_slopes()`.
#' @param rows Integer vector.
#' @param plan A plan.
#' @inheritParams wtp
#' @noRd
ratio_table <- function(fit, slopes, rows, class, plan) {
  model <- fit$model
  goods <- Filter(function(good) any(good$rows[rows]), slopes$goods)
  # Goods with the same rows share their draws.
  batch <- number_groups(list(vapply(goods, function(good) good$applies_to %||% "", "")))
  ratios <- lapply(split(goods, batch), function(own) {
    open_ratios(fit, slopes, own, rows[own[[1]]$rows[rows]], class)
  })
  by_mean <- all(vapply(ratios, function(ratio) ratio$has_mean(), TRUE))
  place <- order(unlist(split(seq_along(goods), batch)))
  values <- at_points(plan, function(at) {
    unlist(lapply(ratios, function(own) if (by_mean) own$mean(at) else own$quantiles(at, 0.5)))
  })
  table <- with_intervals(list(term = names(goods)), plan, values[place, , drop = FALSE])
  varies <- length(varying_columns(model)) > 0 || "shift" %in% model$parameters$kind
  if (!varies || (!is.null(class) && is.null(model$mixing$draws))) {
    return(table)
  }
  quantiles <- lapply(ratios, function(ratio) ratio$quantiles(fit$coefficients, reported_quantiles))
  with_quantiles(table, by_mean, do.call(cbind, quantiles)[, place, drop = FALSE])
}

#' The column of the price
#' @param model A model.
#' @param price String or NULL.
#' @noRd
find_price <- function(model, price) {
  price <- price %||% rows_of(model)$markets$price
  if (is.null(price) && !is.null(model$price)) {
    return(model$price)
  }
  if (!is_string(price)) abort_value("price", "the name of the price variable", price)
  column <- find_columns(price, model$columns, "`price`")
  if (length(column) > 1) {
    abort(
      "unsupported", in_code(price), " has several coefficients. Name one: ",
      enumerate(in_quotes(model$columns$name[column])), "."
    )
  }
  column
}

#' The terms that hold any of some variables
#' @param model A model.
#' @param variables Character vector.
#' @noRd
terms_with <- function(model, variables) {
  terms <- setdiff(model$columns$term, c("(Intercept)", component_term, threshold_term))
  terms[holds_variables(terms, variables)]
}

#' Whether ratios to some coefficients have a mean; says so if not
#'
#' @param model A model.
#' @param columns Integer vector.
#' @param tastes Matrix of draws by columns.
#' @noRd
ratio_has_mean <- function(model, columns, tastes) {
  law <- model$columns$distribution
  for (column in columns) {
    ends <- range(tastes[, column])
    is_bounded <- distributions[law[column], "is_log"] ||
      (law[column] %in% c("none", "grid") && all(tastes[, column] != 0)) ||
      (!distributions[law[column], "shape"] %in% "normal" && prod(ends) > 0)
    if (ends[1] < ends[2] && !is_bounded) {
      inform(
        "The coefficient of ", in_code(colnames(tastes)[column]), " can be near zero, so a ratio ",
        "to it has no mean. The estimate is the median. A \"-lognormal\" price would give a mean."
      )
      return(FALSE)
    }
  }
  TRUE
}

#' A table of figures with the quantiles of their distributions
#' @param table Data frame from `with_intervals()`.
#' @param by_mean Logical: whether its estimates are means.
#' @param quantiles Matrix with a column for each figure.
#' @noRd
with_quantiles <- function(table, by_mean, quantiles) {
  table$statistic <- if (by_mean) "mean" else "median"
  cbind(table, t(`dimnames<-`(quantiles, list(names(reported_quantiles), NULL))))
}
