expect_flat_in <- function(code, pattern) {
  expect_warning(fit <- quietly(code), pattern, class = "optant_warning_convergence")
  expect_false(fit$converged)
  fit
}

test_that("an error component beside constants alone is not identified, under any draws", {
  level <- function(..., data = intercity[intercity$id <= 600, ]) {
    public <- list(p = c("bus", "rail"))
    fit_mixed_logit(choice ~ 1, data, "id", "mode", error_components = public, ...)
  }
  fit <- expect_flat_in(level(data = intercity), "flat in .*`sd.p`")
  errors <- sqrt(diag(vcov(fit)))
  expect_identical(names(which(!is.na(errors))), "(Intercept):car")
  for (type in c("sobol", "halton", "pseudo")) {
    expect_flat_in(level(draws = 32, draw_type = type), "`sd.p`")
  }
  # These draws put the peak far out, where the curvature is least.
  expect_flat_in(level(draws = 200, seed = 3), "`sd.p`")
  for (method in c("em", "msm")) expect_flat_in(level(draws = 32, method = method), "`sd.p`")
})

test_that("a random intercept is not identified by one answer a person", {
  once <- rated[!duplicated(rated$id), ]
  for (link in c("logit", "probit")) {
    expect_flat_in(
      fit_binary(happy ~ 1, once, person = "id", random = random_intercept, link = link),
      "flat in .*`sd.\\(Intercept\\)`"
    )
  }
})

test_that("a probit whose people never err is not identified", {
  for (seed in 1:3) {
    withr::local_seed(seed)
    data <- simulate_design(40, 3)
    data <- choose_best(data, rnorm(40, 1)[data$id] * data$x1 + data$x2, 0)
    expect_flat_in(
      fit_probit(
        choice ~ x1 + x2 | 0, data, "case", "alt", "id", random = c(x1 = "normal"),
        covariance = "independent", draws = 64
      ),
      "flat in `x1`, `x2` and `sd.x1`"
    )
  }
})

test_that("a spread that is truly zero is no flat direction, even with few draws", {
  for (seed in 1:6) {
    withr::local_seed(seed)
    data <- simulate_design(60, 1 + seed %% 2 * 3)
    data <- choose_best(data, 0.5 * data$x1 + data$x2)
    fit <- fit_mixed_logit(
      choice ~ x1 + x2 | 0, data, "case", "alt", "id", random = c(x1 = "normal"), draws = 16
    )
    expect_true(fit$converged)
  }
})

# Four wide lognormals in willingness-to-pay space, with nine choices a person.
long_tails <- withr::with_seed(1, {
  data <- simulate_design(120, 9, alternatives = 2, variables = 4)
  tastes <- exp(sweep(matrix(rnorm(480), 120), 2, c(1.6, 0.7, 1.2, 1.1), `*`))[data$id, ]
  choose_best(data, -tastes[, 1] * (data$x1 + rowSums(tastes[, -1] * data[c("x2", "x3", "x4")])))
})
in_money <- function(...) {
  fit_mixed_logit(
    choice ~ x1 + x2 + x3 + x4 | 0, long_tails, "case", person = "id", wtp_space = "x1",
    random = setNames(rep("-lognormal", 4), paste0("x", 1:4)), ...
  )
}

test_that("the default's errors are right where long tails make the Hessian noisy", {
  skip_on_cran()
  fit <- expect_silent(in_money())
  expect_true(fit$converged && is_steady(fit$model))
  # Tastes are drawn once, and the coefficients only weigh them, so nothing here has long tails.
  at <- unname(coef(fit))
  z <- 1.2 * make_draws(2^15, 4, distribution = "normal", seed = 2)
  logs <- sweep(sweep(z, 2, at[5:8], `*`), 2, at[1:4], `+`)
  lead <- rowsum((2 * long_tails$choice - 1) * long_tails[paste0("x", 1:4)], long_tails$case)
  given <- t(sapply(split(lead, rep(1:120, each = 9)), function(own) {
    utility <- -exp(logs[, 1]) * cbind(1, exp(logs[, -1])) %*% t(own)
    exp(rowSums(plogis(utility, log.p = TRUE)) + rowSums(z^2) / (2 * 1.2^2))
  }))
  expect_exact_errors(fit, tolerance = 0.1, function(at) {
    c(log(given %*% exp(colSums(dnorm(t(logs), at[1:4], at[5:8], log = TRUE)))))
  })

  # Its draws are no noisier than as many plain ones.
  plain <- in_money(draws = fit$model$mixing$draws$count, start = coef(fit), control = no_steps)
  noise <- function(...) simulation_error(...)$simulation_sd
  expect_lt(max(noise(fit) / noise(plain, 2)), 1.5)
})

test_that("the noise in the standard errors is their spread over seeds", {
  fit_with <- function(...) mixed(formula = choice ~ cost + time, draw_type = "pseudo", ...)
  first <- fit_with(draws = 64)
  errors <- sapply(1:80, function(seed) {
    log(diag(vcov(fit_with(draws = 64, seed = seed, start = coef(first), control = no_steps)))) / 2
  })
  expect_ratio(attr(simulation_error(first, 120), "of_errors"), apply(errors, 1, sd), 0.28)
  expect_null(attr(simulation_error(first), "of_errors"))
  expect_output(print(summary(mixed(draws = "auto"))), "% in a standard error")
})

test_that("errors that stay noisy at the cap are named", {
  expect_warning(
    fit <- in_money(control = list(max_draws = 64)), "would change the standard error of `",
    class = "optant_warning_simulation"
  )
  expect_false(fit$converged)
})
