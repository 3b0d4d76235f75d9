# Shares before and after a change to one alternative, or to all.

#' For each target, the `demand` before a change and how far it `moved`: alternatives by points
#' @param model List from `build_model()`.
#' @param sample List from `read_scenario()`.
#' @param plan List from `plan_inference()`.
#' @param change List from `list_changes()`.
#' @param targets Integer vector: the alternatives to change in turn; NA for all at once.
#' @noRd
compute_responses <- function(model, sample, plan, change, targets) {
  sample$weight <- sample$weight / sum(sample$weight)
  after <- if (is.null(change$variable)) {
    replace(
      sample, "offset", list((sample$offset %||% numeric(length(sample$rows))) + change$utility)
    )
  } else {
    change_variable(sample, model, change$variable, change$to)
  }
  if (is.null(model$draws) && !is_discrete(model) && is.null(change$from) && !anyNA(targets)) {
    return(respond_in_core(model, sample, after, plan, targets))
  }
  demand_in <- function(scenario) {
    summarise_predictions(
      model, scenario, plan, function(probability) sum_by_label(probability, sample)
    )
  }
  before <- if (!is.null(change$from)) change_variable(sample, model, change$variable, change$from)
  unchanged <- if (is.null(before)) demand_in(sample)
  lapply(targets, function(target) {
    rows <- is.na(target) | as.integer(sample$alternative) == target
    demand <- unchanged %||% demand_in(blend_rows(sample, before, rows))
    list(demand = demand, moved = demand_in(blend_rows(sample, after, rows)) - demand)
  })
}

#' As `compute_responses()`, in one pass: without draws, a change is one number in each row
#' @param model List from `build_model()`.
#' @param sample,after Lists from `read_scenario()`: as it is, and with every row changed.
#' @param plan List from `plan_inference()`.
#' @param targets Integer vector.
#' @noRd
respond_in_core <- function(model, sample, after, plan, targets) {
  size <- nlevels(sample$alternative)
  values <- with_predictor(model, sample, plan$machine, function(now) {
    with_utility_change(model, sample, after, now, plan$machine, function(change_at) {
      at_points(plan, function(coefficients) now$respond(coefficients, change_at(coefficients)))
    })
  })
  block <- function(number) values[(number - 1) * size + seq_len(size), , drop = FALSE]
  lapply(targets, function(target) list(demand = block(size + 1), moved = block(target)))
}

#' Call a function with another, which gives each row's change in utility at some coefficients
#' @param model List from `build_model()`.
#' @param sample,after Lists from `read_scenario()`: as it is, and with every row changed.
#' @param now List from `with_predictor()`, for `sample`.
#' @param machine List from `choose_machine()`.
#' @param action Function of that function.
#' @noRd
with_utility_change <- function(model, sample, after, now, machine, action) {
  others <- setdiff(names(model$parts), "generic")
  is_linear <- is.null(c(model$price, model$nonlinear, model$parts$scale)) &&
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

#' A sample in which a variable has other values, and so has all that is made from it
#' @param sample List from `read_new_choices()`.
#' @param model List from `build_model()`.
#' @param variable String.
#' @param to Function of its values, which gives one value or one for each row.
#' @noRd
change_variable <- function(sample, model, variable, to) {
  sample$data[[variable]] <- to(sample$data[[variable]])
  for (name in names(model$parts)) {
    part <- model$parts[[name]]
    if (!variable %in% all.vars(part$terms)) next
    sample$frames[[name]] <- part_frame(part$terms, sample$data)
    if (anyNA(sample$frames[[name]], recursive = TRUE)) {
      abort("data", "The model's terms cannot be computed once ", in_code(variable), " is changed.")
    }
    sample$values[[name]] <- apply_part(part, sample$frames[[name]])
  }
  sample$offset <- total_offset(sample$frames)
  sample
}

#' A sample with some rows taken from a changed one
#' @param sample,changed Lists from `read_new_choices()`.
#' @param rows Logical vector.
#' @noRd
blend_rows <- function(sample, changed, rows) {
  blend <- function(old, new) {
    if (identical(old, new)) old else replace(old %||% (0 * new), rows, new[rows])
  }
  sample$values <- Map(function(old, new) Map(blend, old, new), sample$values, changed$values)
  sample$frames$nonlinear <- Map(
    blend, as.list(sample$frames$nonlinear), as.list(changed$frames$nonlinear)
  )
  sample$offset <- blend(sample$offset, changed$offset)
  sample
}
