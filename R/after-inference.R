# Standard errors for any function of the coefficients, from its values at the points of a plan.

#' Standard errors of what a fit implies
#'
#' [shares()], [elasticities()], [wtp()], [surplus()] and their like give each figure a standard
#' error and an interval, for the sampling error of the coefficients.
#'
#' * `"delta"` takes the figure as linear in the coefficients. Its interval is symmetric.
#' * `"krinsky_robb"` draws coefficients from their normal sampling distribution, and gives the
#'   percentiles of the figure. Draws that make no valid model are left out, with a message.
#' * `"bootstrap"` does the same over the estimates of a fit from [bootstrap()], and is its default.
#' * `"posterior"`, the default for a [Bayesian fit][optant_bayes], does so over its draws. The
#'   estimate is then the figure's posterior mean.
#'
#' The delta method has analytic derivatives for [shares()], [elasticities()], [marginal_effects()]
#' and [diversion()], and for the mean [surplus()] of a logit or mixed logit. Their errors then cost
#' a few predictions, however many parameters there are. Other figures take central or forward
#' differences along each parameter. So do conditional shares, a grid, [fit_blp()],
#' [fit_dynamic_logit()], and a nested logit with far more alternatives than parameters.
#'
#' In a simulated model the figure itself uses all the draws, and its error only as many as it
#' needs. A coefficient that ended on a bound without a standard error counts as known. If the data
#' did not determine a coefficient, the errors are `NA`.
#'
#' @param errors String: one of the methods below, or `NULL` for the default.
#' @param level Number: the coverage of the intervals.
#' @param replicates Whole number of Krinsky-Robb or posterior draws. `NULL` means 1,000, or 200
#'   from the posterior of a simulated model.
#' @param seed Whole number for those draws, or `NULL` for a fixed default.
#' @param threads Whole number of threads, or `NULL` for the [default][optant-package].
#' @param uncertainty Logical: `FALSE` gives the estimates alone, which is faster, and `NA` for
#'   their errors and intervals.
#' @name optant_errors
NULL

#' The coefficients at which to compute a figure, and how to read the results
#' @param fit A fit.
#' @param errors,level,replicates,seed,threads,uncertainty As in `?optant_errors`.
#' @noRd
plan_inference <- function(fit, errors = NULL, level = 0.95, replicates = NULL, seed = NULL,
                           threads = NULL, uncertainty = TRUE) {
  check_flag(uncertainty, "uncertainty")
  usual <- usual_errors(fit)
  errors <- check_option(
    errors %||% usual, c("delta", "krinsky_robb", "bootstrap", "posterior"), "errors"
  )
  if (errors == "bootstrap" && usual != errors) {
    abort("unsupported", "errors = \"bootstrap\" needs a fit from bootstrap().")
  }
  if (errors != usual) check_supports(fit, paste("errors =", in_quotes(errors)))
  check_level(level)
  check_whole(replicates %||% 2, "replicates", 2, 1e5)
  # A posterior keeps its draws, as the estimates are means over them.
  nearby <- if (uncertainty || errors == "posterior") nearby_points(fit, errors, replicates, seed)
  new_plan(
    fit$model, cbind(fit$coefficients, nearby$points), errors, level, choose_machine(threads),
    uncertainty && nearby$is_known, nearby$axes, nearby$supports
  )
}

#' @inheritParams usual_errors
#' @export
#' @noRd
usual_errors.estimator <- function(fit) {
  if (is.null(fit$replicates)) "delta" else "bootstrap"
}

#' @inheritParams nearby_points
#' @export
#' @noRd
nearby_points.estimator <- function(fit, errors, replicates, seed) {
  axes <- sampling_axes(fit)
  moves <- switch(errors,
    delta = if (!is.null(axes)) delta_step * cbind(axes, -axes),
    bootstrap = t(fit$replicates) - fit$coefficients,
    posterior = t(spaced_draws(fit, replicates)) - fit$coefficients,
    if (length(axes) > 0) {
      axes %*% matrix(
        make_draws(ncol(axes), 1, replicates %||% 1000, "pseudo", "normal", seed), ncol(axes)
      )
    }
  )
  list(
    points = if (length(moves) > 0) fit$coefficients + moves, is_known = !is.null(axes), axes = axes
  )
}

#' @inheritParams averaged_points
#' @export
#' @noRd
averaged_points.estimator <- function(fit, count = NULL) {
  list(model = fit$model, points = list(fit$coefficients))
}

#' Check a level of confidence
#' @param level Any object.
#' @noRd
check_level <- function(level) {
  if (!is_number(level) || level <= 0 || level >= 1) abort_value("level", "between 0 and 1", level)
}

#' A figure at each of a plan's points: a matrix with a column for each, NA where the model is
#' invalid
#' @param plan A plan.
#' @param figure Function of the coefficients, which gives a numeric vector.
#' @noRd
at_points <- function(plan, figure) {
  if (is.null(core_parameters(plan$model, plan$points[, 1]))) {
    abort("data", "The model cannot be computed at the fit's coefficients.")
  }
  values <- lapply_counting(seq_len(ncol(plan$points)), unit = "point", function(point) {
    coefficients <- setNames(plan$points[, point], rownames(plan$points))
    attr(coefficients, "support") <- plan$supports[[point]]
    if (is.null(core_parameters(plan$model, coefficients))) NA_real_ else c(figure(coefficients))
  })
  unname(do.call(cbind, values))
}

