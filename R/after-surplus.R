#' The change in consumer surplus
#'
#' Gives the mean gain in money, for each situation, from going from one set of alternatives to
#' another: the change in the log-sum over the marginal utility of money (Train 2009, section 3.5).
#' That marginal utility may differ between people, but not between alternatives, nor with the price
#' itself. For an ordered response of three categories or more, the latent utility takes the place
#' of the log-sum.
#'
#' With random tastes, quantiles of the gain over people and situations are added. If the price
#' coefficient can be near zero there is no mean, and the estimate is the median, with a message.
#'
#' @inheritParams shares
#' @param before,after Data frames with the same situations, long or wide; `NULL` for the fitted
#'   data. Alternatives may be added or removed.
#' @param price String: the column of prices. `NULL` means that of `wtp_space`, or of [fit_blp()].
#' @return A data frame with a row for each segment, and `estimate`, `std.error`, `conf.low` and
#'   `conf.high`; with random tastes, also the further columns that [wtp()] gives.
#' @inherit optant-package references
#' @examples
#' fit <- fit_logit(choice ~ cost + time, commute, "trip", "mode", "id")
#' faster <- transform(commute, time = ifelse(mode == "bus", 0.8 * time, time))
#' surplus(fit, commute, faster, price = "cost")
#' @export
surplus <- function(fit, before = NULL, after = NULL, price = NULL, weights = NULL, ...,
                    by = NULL) {
  fit <- open_fit(fit)
  check_supports(fit, "surplus()")
  plan <- plan_from_dots(fit, "surplus", ...)
  check_segments(by, weights)
  with_progress("Forecasting", surplus_table(fit, before, after, price, by, weights, plan))
}

#' @inheritParams surplus_table
#' @export
#' @noRd
surplus_table.outcome <- function(fit, before, after, price, by, weights, plan) {
  by_segment(fit, before, by, function(segment) {
    if (length(by) > 0) {
      after <- scenario_data(fit, after)
      check_known(by, names(after), "`by`", "a column of `after`", "data")
      after <- take_rows(after, which(!is.na(match_ids(after[by], take_rows(segment[by], 1)))))
    }
    segment_surplus(fit, segment, after, price, weights, plan)
  })
}

#' The table of `surplus()` for one segment
#' @param fit,before,after,price,weights As in `surplus()`.
#' @param plan A plan.
#' @noRd
segment_surplus <- function(fit, before, after, price, weights, plan) {
  model <- fit$model
  price <- price %||% all.vars(parse_name(model$columns$term[find_price(model, NULL)]))[1]
  if (!is_string(price)) abort_value("price", "the name of the price variable", price)
  check_known(price, model_variables(model), "`price`", "a variable of the model")
  before <- read_scenario(fit, before, weights)
  after <- read_scenario(fit, after)
  check_same_situations(before, after)
  dearer <- raise_price(before, model, price)
  check_money_is_constant(model, before, dearer, price, plan)

  is_random <- length(varying_columns(model)) > 0
  in_price <- which(model$columns$term %in% terms_with(model, price))
  by_mean <- !is_random ||
    ratio_has_mean(model, in_price, taste_population(fit)(fit$coefficients)$tastes)
  scenarios <- list(before, after, dearer$sample)
  gains_at <- function(model, plan, summarise) {
    surplus_gains(model, scenarios, dearer$rise, plan, is_random, summarise)
  }
  summarise <- function(gain, weight) {
    if (by_mean) stats::weighted.mean(gain, weight) else smooth_quantiles(gain, weight, 0.5)
  }
  compute <- function(model, sample, plan) {
    gains <- gains_at(model, plan, summarise)
    if (is.null(plan$directions)) {
      return(gains)
    }
    # The estimate is the same to its last digit with and without its error.
    replace(sloped_surplus(with_held_draws(model, before), scenarios, dearer$rise, plan), 1, gains)
  }
  by_slopes <- by_mean && gains_by_slopes(plan, before, "surplus") && has_surplus_slopes(model) &&
    identical(before$person, after$person)
  figures <- (if (by_slopes) sloped_figures else forecast_figures)(list(), plan, before, compute)
  table <- figure_table(figures, plan)
  if (!is_random) {
    return(table)
  }
  spread <- matrix(gains_at(model, estimates_only(plan), c), ncol = 2)
  if (by_mean) warn_of_long_tail(model, spread[, 1] * spread[, 2])
  quantiles <- smooth_quantiles(spread[, 1], spread[, 2], reported_quantiles)
  with_quantiles(table, by_mean, cbind(quantiles))
}

#' Warn of a simulated mean that a few draws of lognormal tastes decide
#' @param model A model.
#' @param terms Numeric vector: what each draw adds to it.
#' @noRd
warn_of_long_tail <- function(model, terms) {
  if (!any(distributions[model$columns$distribution, "is_log"]) || all(terms == 0)) {
    return(invisible())
  }
  sizes <- abs(terms[terms != 0])
  share <- sum(sizes[sizes > stats::quantile(sizes, 0.999)]) / sum(sizes)
  if (share > 0.1) {
    warn(
      "model", "One draw in a thousand makes ", round(100 * share), "% of the mean gain, as ",
      "lognormal tastes have long tails. Its simulation error is then large, and is not in ",
      "`std.error`. Report the `median`."
    )
  }
}

