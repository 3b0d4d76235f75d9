#' How shares respond to a variable
#'
#' Each function changes a variable for one alternative at a time, in every situation, and reports
#' what happens to each share (Train 2009, section 3.6). The change goes through the formula, so
#' `log()`, `poly()` and interactions are followed.
#'
#' * `elasticities()` gives the percentage change in a share for one percent more of the variable.
#' * `marginal_effects()` gives the change in a share for one more unit.
#' * `diversion()` gives the part of an alternative's lost share that each other one gains, if it
#'   becomes slightly less attractive, or is removed.
#'
#' A factor, or a logical variable, is changed from its first level to each other in turn. The
#' marginal effect is then the change in the share, and the elasticity that change over the share at
#' the first level. A trait of the situation or person, such as income, is changed for all
#' alternatives at once.
#'
#' A number changes only slightly, so a term that is a step, such as `I(time > 30)` or `cut()`, is
#' held still, with a message. For the effect of crossing it, use [shares()] with a `baseline`.
#'
#' After [fit_blp()] each figure is the mean over the markets that have both products, and `by` can
#' name the market. Diversion then goes to `"(outside)"` too.
#'
#' After [fit_dynamic_logit()] a numeric variable of the design changes for one action, in every
#' state and for good, and people foresee it. The shares are those of the decisions in `newdata`,
#' whose states stay as they are. There is no `diversion()`.
#'
#' The delta method uses all the situations wherever it has [analytic derivatives][optant_errors].
#' With more than 5,000 situations, other standard errors use an evenly spaced part of the people.
#'
#' @inheritParams shares
#' @param variable String: a column that the model uses. In `diversion()`, `NULL` lowers utility
#'   itself.
#' @param remove Logical: whether the alternative is removed altogether.
#' @param changed Character vector: the alternatives to change, which saves time and memory where
#'   there are many. `NULL` means each in turn, and `"own"` keeps each one's effect on its own
#'   share.
#' @return A data frame with `alternative` (whose share moves), `changed` (whose variable moves, or
#'   `"(all)"`), for a factor its `level`, and `estimate`, `std.error`, `conf.low` and `conf.high`.
#' @inherit optant-package references
#' @examples
#' fit <- fit_logit(choice ~ cost + log(time) | income, commute, "trip", "mode", "id")
#' xtabs(estimate ~ alternative + changed, elasticities(fit, "time"))
#' elasticities(fit, "cost", changed = "own")
#' marginal_effects(fit, "income")
#' head(diversion(fit), 3)
#' @export
elasticities <- function(fit, variable, newdata = NULL, weights = NULL, ..., by = NULL,
                         changed = NULL) {
  fit <- open_fit(fit)
  plan <- plan_from_dots(fit, "elasticities", ...)
  if (missing(variable)) variable <- NULL
  check_segments(by, weights)
  with_progress(
    "Forecasting",
    effect_table(fit, "elasticities", variable, newdata, by, weights, plan, changed)
  )
}

#' @rdname elasticities
#' @export
marginal_effects <- function(fit, variable, newdata = NULL, weights = NULL, ..., by = NULL,
                             changed = NULL) {
  fit <- open_fit(fit)
  plan <- plan_from_dots(fit, "marginal_effects", ...)
  if (missing(variable)) variable <- NULL
  check_segments(by, weights)
  with_progress(
    "Forecasting",
    effect_table(fit, "marginal_effects", variable, newdata, by, weights, plan, changed)
  )
}

#' @rdname elasticities
#' @export
diversion <- function(fit, variable = NULL, newdata = NULL, weights = NULL, remove = FALSE, ...,
                      by = NULL, changed = NULL) {
  fit <- open_fit(fit)
  check_supports(fit, "diversion()")
  plan <- plan_from_dots(fit, "diversion", ...)
  if (check_flag(remove, "remove") && !is.null(variable)) {
    abort("unsupported", "`remove = TRUE` changes no variable. Leave `variable` out.")
  }
  check_segments(by, weights)
  effect <- if (remove) "removal" else "diversion"
  with_progress(
    "Forecasting",
    effect_table(fit, effect, variable, newdata, by, weights, plan, changed)
  )
}

#' @inheritParams effect_table
#' @export
#' @noRd
effect_table.outcome <- function(fit, effect, variable, newdata, by, weights, plan, changed) {
  diverts <- effect %in% diverting
  relative <- effect == "elasticities"
  by_segment(fit, newdata, by, function(newdata) {
    sample <- read_scenario(fit, newdata, weights)
    wanted <- read_changed(changed, levels(sample$alternative), diverts)
    if (diverts) {
      return(diversion_table(plan, sample, variable, effect == "removal", wanted))
    }
    measure_changes(
      plan, sample, list_changes(fit$model, sample, variable, relative),
      function(effect, changed) if (relative) effect$demand, wanted
    )
  })
}

diverting <- c("diversion", "removal")

#' The `labels` of the alternatives to change, and whether only the effect on their own is wanted
#' @param changed Any object.
#' @param labels Character vector: the alternatives.
#' @param diverts Logical: whether the figures are diversions.
#' @noRd
read_changed <- function(changed, labels, diverts) {
  is_own <- identical(changed, "own") && !"own" %in% labels
  if (is_own && diverts) {
    abort("unsupported", "Nothing diverts to itself, so `changed` cannot be \"own\". Name labels.")
  }
  if (!is.null(changed) && !is_own) {
    if (!is.atomic(changed) || length(changed) == 0 || anyNA(changed)) {
      abort_value("changed", "labels of alternatives, or \"own\"", changed)
    }
    labels <- match_labels(changed, labels, "`changed`")
  }
  list(labels = labels, is_own = is_own, is_given = !is.null(changed))
}

