# What the default reports of itself
#
# Simulated panels of 300 people with 8 choices each, and two normal coefficients and a lognormal
# one. Coverage is the share of 200 panels whose 95% interval holds the truth, for each parameter in
# turn; a fit that does not converge counts as a miss. With 200 panels, one parameter's share has a
# standard error of 1.5 points, so the target is for their average.
#
# The reported simulation error is the root mean square, over 40 seeds, of `simulation_error()` on
# one panel. It is divided by the standard deviation of those 40 estimates. "Near zero" takes five
# panels in which the second coefficient does not vary, and shows its standard deviation alone.

panel_truth <- c(x1 = 0.8, x2 = -0.5, x3 = -0.5, sd.x1 = 0.8, sd.x2 = 0.6, sd.x3 = 0.6)

#' A panel of choices among three alternatives
#' @param seed Whole number.
#' @param truth Numeric vector, as `panel_truth`.
simulate_panel <- function(seed, truth = panel_truth) {
  set.seed(seed)
  data <- expand.grid(alt = c("a", "b", "c"), task = 1:8, id = 1:300)
  data[c("x1", "x2", "x3")] <- stats::rnorm(3 * nrow(data))
  tastes <- t(truth[1:3] + truth[4:6] * matrix(stats::rnorm(900), 3))
  tastes[, 3] <- exp(tastes[, 3])
  utility <- rowSums(tastes[data$id, ] * data[c("x1", "x2", "x3")]) - log(stats::rexp(nrow(data)))
  data$choice <- as.integer(data$alt) == rep(max.col(t(matrix(utility, 3)), "first"), each = 3)
  data
}

#' The mixed logit of such a panel
#' @param data Data frame.
#' @param ... Further arguments of `fit_mixed_logit()`.
fit_panel <- function(data, ...) {
  optant::fit_mixed_logit(
    choice ~ x1 + x2 + x3 | 0, data, "task", "alt", "id",
    random = c(x1 = "normal", x2 = "normal", x3 = "lognormal"), threads = bench_threads, ...
  )
}

#' Each coefficient's reported simulation error over its spread over seeds; NaN if both are 0
#' @inheritParams fit_panel
reported_over_spread <- function(data, ...) {
  fits <- lapply(1:40, function(seed, ...) fit_panel(data, seed = seed, ...), ...)
  reported <- sapply(fits, function(fit) optant::simulation_error(fit)$simulation_sd)
  sqrt(rowMeans(reported^2)) / apply(sapply(fits, stats::coef), 1, stats::sd)
}

#' Rows of `result()`
bench_default_coverage <- function() {
  covered <- vapply(1:200, function(seed) {
    fit <- fit_panel(simulate_panel(seed), seed = seed)
    interval <- stats::confint(fit)
    is_inside <- interval[, 1] < panel_truth & panel_truth < interval[, 2]
    fit$converged & is_inside %in% TRUE
  }, logical(length(panel_truth)))
  honesty <- function(work, ratios) {
    result(
      paste0("Reported simulation error, ", work), toString(sprintf("%.2f", ratios)),
      "the spread over 40 seeds",
      paste(sprintf("%.2f", range(ratios, na.rm = TRUE)), collapse = " to "), "0.67 to 1.5"
    )
  }
  near_zero <- function(...) {
    panels <- lapply(1:5, simulate_panel, replace(panel_truth, "sd.x2", 0))
    vapply(panels, function(data, ...) reported_over_spread(data, ...)[["sd.x2"]], 1, ...)
  }
  rbind(
    result(
      "Coverage of the default", toString(sprintf("%.1f%%", 100 * rowMeans(covered))), "200 panels",
      sprintf("%.1f%% on average", 100 * mean(covered)), "93% to 97%"
    ),
    honesty("the default", reported_over_spread(simulate_panel(1))),
    honesty("near zero, the default", near_zero()),
    honesty("near zero, 16 plain draws", near_zero(draws = 16))
  )
}
