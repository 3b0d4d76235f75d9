simple <- choice ~ cost + time | 0
entries <- c(
  "cov.bus:car" = 0.3, "cov.bus:rail" = 0.7, "cov.car:car" = 1.5, "cov.car:rail" = -0.2,
  "cov.rail:rail" = 1.2
)
omega <- matrix(c(0, 0, 0, 0, 0, 1, 0.3, 0.7, 0, 0.3, 1.5, -0.2, 0, 0.7, -0.2, 1.2), 4)
at <- function(data, start, draws = 2^14, ...) {
  probit(
    data, simple, start = c(cost = -0.2, time = -0.03, start), draws = draws, control = no_steps,
    ...
  )
}

# The exact log-probability of all the choices in some rows, given the covariance of their errors.
exact_loglik <- function(rows, covariance, chosen = rows$choice) {
  skip_if_not_installed("mvtnorm")
  base <- which(chosen)[match(rows$case, rows$case[chosen])]
  difference <- (diag(nrow(rows)) - diag(nrow(rows))[base, ])[!chosen, ]
  withr::local_seed(1)
  log(mvtnorm::pmvnorm(
    upper = drop(difference %*% (0.2 * rows$cost + 0.03 * rows$time)),
    sigma = difference %*% covariance %*% t(difference), maxpts = 1e6, abseps = 0, releps = 1e-4
  )[1])
}
within_period <- function(rows) omega[rows$mode, rows$mode]

test_that("Mode with 2,000 draws has the exact estimates, from any reference", {
  long <- long_choices(mlogit_data("Mode"), "choice")
  run <- function(reference) {
    probit(
      long, choice ~ cost + time, "situation", "alternative", NULL, 2000, reference = reference
    )
  }
  fit <- run("bus")
  expect_s3_class(fit, c("optant_probit", "optant_fit"), exact = TRUE)
  expect_within(fit$loglik, -348.137, 0.1)
  errors <- c(0.0724, 0.00658, 0.230, 0.570, 0.109)
  factor <- rbind(c(1, 0, 0), c(0.2717, 1.3082, 0), c(0.7021, -0.7419, 0.5243))
  exact <- c(-0.41833, -0.047104, 1.8365, -1.2720, 0.3011, lower_part(tcrossprod(factor))[-1])
  expect_within(coef(fit), exact, 0.1 * sqrt(diag(vcov(fit))))
  expect_within(sqrt(diag(vcov(fit)))[1:5], errors, 0.02 * errors)
  other <- run("rail")
  expect_within(other$loglik, fit$loglik, 1e-6)
  expect_within(fitted(other), fitted(fit), 1e-6)
})

test_that("two alternatives give glm's probit", {
  withr::local_seed(1)
  data <- simulate_design(300, alternatives = 2)
  data <- choose_best(data, data$x1, rnorm(600))
  b <- data[data$alt == "b", ]
  peer <- glm(
    b$choice ~ I(b$x1 - data$x1[data$alt == "a"]), binomial("probit"),
    control = list(epsilon = 1e-14)
  )
  for (covariance in c("full", "diagonal", "independent")) {
    fit <- fit_probit(choice ~ x1, data, "case", "alt", covariance = covariance, draws = 1)
    expect_equal(coef(fit)[2:1], coef(peer), tolerance = 1e-6, ignore_attr = TRUE)
    expect_equal(fitted(fit)[data$alt == "b"], unname(fitted(peer)), tolerance = 1e-6)
  }
})

test_that("probabilities are the normal integrals, in ragged sets", {
  rows <- trips[trips$case %in% c(1, 2, trips$case[tabulate(trips$case)[trips$case] == 3][1]), ]
  by_case <- split(rows, rows$case)
  exact <- sum(vapply(by_case, function(one) exact_loglik(one, within_period(one)), 1))
  fit <- at(rows, entries)
  expect_within(fit$loglik, exact, 1e-3)
  expect_equal(error_covariance(fit), omega[-1, -1], ignore_attr = TRUE)
  each <- unlist(lapply(by_case, function(one) {
    vapply(one$mode, function(label) exact_loglik(one, within_period(one), one$mode == label), 1)
  }))
  expect_within(fitted(fit), exp(each), 1e-4)
  expect_within(at(rows, entries, simulator = "smoothed_ar", smoothing = 0.01)$loglik, exact, 0.03)
  expect_within(at(rows, entries, simulator = "ar")$loglik, exact, 0.03)
  alike <- at(rows, NULL, alternative = NULL, covariance = "independent")
  expect_within(
    alike$loglik, sum(vapply(by_case, function(one) exact_loglik(one, diag(0.5, nrow(one))), 1)),
    1e-3
  )
})

