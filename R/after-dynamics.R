#' Predictions and paths of a dynamic logit
#'
#' Both solve the decision makers' problem again, so under a changed design they foresee the change.
#'
#' @param object A fit of [fit_dynamic_logit()].
#' @param newdata Data frame. A design, with the formula's variables and at most one row for each
#'   state and action, replaces the fit's. Any other data hold decisions, and need only the state
#'   and the period. `NULL` means the fitted decisions.
#' @param type String: `"probability"`; `"value"`, an action's utility now plus the discounted value
#'   of what follows; `"logsum"`, the value of the state, without Euler's constant; `"utility"`,
#'   that of this period alone; or `"choice"`, 1 for the likeliest action.
#' @param conditional Must be `FALSE`, as everyone has the same tastes.
#' @param design,transitions,discount As in [fit_dynamic_logit()]; `NULL` for the fit's.
#' @param nsim Whole number of paths from each of `start`.
#' @param seed Whole number for [set.seed()], or `NULL`.
#' @param start Vector of first states; by default the first state of the design.
#' @param periods Whole number: the length of a path. By default the horizon, or 100.
#' @param ... Must be empty.
#' @return For a design, `predict()` gives a vector in the order of its rows, or with a finite
#'   horizon a matrix with a column for each period. For decisions it gives a matrix with a column
#'   for each action. `simulate()` gives a data frame with `path`, the period, the state and the
#'   action.
#' @examples
#' design <- expand.grid(wear = 0:29, action = c("keep", "replace"))
#' design <- transform(design, upkeep = wear * (action == "keep"), new = 1 * (action == "replace"))
#' moves <- estimate_transitions(engines, "wear", "action", "bus", "month",
#'   states = 0:29, pool = c(keep = "step", replace = "destination")
#' )
#' fit <- fit_dynamic_logit(action ~ upkeep + new, engines, "wear", design, moves, discount = 0.95)
#'
#' # A subsidy of a third on new engines
#' subsidised <- transform(design, new = new * 2 / 3)
#' cbind(design[1:2], before = predict(fit, design), after = predict(fit, subsidised))[36:40, ]
#' head(simulate(fit, design = subsidised, seed = 1))
#' @export
predict.optant_dynamic_logit <- function(object, newdata = NULL, type = "probability",
                                         conditional = FALSE, ..., design = NULL,
                                         transitions = NULL, discount = NULL) {
  fit <- open_fit(object)
  check_no_dots(list(...), names(formals(predict.optant_dynamic_logit)), "predict")
  check_option(type, c("probability", "value", "logsum", "utility", "choice"), "type")
  if (check_flag(conditional, "conditional")) check_conditional(fit)
  data <- given_data(fit, newdata)
  as_design <- !is.null(newdata) && is.null(design) && is_design(data, fit$model)
  dynamics <- change_dynamics(
    rows_of(fit$model)$dynamics, utility_of(fit$model)$pieces$generic,
    if (as_design) data else design, transitions, discount
  )
  model <- with_rows(fit$model, dynamics = dynamics)
  table <- predict_cells(dynamics, fit$coefficients, type)
  if (!as_design) {
    by_action <- at_decisions(table, model, data)
    return(if (is.null(newdata)) pad_omitted(fit, by_action) else by_action)
  }
  open <- without_messages(open_rows(data, dynamics))
  values <- matrix(
    switch(type, probability = , choice = 0, logsum = NA, -Inf), nrow(data), ncol(table)
  )
  values[open[[row_id]], ] <- table[without_messages(design_cells(open, dynamics)), ]
  if (dynamics$horizon == Inf) c(values) else values
}

#' Whether new data are a design, and not decisions
#' @param data Data frame.
#' @param model A model.
#' @noRd
is_design <- function(data, model) {
  keys <- unlist(rows_of(model)$dynamics[c("state", "action")])
  all(c(keys, model_variables(model)) %in% names(data)) && !anyNA(data[keys]) &&
    anyDuplicated(data[[keys[1]]]) > 0 && !anyDuplicated(number_groups(data[keys]))
}

#' A matrix of predictions, of cells by stages
#' @param dynamics A model's `dynamics`.
#' @param coefficients Numeric vector.
#' @param type String.
#' @noRd
predict_cells <- function(dynamics, coefficients, type) {
  stages <- solve_dynamics(dynamics, coefficients, open_transitions(dynamics)) %||%
    abort("data", "The values of the states cannot be found at the fit's coefficients.")
  size <- length(dynamics$states)
  do.call(cbind, lapply(stages, function(stage) {
    by_state <- matrix(stage$probability, size)
    switch(type,
      probability = stage$probability,
      choice = c(col(by_state) == max.col(by_state, "first")) + 0,
      utility = drop(dynamics$columns %*% coefficients) + dynamics$offset,
      rep_len(stage[[type]], length(by_state)) + (stage$level %||% 0)
    )
  }))
}