#' The table of `diversion()`
#' @param plan A plan.
#' @param sample A sample.
#' @param variable String, or `NULL`.
#' @param remove Logical.
#' @param wanted List from `read_changed()`.
#' @noRd
diversion_table <- function(plan, sample, variable, remove, wanted) {
  changes <- if (is.null(variable)) {
    list(list(size = 1, utility = if (remove) -1e4 else -small_change(plan$model)))
  } else {
    list_changes(plan$model, sample, variable, relative = FALSE)
  }
  if (isTRUE(changes[[1]]$at_once)) {
    abort(
      "unsupported", in_code(variable),
      " is the same for all alternatives, so it diverts from none."
    )
  }
  lost <- function(effect, changed) -take_elements(effect$moved, rep(changed, nrow(effect$moved)))
  table <- measure_changes(plan, sample, changes, lost, wanted, 1)
  # An alternative that lacks the variable loses nothing to divert.
  losers <- if (is.null(variable)) TRUE else !is.na(sample$data[[variable]])
  losers <- levels(drop_unused_levels(sample$alternative[losers]))
  take_rows(table, which(table$alternative != table$changed & table$changed %in% losers))
}

#' The table of the effects of some changes
#' @param plan A plan.
#' @param sample A sample.
#' @param changes List from `list_changes()`.
#' @param relative_to Function of an effect and its target, which gives the figures that the
#'   movements are divided by, or NULL.
#' @param wanted List from `read_changed()`.
#' @param size Number that they are divided by too.
#' @noRd
measure_changes <- function(plan, sample, changes, relative_to, wanted, size = changes[[1]]$size) {
  labels <- levels(sample$alternative)
  offered <- which(tabulate(sample$alternative, length(labels)) > 0)
  targets <- find_targets(changes[[1]], wanted, labels, offered)
  by_slopes <- gains_by_slopes(plan, sample)
  check_table_size(
    as.double(length(changes)) * length(targets) * if (wanted$is_own) 1 else length(offered),
    if (by_slopes) 3 else ncol(plan$points)
  )
  shown <- if (wanted$is_own) as.list(targets) else rep(list(offered), length(targets))
  changed <- rep(ifelse(is.na(targets), "(all)", labels[targets]), lengths(shown))
  rows <- lapply(list(alternative = labels[unlist(shown)], changed = changed), rep, length(changes))
  rows$level <- rep(unlist(lapply(changes, `[[`, "level")), each = sum(lengths(shown)))
  compute <- function(model, sample, plan) {
    compute_effects(model, sample, plan, changes, targets, wanted$is_own, function(effect, target) {
      figures <- final_ratios(effect$moved, relative_to(effect, target), plan)
      take_elements(figures, if (wanted$is_own) 1 else offered) / size
    })
  }
  if (by_slopes) {
    return(figure_table(sloped_figures(rows, plan, sample, compute), plan))
  }
  plan <- one_sided(plan)
  is_whole <- ncol(plan$points) == 1 || reads_across(plan$model)
  thinned <- if (is_whole) sample else thin_scenario(sample)
  rough <- with_fewer_draws(plan$model, thinned, 2^12)
  figure_table(forecast_figures(rows, plan, sample, compute, thinned, rough), plan)
}

#' The numbers of the alternatives to change in turn; NA for all at once
#' @param change One of the list from `list_changes()`.
#' @param wanted List from `read_changed()`.
#' @param labels Character vector: the alternatives.
#' @param offered Integer vector: those that have rows.
#' @noRd
find_targets <- function(change, wanted, labels, offered) {
  if (isTRUE(change$at_once) && wanted$is_given) {
    abort(
      "unsupported", in_code(change$variable), " changes for all alternatives at once. Leave ",
      "`changed` out."
    )
  }
  targets <- intersect(offered, match(wanted$labels, labels))
  if (length(targets) == 0) {
    abort("data", enumerate(in_quotes(wanted$labels)), ", in `changed`, is not on offer.")
  }
  if (isTRUE(change$at_once)) NA else targets
}

most_effects <- 4e6

#' Refuse a table of effects that is too large
#' @param figures Number of its rows.
#' @param points Number of values that are held for each.
#' @noRd
check_table_size <- function(figures, points) {
  bytes <- 8 * as.double(figures) * (10 + 4 * points)
  cure <- "Name some alternatives in `changed`, or use `changed = \"own\"`."
  if (figures > most_effects) {
    abort(
      "limit", "The table would have ", count_of(figures, "row"), " and need ", as_size(bytes),
      " of memory. The limit is ", count_of(most_effects, "row"), ". ", cure
    )
  }
  check_memory(bytes, paste("A table of", count_of(figures, "row")), cure)
}

#' Evenly spaced people of a large sample, if they have every alternative
#' @param sample A sample.
#' @noRd
thin_scenario <- function(sample) {
  every <- ceiling(length(sample$person) / 5000)
  if (every == 1) {
    return(sample)
  }
  # The golden ratio spaces them evenly without falling in step with the design.
  taken <- (sample$person * (sqrt(5) - 1) / 2) %% 1 < 1 / every
  thinned <- keep_prepared_rows(sample, taken[sample$situation])
  offers <- function(sample) tabulate(sample$alternative, nlevels(sample$alternative))
  if (all(offers(thinned) >= pmin(offers(sample), 500))) thinned else sample
}