test_that("a sequence is one integral, and gaps count", {
  rows <- trips[trips$id == 1 & trips$trip %in% c(1, 2, 5), ]
  gap <- abs(outer(rows$trip, rows$trip, `-`))
  same <- gap == 0
  check <- function(covariance, start, ...) {
    expect_within(at(rows, c(entries, start), ...)$loglik, exact_loglik(rows, covariance), 5e-3)
  }
  check(within_period(rows) * (-0.7)^gap, c(rho = -0.7), serial = "ar1")
  check(within_period(rows) * ifelse(same, 1, 0.4), c(rho = 0.4), serial = "permanent")
  rows$day <- as.Date("2024-01-01") + 2 * rows$trip
  check(within_period(rows) * 0.9^(2 * gap), c(rho = 0.9), serial = "ar1", period = "day")
  x <- cbind(rows$cost, rows$time)
  tastes <- x %*% (matrix(c(1, 0.5, 0.5, 1), 2) * tcrossprod(c(0.2, 0.05))) %*% t(x)
  spreads <- c(sd.cost = 0.2, sd.time = 0.05, "cor.cost:time" = 0.5)
  both <- c(cost = "normal", time = "normal")
  check(within_period(rows) * same + tastes, spreads, random = both, correlated = TRUE)
  check(
    within_period(rows) * 0.5^gap + tastes, c(spreads, rho = 0.5), random = both, correlated = TRUE,
    serial = "ar1"
  )
  # Under `scale`, the same tastes are simulated.
  check(
    within_period(rows) * same + tastes, c(spreads, scale.trip = 0), random = both,
    correlated = TRUE, scale = ~trip
  )
})

test_that("no probability is zero, far in the tails", {
  rows <- trips[trips$case == 1, ][1:3, ]
  rows$choice <- c(TRUE, FALSE, FALSE)
  for (gap in c(20, 50, 1000)) {
    rows[c("cost", "time")] <- list(c(gap / 0.2, 0, 0), 0)
    fit <- at(rows, c("cov.bus:car" = 0, "cov.car:car" = 1), 8)
    expect_equal(fit$loglik, 2 * pnorm(-gap, log.p = TRUE))
  }
})

test_that("the log-sum is the expected maximum", {
  rows <- trips[trips$case == 1, ]
  fit <- at(rows, entries)
  errors <- cbind(0, make_draws(2^17, 3, distribution = "normal") %*% chol(omega[-1, -1]))
  best <- do.call(pmax, asplit(t(t(errors) + predict(fit, type = "utility")), 2))
  expect_within(predict(fit, type = "logsum")[1], mean(best), 1e-3)
})

test_that("the probit's derivatives match finite differences", {
  data <- transform(
    trips[trips$id <= 8 & trips$trip %in% c(1, 2, 4, 7), ], w = 1 + id %% 3, late = trip > 3
  )
  check <- function(formula = choice ~ cost + time, draws = 7, ...) {
    expect_derivatives(
      fit_probit, formula, data, "trip", "mode", "id", draws = draws, tolerance = 2e-5, ...
    )
  }
  both <- c(cost = "normal", time = "normal")
  check(weights = "w")
  check(covariance = "diagonal", serial = "ar1", wtp_space = "cost")
  check(covariance = "independent", serial = "permanent", scale = ~late, random = both[2])
  check(
    random = both, correlated = TRUE, error_components = list(public = c("bus", "rail")),
    mean_shift = list(time = ~w)
  )
  check(
    random = c(cost = "-lognormal", time = "normal", "(Intercept):car" = "uniform"),
    fixed = entries[1]
  )
  check(simulator = "smoothed_ar", smoothing = 0.5, random = both[1], serial = "ar1")
  check(start = c(cost = 12, time = 0.5), hessian = FALSE)
})

