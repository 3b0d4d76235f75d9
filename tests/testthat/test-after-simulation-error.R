# The first fit's reported errors are within a factor of two of the spread over 30 seeds.
expect_honest_error <- function(fit_with, ...) {
  fits <- lapply(1:30, function(seed) quietly(fit_with(seed = seed, ...)))
  reported <- simulation_error(fits[[1]])
  ratio <- reported$simulation_sd / apply(sapply(fits, coef), 1, sd)
  if (!is.null(fits[[1]]$loglik)) {
    ratio <- c(ratio, attr(reported, "loglik") / sd(sapply(fits, logLik)))
  }
  expect_within(log(unname(ratio)), 0 * ratio, log(2))
  expect_identical(reported$std.error, unname(sqrt(diag(vcov(fits[[1]])))))
}

test_that("the reported error is the spread over seeds, on Electricity", {
  skip_on_cran()
  data <- electricity()
  random <- setNames(rep("normal", 6), c("pf", "cl", "loc", "wk", "tod", "seas"))
  fit_with <- function(...) {
    fit_mixed_logit(suppliers, data, "situation", "alternative", "id", random = random, ...)
  }
  expect_honest_error(fit_with, draws = 256)
  expect_honest_error(fit_with, draws = 128, control = list(adaptive = TRUE))
})

test_that("the reported error is the spread over seeds, for each simulator and method", {
  skip_on_cran()
  short <- choice ~ cost + time
  expect_honest_error(probit, formula = short, covariance = "diagonal")
  expect_honest_error(mixed, formula = short, draw_type = "randomized_halton")
  expect_honest_error(mixed, formula = short, method = "msm", draws = 8)
  expect_honest_error(mixed_blp, draws = 256, draw_type = "pseudo")
})

test_that("draws are added until the error is small, or the cap is named", {
  rough <- function(...) {
    random <- c(time = "normal", cost = "normal")
    mixed(optant::commute, random = random, draws = "auto", draw_type = "pseudo", ...)
  }
  ratio <- function(fit) with(simulation_error(fit), max(simulation_sd / std.error))
  fit <- rough(control = list(adaptive = FALSE))
  expect_gt(fit$model$mixing$draws$count, 512)
  expect_lt(ratio(fit), 0.1)
  expect_same_fit(fit, update(fit, draws = fit$model$mixing$draws$count), 1e-6)
  expect_warning(
    capped <- rough(control = list(max_draws = 16, adaptive = FALSE)),
    "cap of 16 draws.*still [0-9.]+ of", class = "optant_warning_simulation"
  )
  expect_gt(ratio(capped), 0.1)
  expect_warning(probit(draws = "auto", control = list(max_draws = 2)), "cap of 2 draws")
  expect_error(mixed(control = list(max_draws = 64)), "auto", class = "optant_error_unsupported")
  market <- mixed_blp(draws = "auto", draw_type = "pseudo")
  expect_gt(market$model$mixing$draws$count, 256)
  expect_lt(ratio(market), 0.1)
})

test_that("summaries show the error, and more randomisations agree", {
  for (fit in list(clean_fits$mixed, clean_fits$probit, mixed_blp())) {
    expect_output(print(summary(fit)), "Simulation error: at most 0[.][0-9]+ standard errors")
    ratio <- simulation_error(fit, 20)$simulation_sd / simulation_error(fit)$simulation_sd
    expect_within(log(ratio), 0 * ratio, log(2))
  }
  expect_identical(simulation_error(clean_fits$logit)$simulation_sd, 0 * unname(coef(logit())))
  held <- simulation_error(mixed(fixed = c(cost = -0.3)))
  expect_identical(held$simulation_sd == 0, held$term == "cost")
  posterior <- unmixed(bayes(logit))
  expect_equal(
    simulation_error(posterior)$simulation_sd,
    unname(sqrt(diag(vcov(posterior)) / posterior$posterior$diagnostics[, "ess_bulk"]))
  )
})

test_that("anova warns of a difference within the noise, and of no other", {
  data <- withr::with_seed(1, transform(trips, noise = rnorm(nrow(trips))))
  fit_to <- function(formula) mixed(data, formula, draws = 8, draw_type = "pseudo")
  small <- fit_to(choice ~ cost + time)
  expect_warning(
    anova(small, fit_to(choice ~ cost + time + noise)), "within twice their simulation error",
    class = "optant_warning_simulation"
  )
  expect_silent(anova(fit_to(choice ~ time | 0), small))
})

test_that("the reported bias is how far the mean over seeds lies from the exact estimate", {
  skip_on_cran()
  data <- withr::with_seed(1, {
    design <- simulate_design(3000, 2)
    choose_best(design, rnorm(3000, 1)[design$id] * design$x1)
  })
  fit_with <- function(...) {
    fit_mixed_logit(choice ~ x1, data, "case", person = "id", random = c(x1 = "normal"), ...)
  }
  fits <- lapply(1:10, function(seed) fit_with(draws = 40, draw_type = "pseudo", seed = seed))
  bias <- rowMeans(sapply(fits, coef)) - coef(fit_with())
  reported <- rowMeans(sapply(fits, function(fit) attr(simulation_error(fit), "bias")))
  expect_within(reported / bias, c(1, 1), 0.5)
})
