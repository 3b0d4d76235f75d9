test_that("politicalInformation has its known estimates", {
  data <- package_data("politicalInformation", "pscl")
  fit <- quietly(fit_ordered(information, data))
  expect_equal(nobs(fit), 1790)
  expect_within(fit$loglik, -2454.7602, 1e-4)
  expect_within(
    coef(fit), c(1.457, -0.655, 0.461, 0.448, 0.172, 1.114, 3.773, 5.586, 7.292, 8.750), 1e-3
  )
  expect_equal(names(coef(fit))[7], "Very Low|Fairly Low")
  for (seed in list(NULL, 2, 3)) {
    fit <- quietly(
      fit_ordered(information, data, person = "id", random = random_intercept, seed = seed)
    )
    expect_within(fit$loglik, -2398.1586, 0.02)
    expect_within(
      coef(fit), c(1.604, -0.754, 0.419, 0.479, 0.157, 1.478, 4.810, 6.718, 8.575, 10.190, 0.7587),
      5e-3
    )
  }
  expect_equal(names(coef(fit))[11], "sd.(Intercept)")
})

test_that("estimates, errors and predictions are those of clm, with a scale and an offset", {
  skip_if_not_installed("ordinal")
  formula <- comfort ~ crowded + delay + offset(fare / 5)
  for (link in c("logit", "probit")) {
    fit <- fit_ordered(formula, rated, link, scale = ~visitor)
    peer <- ordinal::clm(formula, ~visitor, data = rated, link = link)
    place <- c(4, 5, 1, 2, 3, 6)
    sign <- c(1, 1, 1, 1, 1, -1)
    expect_equal(coef(fit), sign * coef(peer)[place], tolerance = 1e-6, ignore_attr = TRUE)
    expect_equal(
      vcov(fit), tcrossprod(sign) * vcov(peer)[place, place], tolerance = 1e-5, ignore_attr = TRUE
    )
    expect_equal(fit$loglik, peer$logLik)
    expect_equal(fitted(fit)[cbind(seq_len(360), rated$comfort)], fitted(peer), tolerance = 1e-6)
    expect_equal(colnames(fitted(fit)), levels(rated$comfort))
    expect_equal(rowSums(fitted(fit)), rep(1, 360))
  }
})

test_that("thresholds alone are the quantiles of the shares", {
  fit <- fit_ordered(comfort ~ 1, rated, "probit")
  expect_equal(
    coef(fit), qnorm(cumsum(table(rated$comfort))[1:3] / 360), ignore_attr = TRUE, tolerance = 1e-7
  )
  expect_equal(summary(fit)$null_loglik, -360 * log(4))
})

test_that("the order comes from levels or numbers, and never from text", {
  fit_with <- function(outcome, ...) {
    response_fitters$ordered(transform(rated, comfort = outcome), ...)
  }
  by_number <- fit_with(c(-1, 2, 10, 11.5)[rated$comfort])
  expect_same_fit(by_number, clean_responses$ordered, names = FALSE)
  expect_equal(names(coef(by_number))[3:5], c("-1|2", "2|10", "10|11.5"))
  expect_message(
    fit <- fit_with(factor(rated$comfort, c("awful", "poor", "fair", "fine", "good", "great"))),
    "2 empty categories of `comfort`: \"awful\" and \"fine\""
  )
  expect_same_fit(fit, clean_responses$ordered)
  expect_equal(residuals(fit), residuals(clean_responses$ordered))
  expect_error(fit_with(as.character(rated$comfort)), "is text", class = "optant_error_data")
  expect_error(fit_with(rated$fare), "measurement", class = "optant_error_data")
})

test_that("thresholds may be held or started, in order", {
  fit <- response_fitters$ordered(fixed = c("fair|good" = 4))
  expect_true(fit$converged)
  expect_false(is.unsorted(coef(fit)[3:5]))
  expect_same_fit(response_fitters$ordered(start = c("good|great" = -5)), clean_responses$ordered)
  expect_error(
    response_fitters$ordered(start = c("poor|fair" = 1, "good|great" = 0)), "must rise",
    class = "optant_error_argument"
  )
  expect_error(
    response_fitters$ordered(person = "id", random = c("poor|fair" = "normal")), "threshold cannot",
    class = "optant_error_unsupported"
  )
  expect_error(
    fit_ordered(cbind(comfort, value) ~ delay, rated), "link = \"probit\"",
    class = "optant_error_unsupported"
  )
})

test_that("the derivatives match finite differences", {
  check <- function(...) expect_derivatives(fit_ordered, data = rated, person = "id", ...)
  both <- c(random_intercept, delay = "normal")
  for (link in c("logit", "probit")) {
    check(comfort ~ crowded + delay + offset(fare / 9), link = link, scale = ~visitor)
    check(comfort ~ crowded + delay, link = link, random = both, correlated = TRUE, draws = 9)
  }
  check(
    comfort ~ delay, random = both, scale = ~crowded, mean_shift = list(delay = ~ log(id)),
    draws = 9
  )
  three <- cbind(comfort, value, happy) ~ delay
  check(three, link = "probit", draws = 5, scale = ~crowded, hessian = FALSE)
  check(three, link = "probit", draws = 5, random = random_intercept, hessian = FALSE)
})

test_that("several outcomes have the probability of a normal rectangle", {
  skip_if_not_installed("mvtnorm")
  data <- rated[1:40, ]
  start <- c("cor.comfort:value" = 0.6, "cor.comfort:yes" = -0.3, "cor.value:yes" = 0.2)
  fit <- fit_ordered(
    cbind(comfort, value, yes) ~ delay, data, "probit", draws = 4096, start = start,
    control = no_steps
  )
  at <- coef(fit)
  ends <- function(step) {
    sapply(c("comfort", "value", "yes"), function(name) {
      cuts <- c(-Inf, at[grep(paste0("[|].*:", name), names(at))], Inf)
      cuts[as.integer(as.factor(data[[name]])) + step] - at[[paste0("delay:", name)]] * data$delay
    })
  }
  exact <- withr::with_seed(1, vapply(1:40, function(row) {
    mvtnorm::pmvnorm(ends(0)[row, ], ends(1)[row, ], corr = error_covariance(fit), abseps = 1e-6)
  }, 1))
  expect_within(fit$loglik, sum(log(exact)), 2e-3)
  expect_equal(
    fitted(fit)[, "low:value"], pnorm(at[["low|mid:value"]] - at[["delay:value"]] * data$delay)
  )
  expect_equal(rowSums(fitted(fit)), rep(3, 40))
})

test_that("a multivariate ordered probit with random intercepts recovers its truth", {
  fit <- fit_ordered(
    cbind(comfort, value) ~ crowded + delay + fare, ratings, "probit", "id",
    random = c("(Intercept):comfort" = "normal"), fixed = c("fare:comfort" = 0), draws = 256
  )
  expect_recovers(fit, c(
    "crowdedTRUE:comfort" = -0.9, "delay:comfort" = -0.04, "crowdedTRUE:value" = -0.2,
    "delay:value" = -0.06, "fare:value" = -0.3, "poor|fair:comfort" = -1.8, "mid|high:value" = -1.3,
    "cor.comfort:value" = 0.5, "sd.(Intercept):comfort" = 0.8
  ))
})
