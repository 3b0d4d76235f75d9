# All that the forecasting verbs ask of an outcome, a mixing, a kernel and an estimator, beside a
# predictor and a conditioner. A default is beside the verb that it serves, and a kind's other
# methods are together in the file of that kind.

# An outcome, row by row. The defaults are those of data with a row for each alternative.

#' Predictions in the layout that the user gets, with a row or element for each row of the data
#' @param fit A fit.
#' @param data Plain data frame in long form.
#' @param type,conditional As in `predict()`.
#' @param machine List from `choose_machine()`.
#' @noRd
predict_rows <- function(fit, data, type, machine, conditional) {
  UseMethod("predict_rows", outcome_kind(fit$model))
}

#' One simulated outcome, with a row or element for each row of the data
#' @param model A model.
#' @param predicted List from a predictor, for one draw of each person's tastes.
#' @param coefficients Named numeric vector.
#' @param sample A sample.
#' @param totals Numeric vector from `count_totals()`, or NULL for one choice in each situation.
#' @param rows Number of rows that the data have.
#' @noRd
draw_outcome <- function(model, predicted, coefficients, sample, totals, rows) {
  UseMethod("draw_outcome", outcome_kind(model))
}

#' What was observed
#' @param model A model.
#' @param data Data frame: the fitted rows.
#' @return A list of the `outcome`, laid out as `draw_outcome()` does; the same as `shares`, laid
#'   out as `predict_rows()` does; and `summarise(outcome, data)`, the usual statistic of one.
#' @noRd
observed_outcome <- function(model, data) {
  UseMethod("observed_outcome", outcome_kind(model))
}

#' By row, the choice by which its situation was sampled; NULL if the data are not the fit's sample
#' @param data Plain data frame in long form.
#' @param fit A fit with `population`.
#' @noRd
sampled_choices <- function(data, fit) {
  UseMethod("sampled_choices", outcome_kind(fit$model))
}

#' The rows that `wtp()` values for. They need no ids, as each is valued on its own.
#' @param fit A fit.
#' @param newdata,by As in `wtp()`.
#' @return A list of the weighted `sample`; the `specific` terms of utility whose coefficients count
#'   only in their alternatives' rows; and `scales_offset`, whether `scale` multiplies an offset.
#' @noRd
read_valued_rows <- function(fit, newdata, by) {
  UseMethod("read_valued_rows", outcome_kind(fit$model))
}

# An outcome, in sum. The defaults serve every outcome that has a predictor.

#' The shares in one scenario, from `new_figures()`, with the names of the `products` if the last
#' labels are other than `alternative`
#' @param fit A fit.
#' @param newdata,by,weights,conditional As in `shares()`.
#' @param plan A plan.
#' @noRd
share_figures <- function(fit, newdata, by, weights, plan, conditional) {
  UseMethod("share_figures", outcome_kind(fit$model))
}

#' The table of a change's effects on the shares
#' @param fit A fit.
#' @param effect String: "elasticities", "marginal_effects", "diversion" or "removal".
#' @param variable,newdata,by,weights,changed As in `elasticities()`.
#' @param plan A plan.
#' @noRd
effect_table <- function(fit, effect, variable, newdata, by, weights, plan, changed) {
  UseMethod("effect_table", outcome_kind(fit$model))
}

#' The table of `surplus()`
#' @param fit A fit.
#' @param before,after,price,by,weights As in `surplus()`.
#' @param plan A plan.
#' @noRd
surplus_table <- function(fit, before, after, price, by, weights, plan) {
  UseMethod("surplus_table", outcome_kind(fit$model))
}

#' The table of `wtp()`
#' @param fit A fit.
#' @param price,newdata,class,by As in `wtp()`.
#' @param plan A plan.
#' @noRd
wtp_table <- function(fit, price, newdata, class, by, plan) {
  UseMethod("wtp_table", outcome_kind(fit$model))
}

#' The tastes of the people behind an outcome, as `taste_population()` gives them
#' @param model A model.
#' @param groups List from `taste_groups()`.
#' @param class Whole number, or `NULL` for all classes.
#' @noRd
outcome_population <- function(model, groups, class) {
  UseMethod("outcome_population", outcome_kind(model))
}

# A mixing. The defaults serve every mixing that the core integrates over.

#' The tastes that a mixing gives, as `taste_population()` does
#' @inheritParams outcome_population
#' @noRd
mixing_population <- function(model, groups, class) {
  UseMethod("mixing_population", mixing_kind(model))
}

#' The covariance of tastes that `taste_covariance()` gives unless `transformed`
#' @param fit A fit.
#' @noRd
stated_covariance <- function(fit) {
  UseMethod("stated_covariance", mixing_kind(fit$model))
}

#' A history that settles at random what one draw of the core leaves open, such as a class; or NULL
#' @param model A model.
#' @param coefficients Named numeric vector.
#' @param sample A sample.
#' @noRd
draw_history <- function(model, coefficients, sample) {
  UseMethod("draw_history", mixing_kind(model))
}

#' Which of "demand" and "surplus" its predictor can give with their slopes; by default, both
#' @param model A model.
#' @noRd
mixing_slopes <- function(model) {
  UseMethod("mixing_slopes", mixing_kind(model))
}

#' The table of `class_shares()`, for a discrete mixing
#' @param fit A fit.
#' @param by Character vector of columns, or `NULL`.
#' @param plan A plan.
#' @noRd
class_table <- function(fit, by, plan) {
  UseMethod("class_table", mixing_kind(fit$model))
}

# A kernel. The defaults need only its probabilities.

#' A random number for each row, of which the highest in each situation is the one chosen
#' @inheritParams draw_outcome
#' @noRd
draw_strength <- function(model, predicted, coefficients, sample) {
  UseMethod("draw_strength", kernel_kind(kernel_of(model)))
}

#' About how many predictions the core's derivatives of demand cost
#' @param model A model.
#' @param sample A sample.
#' @noRd
slope_cost <- function(model, sample) {
  UseMethod("slope_cost", kernel_kind(kernel_of(model)))
}

#' Whether the core has the derivatives of its log-sum; by default, FALSE
#' @param model A model.
#' @noRd
has_surplus_slopes <- function(model) {
  UseMethod("has_surplus_slopes", kernel_kind(kernel_of(model)))
}

# An estimator. The defaults serve every one that gives estimates and their covariance.

#' The default of `errors`
#' @param fit A fit.
#' @noRd
usual_errors <- function(fit) {
  UseMethod("usual_errors", estimator_kind(fit$estimator))
}

#' The `points` of a plan but the first, with its `is_known`, and any `axes` and `supports`
#' @param fit A fit.
#' @param errors,replicates,seed As in `?optant_errors`.
#' @noRd
nearby_points <- function(fit, errors, replicates, seed) {
  UseMethod("nearby_points", estimator_kind(fit$estimator))
}

#' The list of `points` that a prediction is the mean over, and the `model` to compute at each
#' @param fit A fit.
#' @param count Whole number: the most points; or `NULL` for as many as a mean needs.
#' @noRd
averaged_points <- function(fit, count = NULL) {
  UseMethod("averaged_points", estimator_kind(fit$estimator))
}

#' For each person, the mean of every column's taste and then of its square, given their choices
#' @param fit A fit.
#' @param plan A plan: the points to average over.
#' @param opened List from `reopen()`.
#' @noRd
individual_moments <- function(fit, plan, opened) {
  UseMethod("individual_moments", estimator_kind(fit$estimator))
}