#' A `sample` in which all prices are higher, and their `rise`
#' @param sample A sample.
#' @param model A model.
#' @param price String.
#' @noRd
raise_price <- function(sample, model, price) {
  if (!is.numeric(sample$data[[price]])) {
    abort("data", "The price ", in_code(price), " must be a number.")
  }
  # Money is worth as much to those who buy nothing, and so have no price.
  prices <- zero_missing(sample$data[[price]])
  rise <- max(mean(abs(prices)), 1e-6)
  list(sample = change_variable(sample, model, price, function(old) prices + rise), rise = rise)
}

#' Refuse scenarios that are not about the same situations
#' @param before,after Samples.
#' @noRd
check_same_situations <- function(before, after) {
  ids <- function(sample) {
    take_rows(sample$data[id_columns(sample$roles)], row_of_each(sample$situation))
  }
  same <- identical(names(ids(before)), names(ids(after))) && length(before$person) ==
    length(after$person) &&
    identical(match_ids(ids(after), ids(before)), seq_along(before$person))
  if (!same) {
    abort(
      "data", "`before` and `after` must have the same situations, by their ids. They have ",
      with_commas(length(before$person)), " and ", with_commas(length(after$person)), "."
    )
  }
}

#' Refuse a model in which money is worth more on one alternative, or at one price, than at another
#' @param model A model.
#' @param sample A sample.
#' @param dearer List from `raise_price()`.
#' @param price String.
#' @param plan A plan.
#' @noRd
check_money_is_constant <- function(model, sample, dearer, price, plan) {
  utility <- function(sample) {
    with_predictor(with_fewer_draws(model, sample), sample, plan$machine, function(predictor) {
      at_points(estimates_only(plan), function(at) predictor$predict(at)$utility)
    })
  }
  middle <- utility(dearer$sample)
  slope <- middle - utility(sample)
  further <- utility(
    change_variable(dearer$sample, model, price, function(values) values + dearer$rise)
  ) - middle
  first <- one_for_group(c(slope), sample$situation)
  if (any(abs(cbind(slope, further) - first) > 1e-6 * abs(first)) || any(first == 0)) {
    abort(
      "unsupported", "surplus() needs utility to be linear in ", in_code(price),
      ", with one slope for all ",
      "alternatives. Otherwise the log-sum is no measure of money."
    )
  }
}

#' A model with so few draws that all those of every situation can be held. With many situations,
#' few suffice.
#' @param model A model.
#' @param sample A sample.
#' @noRd
with_held_draws <- function(model, sample) {
  most <- 2^max(1, floor(log2(4e6 / length(sample$person))))
  with_draws(model, count = as.integer(min(model$mixing$draws$count, most)))
}

#' @inheritParams has_surplus_slopes
#' @export
#' @noRd
has_surplus_slopes.kernel <- function(model) {
  FALSE
}

#' The mean gain in money and its slopes, under a plan with directions
#' @inheritParams surplus_gains
#' @noRd
sloped_surplus <- function(model, scenarios, rise, plan) {
  before <- with_weight(scenarios[[1]], proportions(scenarios[[1]]$weight))
  with_predictor(model, before, plan$machine, function(old) {
    with_predictor(model, scenarios[[2]], plan$machine, function(new) {
      with_predictor(model, scenarios[[3]], plan$machine, function(dearer) {
        under_plan(plan, function(at, directions) old$gain(at, directions, new, dearer, rise))
      })
    })
  })
}

#' A summary of the gains in money, at each of a plan's points
#' @param model A model.
#' @param scenarios List of three samples: before, after, and before with higher prices.
#' @param rise Number: how much higher.
#' @param plan A plan.
#' @param by_draw Logical: whether each draw of tastes has its own gain.
#' @param summarise Function of the gains and their weights.
#' @noRd
surplus_gains <- function(model, scenarios, rise, plan, by_draw, summarise) {
  before <- scenarios[[1]]
  if (by_draw && !is.null(model$mixing$draws)) {
    model <- with_held_draws(with_drawn_tastes(model), before)
  }
  using <- function(index, action) {
    sample <- scenarios[[index]]
    first <- sample$order[!duplicated(sample$situation[sample$order])]
    with_predictor(model, sample, plan$machine, function(predictor) {
      action(function(coefficients, what) {
        predicted <- predictor$predict(coefficients, by_draw = by_draw)
        own <- lapply(what, function(name) {
          if (by_draw) c(predicted[[paste0("draw_", name)]]) else predicted[[name]][first]
        })
        c(own, list(weight = c(predicted$draw_weight %||% 1)))
      })
    })
  }
  using(1, function(old) {
    using(2, function(new) {
      using(3, function(dearer) {
        at_points(plan, function(coefficients) {
          base <- old(coefficients, c("logsum", "utility"))
          money <- (base[[2]] - dearer(coefficients, "utility")[[1]]) / rise
          change <- new(coefficients, "logsum")[[1]] - base[[1]]
          gain <- replace(change / money, which(change == 0), 0)
          weight <- base$weight * rep(before$weight, each = length(gain) / length(before$weight))
          summarise(gain, weight)
        })
      })
    })
  })
}