#' Predictions with a row for each decision, and a column for each action
#' @param table Matrix from `predict_cells()`.
#' @param model A model.
#' @param data Data frame of decisions.
#' @noRd
at_decisions <- function(table, model, data) {
  dynamics <- rows_of(model)$dynamics
  check_known(dynamics$state, names(data), "`state`", "a column of `newdata`", "data")
  first <- find_labels(clean_text(data[[dynamics$state]]), dynamics$states, "state", "the data") +
    nrow(table) * (read_period(data, rows_of(model)) - 1)
  places <- outer(first, length(dynamics$states) * (seq_along(dynamics$actions) - 1), `+`)
  matrix(table[c(places)], length(first), dimnames = list(NULL, dynamics$actions))
}

#' @rdname predict.optant_dynamic_logit
#' @export
residuals.optant_dynamic_logit <- function(object, ...) {
  object <- open_fit(object)
  check_no_dots(list(...), character(), "residuals")
  dynamics <- rows_of(object$model)$dynamics
  taken <- without_messages(
    find_labels(fitted_data(object)[[dynamics$action]], dynamics$actions, "action", "the data")
  )
  pad_omitted(object, outer(taken, seq_along(dynamics$actions), `==`)) - predict(object)
}

#' @rdname predict.optant_dynamic_logit
#' @export
simulate.optant_dynamic_logit <- function(object, nsim = 1, seed = NULL, ..., start = NULL,
                                          periods = NULL, design = NULL, transitions = NULL,
                                          discount = NULL) {
  fit <- open_fit(object)
  check_no_dots(list(...), names(formals(simulate.optant_dynamic_logit)), "simulate")
  dynamics <- change_dynamics(
    rows_of(fit$model)$dynamics, utility_of(fit$model)$pieces$generic, design, transitions, discount
  )
  periods <- check_whole(
    periods %||% min(dynamics$horizon, if (dynamics$horizon == Inf) 100), "periods",
    most = min(dynamics$horizon, 1e9)
  )
  if (anyNA(start)) abort_value("start", "states of the design", start)
  first <- find_labels(start %||% dynamics$states[1], dynamics$states, "state", "`start`")
  check_memory(
    64 * length(first) * check_whole(nsim, "nsim") * periods, "These paths", "Ask for fewer."
  )
  with_seed(seed, function() {
    cells <- draw_paths(dynamics, fit$coefficients, rep(first, each = nsim), periods)
    place <- arrayInd(c(cells), lengths(dynamics[c("states", "actions")]))
    states <- dynamics$states
    if (is.numeric(fit$data[[dynamics$state]])) states <- utils::type.convert(states, as.is = TRUE)
    paths <- list(
      c(col(cells)), c(row(cells)), states[place[, 1]],
      factor(dynamics$actions, dynamics$actions)[place[, 2]]
    )
    period <- rows_of(fit$model)$roles$period %||% "period"
    as_frame(setNames(paths, c("path", period, dynamics$state, dynamics$action)), length(cells))
  })
}

#' Draw the cells of some paths, as a matrix of periods by paths
#' @param dynamics A model's `dynamics`.
#' @param coefficients Numeric vector.
#' @param state Integer vector: where each path starts.
#' @param periods Whole number.
#' @noRd
draw_paths <- function(dynamics, coefficients, state, periods) {
  table <- predict_cells(dynamics, coefficients, "probability")
  size <- length(dynamics$states)
  entries <- dynamics$transitions[dynamics$offset[dynamics$transitions$cell] > -Inf, ]
  entries <- entries[order(entries$cell), ]
  # Each cell's entries divide the stretch from its number to the next.
  starts <- entries$cell + stats::ave(
    entries$probability, entries$cell, FUN = function(own) (cumsum(own) - own) / sum(own)
  )
  cells <- matrix(0, periods, length(state))
  for (period in seq_len(periods)) {
    odds <- matrix(table[, min(period, ncol(table))], size)[state, , drop = FALSE]
    cells[period, ] <- state + size * (max.col(odds / stats::rexp(length(odds)), "first") - 1)
    state <- entries$to[findInterval(cells[period, ] + stats::runif(length(state)), starts)]
  }
  cells
}
