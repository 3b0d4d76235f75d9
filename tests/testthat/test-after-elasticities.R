demand <- function(fit, data) c(tapply(predict(fit, data), data$mode, sum)) / 480

test_that("a logit's responses are their closed forms", {
  fit <- clean_fits$logit
  p <- xtabs(fitted(fit) ~ case + mode, trips)
  x <- xtabs(time ~ case + mode, trips)
  slopes <- function(x) coef(fit)[["time"]] * (diag(colSums(p * x)) - crossprod(p, p * x))
  table <- elasticities(fit, "time")
  expect_named(table, c("alternative", "changed", "estimate", "std.error", "conf.low", "conf.high"))
  expect_equal(table$changed, rep(levels(trips$mode), each = 4))
  expect_equal(table$estimate, c(slopes(x) / colSums(p)), tolerance = 1e-6)
  expect_equal(marginal_effects(fit, "time")$estimate, c(slopes(1)) / 480, tolerance = 1e-6)
  ratios <- -t(t(slopes(1)) / diag(slopes(1)))
  expect_equal(diversion(fit)$estimate, ratios[diag(4) == 0], tolerance = 1e-6)
  expect_equal(diversion(fit, "cost"), diversion(fit), tolerance = 1e-4)
})

test_that("every model's responses are differences of predict, through any term", {
  formula <- choice ~ poly(cost, 2) + log(time) + time:income + offset(-time / 100) | income
  fits <- c(
    lapply(fitters[names(fitters) != "mixed"], function(fitter) fitter(formula = formula)),
    list(mixed(formula = formula, random = c("log(time)" = "normal"))),
    list(probit(covariance = "independent", random = c(time = "normal"))),
    list(
      logit(
        formula = choice ~ cost, nonlinear = ~ b * time^p, start = c(b = -0.1, p = 1),
        scale = ~income
      )
    )
  )
  for (fit in fits) {
    moved <- function(step, at = fit) {
      demand(at, transform(trips, time = time * (1 + step * (mode == "car"))))
    }
    table <- elasticities(fit, "time")
    expect_equal(
      table$estimate[table$changed == "car"],
      unname(moved(1e-4) - moved(-1e-4)) / 2e-4 / unname(moved(0)), tolerance = 1e-5
    )
    elasticity <- function(at) 500 * log(moved(1e-3, at) / moved(-1e-3, at))
    errors <- errors_by_differences(fit, elasticity)
    expect_ratio(table$std.error[table$changed == "car"], errors, 2e-3)
    lost <- diversion(fit)
    expect_equal(c(rowsum(lost$estimate, lost$changed)), rep(1, 4), tolerance = 1e-6)
  }
  for (fit in fits[-6]) {
    richer <- function(step) demand(fit, transform(trips, income = income + step))
    table <- marginal_effects(fit, "income")
    expect_equal(table$changed, rep("(all)", 4))
    expect_equal(table$estimate, unname(richer(0.01) - richer(-0.01)) / 0.02, tolerance = 1e-5)
  }
})

test_that("a factor is a discrete change, and so is a removal", {
  data <- transform(trips, pace = cut(time, c(0, 22, 35, Inf), c("quick", "fair", "slow")))
  fit <- mixed(data, choice ~ cost + pace, random = c(cost = "normal"))
  with_bus <- function(level) unname(demand(fit, change(data, "pace", data$mode == "bus", level)))
  rows <- function(table) table$estimate[table$changed == "bus" & table$level == "slow"]
  expect_equal(rows(marginal_effects(fit, "pace")), with_bus("slow") - with_bus("quick"))
  expect_equal(rows(elasticities(fit, "pace")), with_bus("slow") / with_bus("quick") - 1)
  gained <- demand(fit, data[data$mode != "bus", ]) - demand(fit, data)
  table <- diversion(fit, remove = TRUE)
  expect_equal(table$estimate[table$changed == "bus"], unname(gained[-2] / demand(fit, data)[[2]]))
})

test_that("errors in a large sample are those of all of it, or by simulation close to them", {
  withr::local_seed(1)
  data <- simulate_design(12000)
  data$x1 <- data$x1 + 2
  fit <- fit_logit(choice ~ x1 + x2 | 0, choose_best(data, data$x2 - data$x1), "case", "alt")
  own <- function(b) {
    p <- softmax_by(b[1] * data$x1 + b[2] * data$x2, data$case)[data$alt == "a"]
    b[1] * sum(data$x1[data$alt == "a"] * p * (1 - p)) / sum(p)
  }
  slopes <- central_difference(own, unname(coef(fit)))
  table <- elasticities(fit, "x1")
  expect_equal(table$estimate[1], own(unname(coef(fit))), tolerance = 1e-6)
  expect_ratio(table$std.error[1], sqrt(c(slopes %*% vcov(fit) %*% t(slopes))), 1e-5)
  simulated <- elasticities(fit, "x1", errors = "krinsky_robb", replicates = 400, changed = "a")
  expect_ratio(simulated$std.error[1], table$std.error[1], 0.1)
})

test_that("an unknown variable is refused", {
  expect_error(
    elasticities(clean_fits$logit, "tme"), "Did you mean \"time\"", class = "optant_error"
  )
  expect_error(diversion(clean_fits$logit, "income"), "diverts from none", class = "optant_error")
})
