# A verb's answer when the core computes as ever, and R knows no method of the kernel.
by_defaults <- function(verb, fit) {
  local_internals(kernel_kind = function(kernel) structure(list(), class = "kernel"))
  verb(fit)
}

# Enough coefficients, and a category to change, for analytic slopes to be taken.
zoned <- transform(trips, zone = factor(seq_along(cost) %% 13), is_new = seq_along(cost) %% 5 == 0)

test_that("a kernel without methods of its own gets every forecast", {
  fit <- fit_logit(choice ~ cost + is_new + zone, zoned, "trip", "mode", "id")
  renewed <- transform(zoned, is_new = mode == "bus")
  verbs <- list(
    predict, residuals, shares, diversion, function(fit) simulate(fit, 2, seed = 1),
    function(fit) elasticities(fit, "cost"), function(fit) wtp(fit, "cost")
  )
  for (verb in verbs) expect_identical(by_defaults(verb, fit), verb(fit))
  # Only the logit knows the slopes of its surplus, so the others take differences.
  gain <- function(fit) surplus(fit, after = renewed, price = "cost")
  expect_identical(by_defaults(gain, fit)$estimate, gain(fit)$estimate)
  expect_ratio(by_defaults(gain, fit)$std.error, gain(fit)$std.error, 1e-7)
})

test_that("analytic slopes give the standard errors of differences", {
  effects <- function(fit) marginal_effects(fit, "is_new")$std.error
  by_differences <- function(fit) {
    local_internals(gains_by_slopes = function(...) FALSE)
    effects(fit)
  }
  fits <- list(
    fit_logit(choice ~ cost + is_new + zone, zoned, "trip", "mode", "id"),
    fit_binary(choice ~ cost + is_new + zone, zoned)
  )
  for (fit in fits) {
    expect_false(identical(by_differences(fit), effects(fit)))
    expect_ratio(by_differences(fit), effects(fit), 1e-3)
  }
})