test_that("an AR(1) is recovered from sequences with gaps", {
  withr::local_seed(2)
  data <- simulate_design(500, 6)
  errors <- array(probit_errors(3000), c(3, 6, 500))
  for (task in 2:6) errors[, task, ] <- 0.6 * errors[, task - 1, ] + 0.8 * errors[, task, ]
  data <- choose_best(data, 0.8 * data$x1 - 0.5 * data$x2, c(errors))
  data <- data[(runif(3000) < 0.75)[data$case], ]
  expect_recovers(
    probit(data, choice ~ x1 + x2, "task", "alt", draws = 128, serial = "ar1"),
    c(probit_truth, rho = 0.6)
  )
})

test_that("normal and lognormal tastes are recovered", {
  withr::local_seed(3)
  data <- simulate_design(600, 4)
  utility <- rnorm(600, 0.8, 0.6)[data$id] * data$x1 - exp(rnorm(600, -0.5, 0.5))[data$id] * data$x2
  data <- choose_best(data, utility, c(probit_errors(2400)))
  fit <- probit(
    data, choice ~ x1 + x2, "task", "alt", draws = 128, random = c(x1 = "normal", x2 = "-lognormal")
  )
  expect_recovers(fit, c(probit_truth, sd.x1 = 0.6, sd.x2 = 0.5))
})

test_that("every simulator recovers the truth", {
  withr::local_seed(4)
  data <- simulate_design(1000)
  data <- choose_best(data, 0.8 * data$x1 - 0.5 * data$x2, c(probit_errors(1000)))
  run <- function(simulator, draws = 512) {
    probit(data, choice ~ x1 + x2 | 0, "case", "alt", draws = draws, simulator = simulator)
  }
  for (simulator in simulators) expect_recovers(run(simulator), probit_truth)
  expect_warning(run("ar", 16), "No draw was accepted", class = "optant_warning")
})

test_that("named structures and patterns are what they say", {
  diagonal <- error_covariance(clean_fits$probit, differenced = FALSE)
  expect_equal(diagonal, diag(diag(diagonal)), ignore_attr = TRUE)
  expect_equal(diagonal[1, 1] + diagonal[2, 2], 1)
  expect_equal(error_covariance(clean_fits$probit), diagonal[-1, -1] + diagonal[1, 1])
  expect_equal(
    error_covariance(probit(covariance = "independent")), (diag(3) + 1) / 2, ignore_attr = TRUE
  )
  expect_same_fit(probit(covariance = ifelse(diag(4) == 1, NA, 0)), clean_fits$probit)

  # The example of Train's section 5.2: two pairs, with one correlation.
  labels <- c("bus", "rail", "car", "bike")
  pairs <- matrix(
    c("v", "r", 0, 0, "r", "v", 0, 0, 0, 0, "v", "r", 0, 0, "r", "v"), 4,
    dimnames = list(labels, labels)
  )
  fit <- probit(covariance = pairs)
  errors <- error_covariance(fit, FALSE)[labels, labels]
  expect_equal(attr(logLik(fit), "df"), 9)
  expect_equal(c(errors), c(v = 0.5, r = errors[1, 2], "0" = 0)[pairs], ignore_attr = TRUE)
  fixed_scale <- probit(covariance = `diag<-`(pairs, "2"))
  expect_equal(coef(fixed_scale)[1:8], 2 * coef(fit)[1:8], tolerance = 1e-5)
  unrelated <- error_covariance(probit(covariance = diag(3) == 1))
  expect_equal(unrelated[lower.tri(unrelated)], c(0, 0, 0))
  expect_output(print(summary(fit)), "less that of bike: standard deviations, and correlations")
})

