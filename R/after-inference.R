# Standard errors for any function of the coefficients. A plan lists the coefficients at which to
# compute it, the estimates first, so that a caller can prepare its data once for all of them.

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
  if (!check_flag(uncertainty, "uncertainty")) {
    return(without_uncertainty(plan_inference(fit, errors, level, replicates, seed, threads)))
  }
  usual <- if (is_bayes(fit)) "posterior" else if (is.null(fit$replicates)) "delta" else "bootstrap"
  errors <- check_option(
    errors %||% usual, c("delta", "krinsky_robb", "bootstrap", "posterior"), "errors"
  )
  if (errors == "bootstrap" && usual != errors) {
    abort("unsupported", "errors = \"bootstrap\" needs a fit from bootstrap().")
  }
  if (errors == "posterior") check_bayes(fit, "errors = \"posterior\"")
  check_level(level)
  check_whole(replicates %||% 2, "replicates", 2, 1e5)
  if (has_grid(fit$model)) {
    return(plan_grid(fit, errors, level, threads))
  }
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
    model = fit$model,
    points = cbind(fit$coefficients, if (length(moves) > 0) fit$coefficients + moves),
    errors = errors, axes = axes, is_known = !is.null(axes), level = level,
    machine = choose_machine(threads)
  )
}

#' As `plan_inference()`, for a grid: each point has one of the `supports`
#'
#' @inheritParams plan_inference
#' @noRd
plan_grid <- function(fit, errors, level, threads) {
  if (errors == "krinsky_robb") {
    abort(
      "unsupported",
      "Normal draws of a grid's shares would be negative. Use the delta method, or bootstrap()."
    )
  }
  others <- if (errors == "delta") {
    grid_steps(fit$model, fit$coefficients)
  } else {
    list(points = t(fit$replicates), supports = fit$supports)
  }
  list(
    model = fit$model, points = cbind(fit$coefficients, others$points),
    supports = c(list(NULL), others$supports),
    errors = errors, is_known = TRUE, level = level, machine = choose_machine(threads)
  )
}

#' Check a level of confidence
#' @param level Any object.
#' @noRd
check_level <- function(level) {
  if (!is_number(level) || level <= 0 || level >= 1) abort_value("level", "between 0 and 1", level)
}

#' A plan with the estimates alone
#' @param plan List from `plan_inference()`.
#' @noRd
estimates_only <- function(plan) {
  plan$points <- plan$points[, 1, drop = FALSE]
  plan
}

#' A plan that gives no errors. A posterior keeps its draws, as the estimates are means over them.
#' @param plan List from `plan_inference()`.
#' @noRd
without_uncertainty <- function(plan) {
  plan$is_known <- FALSE
  if (plan$errors == "posterior") plan else estimates_only(plan)
}

#' A plan of the delta method that steps to one side only, for figures that are dear
#' @param plan List from `plan_inference()`.
#' @noRd
one_sided <- function(plan) {
  if (plan$errors == "delta") {
    forwards <- 1 + seq_len((ncol(plan$points) - 1) / 2)
    is_valid <- vapply(
      forwards, function(point) !is.null(core_parameters(plan$model, plan$points[, point])), TRUE
    )
    plan$points[, forwards + is_valid * length(forwards)] <- NA
  }
  plan
}

#' A figure at each of a plan's points: a matrix with a column for each, NA where the model is
#' invalid
#' @param plan List from `plan_inference()`.
#' @param figure Function of the coefficients, which gives a numeric vector.
#' @noRd
at_points <- function(plan, figure) {
  if (is.null(core_parameters(plan$model, plan$points[, 1]))) {
    abort("data", "The model cannot be computed at the fit's coefficients.")
  }
  values <- lapply(seq_len(ncol(plan$points)), function(point) {
    coefficients <- setNames(plan$points[, point], rownames(plan$points))
    attr(coefficients, "support") <- plan$supports[[point]]
    if (is.null(core_parameters(plan$model, coefficients))) NA_real_ else c(figure(coefficients))
  })
  unname(do.call(cbind, values))
}

#' A table of figures with their errors and intervals; if the plan `is_raw`, the arguments instead
#' @param labels Data frame with a row for each figure.
#' @param plan List from `plan_inference()`.
#' @param values Matrix from `at_points()`.
#' @param estimate Numeric vector: the figures, if they were found more precisely.
#' @noRd
with_intervals <- function(labels, plan, values, estimate = values[, 1]) {
  if (isTRUE(plan$is_raw)) {
    return(list(labels = as_frame(labels, length(estimate)), values = values, estimate = estimate))
  }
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

#' A table of figures that predictions give, with fewer draws for their errors than for themselves
#' @param labels Data frame with a row for each figure.
#' @param plan List from `plan_inference()`.
#' @param sample List from `read_scenario()`.
#' @param compute Function of a model, a sample and a plan, which gives a matrix as `at_points()`
#'   does.
#' @param part List like `sample`: as much of it as the errors need.
#' @param rough List from `with_fewer_draws()`.
#' @noRd
forecast_table <- function(labels, plan, sample, compute, part = sample,
                           rough = with_fewer_draws(plan$model, part)) {
  if (ncol(plan$points) == 1) {
    return(with_intervals(labels, plan, compute(plan$model, sample, plan)))
  }
  values <- compute(rough, part, plan)
  is_whole <- identical(rough$mixing$draws, plan$model$mixing$draws) && length(part$rows) == length(sample$rows)
  precise <- if (is_whole) values else compute(plan$model, sample, estimates_only(plan))
  with_intervals(labels, plan, values, precise[, 1])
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
