# Shares before and after a change to one alternative, or to all.

#' For each change and then each target, the `demand` before it and how far that `moved`:
#' alternatives by points
#' @param model A model.
#' @param sample A sample.
#' @param plan A plan.
#' @param changes List from `list_changes()`.
#' @param targets Integer vector: the alternatives to change in turn; NA for all at once.
#' @param is_own Logical: whether only the target's own demand is wanted.
#' @noRd
compute_effects <- function(model, sample, plan, changes, targets, is_own) {
  sample <- with_weight(sample, sample$weight / sum(sample$weight))
  is_category <- !is.null(changes[[1]]$level)
  in_core <- if (!is_category && suits_core(model, sample, targets)) {
    effects_in_core(model, sample, plan, changes[[1]], targets, is_own)
  }
  if (!is.null(in_core)) {
    return(in_core)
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
  rows_with <- function(target) is.na(target) | as.integer(sample$alternative) == target
  demands_at <- function(scenario_of) {
    lapply(targets, function(target) demand_in(scenario_of(rows_with(target))))
  }
  before <- if (is_category) {
    demands_at(changing_rows(sample, model, changes[[1]], "from", prepare))
  } else {
    list(demand_in(sample))
  }
  do.call(c, lapply(changes, function(change) {
    Map(function(target, demand, after) {
      effect <- list(demand = demand, moved = after - demand)
      if (is_own) lapply(effect, take_elements, target) else effect
    }, targets, before, demands_at(changing_rows(sample, model, change, "to", prepare)))
  }))
}

#' Whether a change is one number in each row, and the core's table of all pairs is worth making
#' @inheritParams compute_effects
#' @noRd
suits_core <- function(model, sample, targets) {
  pairs <- as.double(nlevels(sample$alternative))^2
  is.null(model$mixing$draws) && !anyNA(targets) && !reads_across(model) &&
    pairs <= max(1e4, length(targets) * as.double(length(sample$rows))) &&
    pairs * 8 * 64 < free_memory()
}

#' As `compute_effects()`, in one pass of the core; NULL if the predictor has no such pass
#' @param change One of the list from `list_changes()`.
#' @inheritParams compute_effects
#' @noRd
effects_in_core <- function(model, sample, plan, change, targets, is_own) {
  size <- nlevels(sample$alternative)
  wanted <- function(table) {
    if (is_own) c(diag(table)[targets], table[targets, size + 1]) else table[, c(targets, size + 1)]
  }
  with_predictor(model, sample, plan$machine, function(now) {
    if (is.null(now$shift)) {
      return(NULL)
    }
    after <- changing_rows(sample, model, change)(TRUE)
    values <- with_utility_change(model, sample, after, now, plan$machine, function(change_at) {
      at_points(plan, function(at) wanted(now$shift(at, change_at(at))))
    })
    height <- if (is_own) 1 else size
    block <- function(number) values[(number - 1) * height + seq_len(height), , drop = FALSE]
    lapply(seq_along(targets), function(index) {
      list(demand = block(length(targets) + if (is_own) index else 1), moved = block(index))
    })
  })
}

#' Call a function with another, which gives each row's change in utility at some coefficients
#' @param model A model.
#' @param sample,after Samples: as it is, and with every row changed.
#' @param now List from `with_predictor()`, for `sample`.
#' @param machine List from `choose_machine()`.
#' @param action Function of that function.
#' @noRd
with_utility_change <- function(model, sample, after, now, machine, action) {
  utility <- utility_of(model)
  others <- setdiff(names(utility$pieces), "generic")
  is_linear <- is.null(c(model$price, utility$nonlinear, utility$pieces$scale)) &&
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
#' @param sample A sample.
#' @noRd
sum_by_label <- function(values, sample) {
  vapply(split(values * sample$weight[sample$situation], sample$alternative), sum, 1)
}
