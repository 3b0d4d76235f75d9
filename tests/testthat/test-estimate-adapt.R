centred <- list(adaptive = TRUE, max_iterations = 0)

test_that("centred draws give the exact integral, for every shape of distribution", {
  withr::local_seed(1)
  data <- simulate_design(6, 60)
  data <- choose_best(data, c(0.3, 0.6, 1, 1.4, 1.8, 2.2)[data$id] * data$x1)
  quantiles <- list(
    normal = function(z) 1 + 0.4 * z, lognormal = function(z) exp(1 + 0.4 * z),
    censored = function(z) pmax(1 + 0.4 * z, 0), uniform = function(z) 1 + 0.4 * (2 * pnorm(z) - 1),
    triangular = function(z) 1 + 0.4 * sign(z) * (1 - sqrt(2 * pnorm(-abs(z))))
  )
  z <- seq(-8, 8, 0.02)
  for (law in names(quantiles)) {
    by_node <- sapply(quantiles[[law]](z), function(taste) {
      rowsum(log(softmax_by(taste * data$x1, data$case))[data$choice], data$id[data$choice])
    })
    start <- setNames(
      c(1, 0.4), c("x1", if (law %in% c("uniform", "triangular")) "spread.x1" else "sd.x1")
    )
    fit <- fit_mixed_logit(
      choice ~ x1, data, "case", person = "id", random = c(x1 = law), start = start, draws = 256,
      control = centred
    )
    expect_within(fit$loglik, sum(log(exp(by_node) %*% (0.02 * dnorm(z)))), 0.03)
  }
})

test_that("centred draws have exact derivatives, and need no cache", {
  expect_derivatives(
    fit_mixed_logit, choice ~ cost + time, trips, "trip", "mode", "id",
    random = c(cost = "-lognormal", time = "triangular"), draws = 19,
    control = list(adaptive = TRUE)
  )
  fit <- mixed(draws = "auto")
  expect_identical(
    coef(withr::with_options(list(optant.cache = 0), mixed(draws = "auto", threads = 1))), coef(fit)
  )
  expect_equal(mixed(draws = "auto", start = coef(fit), control = no_steps)$loglik, fit$loglik)
  expect_error(
    logit(control = list(adaptive = TRUE)), "tastes that are drawn",
    class = "optant_error_unsupported"
  )
})
