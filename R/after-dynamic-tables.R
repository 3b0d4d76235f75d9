# Shares of actions, and the effects on them, as means over decisions.

#' The decisions that a forecast is about
#' @param fit A dynamic fit.
#' @param newdata,by,weights As in `shares()`.
#' @return A list of the segments' `labels`, and `shares(dynamics, coefficients)`: a matrix of
#'   actions by segments.
#' @noRd
read_decision_scenario <- function(fit, newdata, by, weights) {
  roles <- rows_of(fit$model)$roles
  data <- given_data(fit, newdata)
  weights <- weights %||% intersect(roles$weights, names(data))
  needed <- c(roles$state, roles$period, by, weights)
  check_new_columns(needed, data)
  data <- with_row_ids(used_columns(data, needed))
  selection <- drop_missing(select_rows(data, list(situation = row_id)), data, "na.omit")
  sample <- new_sample(selection, seq_along(selection$rows))
  weight <- scenario_weights(sample, weights)
  segment <- number_segments(sample$data[by])
  list(
    labels = take_rows(sample$data[by], row_of_each(segment)),
    shares = function(dynamics, coefficients) {
      table <- predict_cells(without_levels(dynamics), coefficients, "probability")
      by_action <- without_messages(at_decisions(table, fit$model, sample$data))
      t(rowsum(weight * by_action, segment) / rowsum(weight, segment)[, 1])
    }
  )
}

#' @inheritParams share_figures
#' @export
#' @noRd
share_figures.outcome_decision <- function(fit, newdata, by, weights, plan, conditional) {
  dynamics <- rows_of(fit$model)$dynamics
  scenario <- read_decision_scenario(fit, newdata, by, weights)
  new_figures(
    label_segments(scenario$labels, list(alternative = dynamics$actions)),
    at_points(plan, function(at) scenario$shares(dynamics, at))
  )
}

#' @inheritParams effect_table
#' @export
#' @noRd
effect_table.outcome_decision <- function(fit, effect, variable, newdata, by, weights, plan,
                                          changed) {
  table <- action_effects(fit, effect == "elasticities", variable, newdata, by, weights, plan)
  wanted <- read_changed(changed, unique(table$changed), FALSE)
  is_wanted <- table$changed %in% wanted$labels &
    (!wanted$is_own | table$changed == table$alternative)
  take_rows(table, which(is_wanted))
}

#' `elasticities()` or `marginal_effects()` of the actions
#' @param fit A dynamic fit.
#' @param relative Logical: whether they are elasticities.
#' @param variable,newdata,by,weights As in `elasticities()`.
#' @param plan A plan.
#' @noRd
action_effects <- function(fit, relative, variable, newdata, by, weights, plan) {
  model <- fit$model
  dynamics <- rows_of(model)$dynamics
  design <- without_messages(open_rows(rows_of(fit$request)$design, dynamics))
  check_variable(variable, model_variables(model))
  values <- design[[variable]]
  is_measured <- is.null(variable_levels(model, variable, values))
  if (!is_measured || variable %in% unlist(dynamics[c("state", "action")])) {
    abort(
      "unsupported", "After fit_dynamic_logit(), ", in_code(variable), " can be changed only if ",
      "it is a number, and neither the state nor the action. Give a changed design to predict()."
    )
  }
  note_steps(model, variable)
  values <- zero_missing(as.double(values))
  actions <- dynamics$actions
  cell <- without_messages(design_cells(design, dynamics))
  action <- (cell - 1) %/% length(dynamics$states) + 1
  sample <- design_sample(design, utility_of(model)$pieces$generic$terms, dynamics)
  size <- 2^-17 * if (relative) 1 else usable_unit(min(mean(abs(values)), diff(range(values))))
  # For each action, the slopes of the columns and the offset, by row of the design.
  slopes <- lapply(seq_along(actions), function(target) {
    step <- size * (action == target) * if (relative) values else 1
    at <- function(step) {
      nudged <- nudge_variable(sample, model, variable, step)
      cbind(as_columns(nudged$values$generic, length(cell)), nudged$offset %||% 0)
    }
    (at(step) - at(-step)) / (2 * size)
  })
  scenario <- read_decision_scenario(fit, newdata, by, weights)
  labels <- list(
    alternative = rep(actions, length(actions)), changed = rep(actions, each = length(actions))
  )
  with_intervals(label_segments(scenario$labels, labels), plan, at_points(plan, function(at) {
    do.call(rbind, lapply(slopes, function(own) {
      change <- drop(own %*% c(at, 1))
      # The values of the states are a fixed point, with fewer exact digits than a utility.
      step <- 2^-14 / usable_unit(max(abs(change)))
      shares_at <- function(step) {
        dynamics$offset[cell] <- dynamics$offset[cell] + step * change
        scenario$shares(dynamics, at)
      }
      up <- shares_at(step)
      down <- shares_at(-step)
      (up - down) / step / if (relative) up + down else 2
    }))
  }))
}
