# Shares before and after a change to one alternative, or to all.

#' For each change and then each target, the `demand` before it and how far that `moved`:
#' alternatives by points
#' @param model A model.
#' @param sample List from `read_scenario()`.
#' @param plan List from `plan_inference()`.
#' @param changes List from `list_changes()`.
#' @param targets Integer vector: the alternatives to change in turn; NA for all at once.
#' @param is_own Logical: whether only the target's own demand is wanted.
#' @noRd
compute_responses <- function(model, sample, plan, changes, targets, is_own) {
  sample$weight <- sample$weight / sum(sample$weight)
  is_category <- !is.null(changes[[1]]$level)
  if (!is_category && suits_core(model, sample, targets)) {
    after <- changing_rows(sample, model, changes[[1]])(TRUE)
    return(respond_in_core(model, sample, after, plan, targets, is_own))
  }
  by_slopes <- is_category && gains_by_slopes(model, sample, plan)
  prepare <- function(scenario) if (by_slopes) set_aside(scenario, model, plan) else scenario
  demand_in <- function(scenario) {
    if (by_slopes) {
      return(demand_by_slopes(model, scenario, plan))
    }
    summarise_predictions(
      model, scenario, plan, function(probability) sum_by_label(probability, sample)
    )
  }
  rows_of <- function(target) is.na(target) | as.integer(sample$alternative) == target
  demands_at <- function(scenario_of) {
    lapply(targets, function(target) demand_in(scenario_of(rows_of(target))))
  }
  before <- if (is_category) {
    demands_at(changing_rows(sample, model, changes[[1]], "from", prepare))
  } else {
    list(demand_in(sample))
  }
  do.call(c, lapply(changes, function(change) {
    Map(function(target, demand, after) {
      response <- list(demand = demand, moved = after - demand)
      if (is_own) lapply(response, take_elements, target) else response
    }, targets, before, demands_at(changing_rows(sample, model, change, "to", prepare)))
  }))
}

#' Whether the core can find all responses in one pass, and its table of all pairs is worth making
#' @inheritParams compute_responses
#' @noRd
suits_core <- function(model, sample, targets) {
  pairs <- as.double(nlevels(sample$alternative))^2
  is.null(model$mixing$draws) && !is_discrete(model) && !anyNA(targets) && !reads_across(model) &&
    pairs <= max(1e4, length(targets) * as.double(length(sample$rows))) &&
    pairs * 8 * 64 < free_memory()
}

#' As `compute_responses()`, in one pass: without draws, a change is one number in each row
#' @param sample,after Lists from `read_scenario()`: as it is, and with every row changed.
#' @inheritParams compute_responses
#' @noRd
respond_in_core <- function(model, sample, after, plan, targets, is_own) {
  size <- nlevels(sample$alternative)
  wanted <- function(table) {
    if (is_own) c(diag(table)[targets], table[targets, size + 1]) else table[, c(targets, size + 1)]
  }
  values <- with_predictor(model, sample, plan$machine, function(now) {
    with_utility_change(model, sample, after, now, plan$machine, function(change_at) {
      at_points(plan, function(at) wanted(now$respond(at, change_at(at))))
    })
  })
  height <- if (is_own) 1 else size
  block <- function(number) values[(number - 1) * height + seq_len(height), , drop = FALSE]
  lapply(seq_along(targets), function(index) {
    list(demand = block(length(targets) + if (is_own) index else 1), moved = block(index))
  })
}

#' Call a function with another, which gives each row's change in utility at some coefficients
#' @param model A model.
#' @param sample,after Lists from `read_scenario()`: as it is, and with every row changed.
#' @param now List from `with_predictor()`, for `sample`.
#' @param machine List from `choose_machine()`.
#' @param action Function of that function.
#' @noRd
with_utility_change <- function(model, sample, after, now, machine, action) {
  others <- setdiff(names(utility_of(model)$pieces), "generic")
  is_linear <- is.null(c(model$price, utility_of(model)$nonlinear, utility_of(model)$pieces$scale)) &&
    identical(sample$values[others], after$values[others])
  if (!is_linear) {
    return(with_predictor(model, after, machine, function(later) {
      action(function(at) later$predict(at)$utility - now$predict(at)$utility)
    }))
  }
  # The usual case needs no second copy of the data.
  columns <- which(!as.logical(Map(identical, sample$values$generic, after$values$generic)))
  steps <- Map(`-`, after$values$generic[columns], sample$values$generic[columns])
  offset <- (after$offset %||% numeric(length(sample$rows))) - (sample$offset %||% 0)
  action(function(at) Reduce(`+`, Map(`*`, steps, at[columns]), offset))
}

#' Weighted sums over each alternative's rows
#' @param values Numeric vector, by row.
#' @param sample List from `read_scenario()`.
#' @noRd
sum_by_label <- function(values, sample) {
  vapply(split(values * sample$weight[sample$situation], sample$alternative), sum, 1)
}