#' A table of figures with their errors and intervals
#' @param labels Data frame with a row for each figure.
#' @param plan A plan.
#' @param values Matrix from `at_points()`.
#' @param estimate Numeric vector: the figures, if they were found more precisely.
#' @noRd
with_intervals <- function(labels, plan, values, estimate = values[, 1]) {
  tails <- c(1 - plan$level, 1 + plan$level) / 2
  if (plan$errors == "delta" || ncol(values) == 1) {
    error <- if (plan$is_known) sqrt(rowSums(delta_slopes(values)^2)) else NA * estimate
    bounds <- estimate + outer(error, stats::qnorm(tails))
  } else {
    invalid <- colSums(!is.na(values)) == 0
    if (any(invalid)) {
      inform("Left out ", count_of(sum(invalid), "draw"), " that made no valid model.")
    }
    spread <- values[, -1, drop = FALSE] - values[, 1]
    error <- apply(spread, 1, stats::sd, na.rm = TRUE)
    bounds <- estimate + t(apply(spread, 1, stats::quantile, tails, na.rm = TRUE, names = FALSE))
    if (plan$errors == "posterior") estimate <- estimate + rowMeans(spread, na.rm = TRUE)
  }
  if (plan$errors == "posterior" && !plan$is_known) error[] <- bounds[] <- NA
  figures <- list(
    estimate = estimate, std.error = error, conf.low = bounds[, 1], conf.high = bounds[, 2]
  )
  as_frame(c(labels, lapply(figures, unname)), length(estimate))
}

#' Figures before their errors are found, which can still be combined point by point
#' @inheritParams with_intervals
#' @noRd
new_figures <- function(labels, values, estimate = values[, 1]) {
  list(labels = as_frame(labels, length(estimate)), values = values, estimate = estimate)
}

#' The table of some figures
#' @param figures List from `new_figures()`.
#' @param plan A plan.
#' @noRd
figure_table <- function(figures, plan) {
  with_intervals(figures$labels, plan, figures$values, figures$estimate)
}

#' Figures that predictions give, with fewer draws for their errors than for themselves
#' @param labels Data frame with a row for each figure.
#' @param plan A plan.
#' @param sample A sample.
#' @param compute Function of a model, a sample and a plan, which gives a matrix as `at_points()`
#'   does.
#' @param thinned A sample: as much of `sample` as the errors need.
#' @param rough A model with as many draws as they need.
#' @noRd
forecast_figures <- function(labels, plan, sample, compute, thinned = sample,
                             rough = with_fewer_draws(plan$model, thinned)) {
  if (ncol(plan$points) == 1) {
    return(new_figures(labels, compute(plan$model, sample, plan)))
  }
  values <- compute(rough, thinned, plan)
  is_whole <- identical(rough$mixing$draws, plan$model$mixing$draws) &&
    length(thinned$rows) == length(sample$rows)
  precise <- if (is_whole) values else compute(plan$model, sample, estimates_only(plan))
  new_figures(labels, values, precise[, 1])
}

#' A model with only the draws that standard errors need
#'
#' Errors of simulation average out over people, and a slope needs few digits.
#' @param model A model.
#' @param sample A sample.
#' @param total Number of draws that all people together should have.
#' @param least Number of draws that each should have.
#' @noRd
with_fewer_draws <- function(model, sample, total = 2^14, least = 16) {
  enough <- max(least, 2^ceiling(log2(total / max(sample$person))))
  with_draws(model, count = as.integer(min(model$mixing$draws$count, enough)))
}

#' A plan of inference from the dots of a user's call
#' @param fit A fit.
#' @param caller String: the function that was called.
#' @param ... Arguments of `plan_inference()`.
#' @noRd
plan_from_dots <- function(fit, caller, ...) {
  known <- names(formals(plan_inference))[-1]
  dots <- list(...)
  is_known <- (names(dots) %||% character(length(dots))) %in% known
  check_no_dots(dots[!is_known], c(names(formals(get(caller))), known), caller)
  plan <- plan_inference(fit, ...)
  given <- names(Filter(Negate(is.null), dots))
  draws <- c("replicates", "seed")
  idle <- switch(plan$errors, krinsky_robb = NULL, posterior = "seed", draws)
  if (isFALSE(dots[["uncertainty"]])) {
    idle <- c("level", idle, if (plan$errors != "posterior") c("errors", draws))
    for (name in intersect(given, idle)) {
      abort("unsupported", in_code(name), " does not apply with `uncertainty = FALSE`.")
    }
  }
  warn_of_idle(intersect(given, idle), paste("with errors =", in_quotes(plan$errors)))
  plan
}

#' Warn of arguments that change nothing. Scripts that pass them get right results, so they run on.
#' @param names Character vector.
#' @param where String: the circumstance.
#' @noRd
warn_of_idle <- function(names, where) {
  for (name in names) warn("argument", in_code(name), " has no effect ", where, ". Leave it out.")
}
