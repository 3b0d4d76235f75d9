exactly <- glm.control(1e-14, 50)

test_that("single and grouped responses give glm's results", {
  grouped <- aggregate(cbind(wins = happy, losses = !happy) ~ crowded + delay, rated, sum)
  for (link in c("logit", "probit")) {
    cases <- list(
      list(happy ~ crowded * delay + offset(fare / 10), rated),
      list(happy ~ 0 + value + poly(delay, 2), rated), list(happy ~ 1, rated),
      list(cbind(wins, losses) ~ crowded + delay, grouped)
    )
    for (case in cases) {
      fit <- fit_binary(case[[1]], case[[2]], link)
      peer <- glm(case[[1]], binomial(link), case[[2]], control = exactly)
      expect_equal(coef(fit), coef(peer), tolerance = 1e-6)
      expect_equal(logLik(fit), logLik(peer))
      expect_equal(fitted(fit), unname(fitted(peer)), tolerance = 1e-6)
      expect_equal(residuals(fit), unname(residuals(peer, "response")), tolerance = 1e-6)
      new <- case[[2]][3:1, ]
      expect_equal(predict(fit, new, "utility"), unname(predict(peer, new)), tolerance = 1e-6)
      # For the probit, glm inverts the expected information, and we the observed.
      if (link == "logit") expect_equal(vcov(fit), vcov(peer), tolerance = 1e-5)
    }
  }
})

test_that("a success may be marked in any usual way", {
  forms <- list(
    rated$happy + 0, ifelse(rated$happy, "Yes ", "no"), factor(rated$happy, c(TRUE, FALSE)),
    factor(ifelse(rated$happy, "alive", "dead"), c("dead", "unused", "alive"))
  )
  for (form in forms) {
    expect_same_fit(response_fitters$binary(transform(rated, happy = form)), clean_responses$binary)
  }
  rated$both <- cbind(rated$happy, 1 - rated$happy)
  expect_same_fit(fit_binary(both ~ crowded + delay, rated), clean_responses$binary)
  for (formula in c(comfort ~ delay, fare ~ delay, I(happy + 1) ~ delay)) {
    expect_error(fit_binary(formula, rated), "is not binary", class = "optant_error_data")
  }
  expect_error(
    fit_binary(cbind(delay, -fare) ~ 1, rated), "none negative", class = "optant_error_data"
  )
  expect_error(
    fit_binary(I(fare > 0) ~ delay, rated), "in every row", class = "optant_error_identification"
  )
})

test_that("a random intercept gives the integral that integrate() finds", {
  fit <- fit_binary(happy ~ delay, rated, "probit", "id", random = random_intercept)
  at <- coef(fit)
  likelihood <- vapply(split(rated, rated$id), function(rows) {
    integrate(Vectorize(function(z) {
      dnorm(z) * prod(pnorm((2 * rows$happy - 1) * (at[1] + at[2] * rows$delay + at[3] * z)))
    }), -8, 8)$value
  }, 1)
  expect_within(fit$loglik, sum(log(likelihood)), 0.02)
  expect_within(fitted(fit), pnorm((at[1] + at[2] * rated$delay) / sqrt(1 + at[3]^2)), 1e-3)
})

test_that("random slopes, a scale and overdispersion are recovered", {
  withr::local_seed(1)
  data <- data.frame(id = rep(1:500, each = 8), x = rnorm(4000), z = rbinom(4000, 1, 0.5))
  index <- (rnorm(500, 0.3, 0.7)[data$id] + rnorm(500, 1, 0.5)[data$id] * data$x) *
    exp(0.5 * data$z)
  data$y <- index + rlogis(4000) > 0
  expect_recovers(
    fit_binary(
      y ~ x, data, person = "id", random = c(random_intercept, x = "normal"), scale = ~z,
      draws = 128
    ),
    c("(Intercept)" = 0.3, x = 1, scale.z = 0.5, "sd.(Intercept)" = 0.7, sd.x = 0.5)
  )
  data$wins <- rbinom(4000, 12, plogis(data$x + rnorm(4000, 0, 0.8)))
  expect_recovers(
    fit_binary(cbind(wins, 12 - wins) ~ x, data[1:800, ], random = random_intercept, draws = 128),
    c(x = 1, "sd.(Intercept)" = 0.8)
  )
  expect_error(
    fit_binary(y ~ x, data, random = random_intercept), "`person`",
    class = "optant_error_identification"
  )
})

test_that("the derivatives match finite differences", {
  for (link in c("logit", "probit")) {
    check <- function(formula, ...) expect_derivatives(fit_binary, formula, rated, link, "id", ...)
    check(happy ~ delay + offset(fare / 9), scale = ~crowded)
    check(cbind(delay, bid) ~ fare, random = c(fare = "-lognormal"), draws = 9)
    check(
      value == "high" ~ fare + delay, wtp_space = "fare", nonlinear = ~ b * income^p,
      start = c(b = 0.1, p = 0.5)
    )
  }
})

test_that("probabilities and log-likelihoods hold far in the tails", {
  data <- data.frame(y = c(TRUE, FALSE, TRUE, FALSE), x = c(-1000, 1000, 40, -40))
  for (law in list(list("logit", plogis), list("probit", pnorm))) {
    fit <- fit_binary(y ~ 0 + x, data, law[[1]], start = c(x = 1), control = no_steps)
    expect_equal(fit$loglik, sum(law[[2]]((2 * data$y - 1) * data$x, log.p = TRUE)))
    expect_equal(fitted(fit), law[[2]](data$x))
  }
})
