# The distribution of willingness to pay that a valuation implies. A person's, or its log, is their
# location plus their spread times a standard error term.

# For each error: the probability that it is above -z, and the mean of exp(spread x error).
valuation_laws <- list(
  logit = list(
    accept = stats::plogis, log_mean = function(s) ifelse(s < 1, log(pi * s / abs(sinpi(s))), Inf)
  ),
  probit = list(accept = stats::pnorm, log_mean = function(s) s^2 / 2),
  weibull = list(accept = function(z) exp(-exp(-z)), log_mean = function(s) lgamma(1 + s))
)

#' Some people, who need no bids
#'
#' Gives their `sample` and `weight`, and `at(coefficients)`: their `location` and `spread`.
#'
#' @param fit A fit of `fit_valuation()`.
#' @param newdata Data frame, or NULL for the fitted people.
#' @param also Character vector: further columns that are needed.
#' @noRd
read_valuers <- function(fit, newdata, also = NULL) {
  pieces <- utility_of(fit$model)$pieces
  model <- with_utility(fit$model, pieces = pieces[names(pieces) != "bid"])
  unasked <- with_model(fit, with_rows(model, alternatives = "yes"))
  sample <- read_scenario(unasked, newdata, also = also)
  kind <- fit$model$parameters$kind
  index <- function(values, by) Reduce(`+`, Map(`*`, values, by), numeric(length(sample$rows)))
  weight <- proportions(sample$weight[sample$situation])
  list(sample = sample, weight = weight, at = function(coefficients) {
    list(
      location = index(sample$values$generic, coefficients[kind == "mean"]) +
        (sample$offset %||% 0),
      spread = coefficients[["sigma"]] /
        exp(index(sample$values$scale, coefficients[kind == "scale"]))
    )
  })
}

#' The share of some people who would accept each of some bids, given on the model's scale
#'
#' @param bids Numeric vector.
#' @param own List of their `location` and `spread`.
#' @param weight Numeric vector that adds to 1.
#' @param link String.
#' @noRd
accepting <- function(bids, own, weight, link) {
  law <- valuation_laws[[link]]
  vapply(bids, function(bid) sum(weight * law$accept((own$location - bid) / own$spread)), 1)
}

#' @inheritParams predict_rows
#' @export
#' @noRd
predict_rows.outcome_valuation <- function(fit, data, type, machine, conditional) {
  if (type != "utility") {
    return(NextMethod())
  }
  people <- read_valuers(fit, data)
  by_user_row(people$at(fit$coefficients)$location, people$sample, nrow(data))
}

#' The first answer
#' @inheritParams observed_outcome
#' @export
#' @noRd
observed_outcome.outcome_valuation <- function(model, data) {
  observed_answers(fitted_responses(model, data)$outcome[, 2])
}

#' The mean and the median
#' @inheritParams wtp_table
#' @export
#' @noRd
wtp_table.outcome_valuation <- function(fit, price, newdata, class, by, plan) {
  model <- fit$model
  if (!is.null(price) && !isTRUE(price %in% all.vars(utility_of(model)$pieces$bid$terms))) {
    abort("unsupported", "A valuation is in the units of its bids. Leave `price` out.")
  }
  people <- read_valuers(fit, newdata, by)
  saying_once(for_segments(people$sample$data[by], seq_along(people$weight), function(rows) {
    valuation_table(model, plan, proportions(people$weight[rows]), function(coefficients) {
      lapply(people$at(coefficients), `[`, rows)
    })
  }))
}

#' That table for one segment
#' @param model A model.
#' @param plan A plan.
#' @param weight Numeric vector, by person.
#' @param at Function, as from `read_valuers()`.
#' @noRd
valuation_table <- function(model, plan, weight, at) {
  link <- kernel_of(model)$link
  values <- at_points(plan, function(coefficients) {
    own <- at(coefficients)
    middle <- stats::uniroot(
      function(bid) accepting(bid, own, weight, link) - 0.5,
      range(own$location) + c(-1, 1) * max(own$spread), tol = 1e-13 * max(own$spread)
    )$root
    if (!rows_of(model)$response$is_log) {
      return(c(sum(weight * own$location), middle))
    }
    c(
      sum(weight * exp(own$location + valuation_laws[[link]]$log_mean(own$spread))),
      exp(middle)
    )
  })
  table <- with_intervals(list(term = c("mean", "median")), plan, values)
  if (is.infinite(table$estimate[1])) {
    inform("With `sigma` of 1 or more, a log-logistic distribution has no finite mean.")
    table[1, c("std.error", "conf.low", "conf.high")] <- NA_real_
  }
  table
}

#' The share of the fitted people who would accept each of some bids, with its interval
#'
#' @inheritParams read_valuers
#' @param bids Numeric vector.
#' @param level Number.
#' @noRd
acceptance_curve <- function(fit, bids, level) {
  plan <- plan_inference(fit, level = level)
  people <- read_valuers(fit, NULL)
  scaled <- if (rows_of(fit$model)$response$is_log) log(bids) else bids
  with_intervals(list(bid = bids), plan, at_points(plan, function(coefficients) {
    accepting(scaled, people$at(coefficients), people$weight, kernel_of(fit$model)$link)
  }))
}