test_that("what cannot work is refused by name", {
  refused <- function(pattern, kind, ...) {
    expect_error(probit(...), pattern, class = paste0("optant_error_", kind))
  }
  pairs <- matrix(c("v", "r", 0, 0, "r", "v", 0, 0, 0, 0, "v", "s", 0, 0, "s", "v"), 4)
  expect_true(probit(covariance = pairs)$converged)
  blocks <- matrix(c("a", "r", 0, 0, "r", "a", 0, 0, 0, 0, "b", "s", 0, 0, "s", "b"), 4)
  refused("not identified: `a`, `r`, `b` and `s`", "identification", covariance = blocks)
  refused("not identified: .*`bus:bus`", "identification", covariance = matrix(NA, 4, 4))
  refused("symmetric", "argument", covariance = matrix(letters[1:16], 4))
  refused("4 by 4", "argument", covariance = diag(2))
  refused("positive definite", "argument", start = c("cov.bus:car" = 3))
  refused("Constants alone", "identification", formula = choice ~ 1)
  refused("labelled", "argument", formula = simple, alternative = NULL)
  refused("needs `person`", "unsupported", situation = "case", person = NULL, serial = "ar1")
  refused("`period`", "data", transform(trips, trip = letters[trip]), serial = "ar1")
  refused("same `income` twice", "data", serial = "ar1", period = "income")
  refused("`smoothing`", "unsupported", smoothing = 0.1)
  refused("counts", "unsupported", formula = counts(choice + 0) ~ time)
  refused(
    "limit is 900", "limit", transform(trips, id = 1), situation = "case", serial = "permanent"
  )
  expect_error(
    error_covariance(probit(), FALSE), "only the covariance of the differences",
    class = "optant_error"
  )
})

test_that("threads and instruction sets change nothing", {
  run <- function(...) probit(serial = "permanent", covariance = "independent", draws = 37, ...)
  fit <- run(threads = 2)
  expect_identical(coef(run(threads = 1)), coef(fit))
  for (engine in core_engines()) {
    expect_within(withr::with_options(list(optant.simd = engine), run()$loglik), fit$loglik, 1e-8)
  }
})

test_that("the order of the bounds changes the noise, and not the integral", {
  rows <- trips[trips$id == 1 & trips$trip %in% c(1, 2, 5), ]
  ordered <- function(data, ...) {
    probit(data, simple, draws = 2^12, control = c(no_steps, adaptive = TRUE), ...)
  }
  start <- c(cost = -0.2, time = -0.03, entries)
  exact <- exact_loglik(rows, within_period(rows) * 0.6^abs(outer(rows$trip, rows$trip, `-`)))
  expect_within(ordered(rows, start = c(start, rho = 0.6), serial = "ar1")$loglik, exact, 2e-3)

  withr::local_seed(5)
  data <- simulate_design(300, alternatives = 7)
  data <- choose_best(data, data$x1, rnorm(nrow(data)))
  run <- function(seed, adaptive) {
    fit_probit(
      choice ~ x1 | 0, data, "case", "alt", covariance = "independent", draws = 32, seed = seed,
      control = list(adaptive = adaptive)
    )
  }
  fits <- lapply(1:24, run, TRUE)
  reported <- vapply(fits, function(fit) fit$simulation$sd, 1)
  expect_ratio(sd(vapply(fits, coef, 1)), sqrt(mean(reported^2)), 0.4)
  expect_lt(mean(reported), run(1, FALSE)$simulation$sd / 2)
})

test_that("derivatives with ordered bounds match finite differences", {
  data <- transform(trips[trips$id <= 6 & trips$trip <= 3, ], w = 1 + id %% 3)
  data$rank <- ave(sin(seq_along(data$case)^2), data$case, FUN = rank)
  data$rank[data$rank >= 3] <- NA
  check <- function(formula = choice ~ cost + time | 0, ...) {
    expect_derivatives(
      fit_probit, formula, data, "trip", "mode", "id", draws = 70, tolerance = 2e-5,
      control = list(adaptive = TRUE), hessian = FALSE, ...
    )
  }
  check(weights = "w", wtp_space = "cost")
  check(ranked(rank) ~ cost + time | 0, covariance = "diagonal", serial = "permanent")
  check(random = c(time = "normal"), mean_shift = list(time = ~w))
})
