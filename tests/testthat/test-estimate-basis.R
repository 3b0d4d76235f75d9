dated <- function(data, unit) {
  data$since <- unit %% 6
  data$year <- 2019 + data$since
  data$second <- (unit * 7919) %% 86400
  data$stamp <- as.POSIXct("2024-03-01", "UTC") + data$second
  data
}
journeys <- dated(ratings, seq_len(nrow(ratings)))
journeys$good <- journeys$comfort >= "good"
commuters <- dated(trips, trips$id)

effects <- function(fit, variable) as.matrix(marginal_effects(fit, variable)[3:4])

# Two fits that differ in a variable's origin agree in all that does not depend on it.
expect_same_model <- function(far, near, kept, variable, tolerance = 1e-4) {
  expect_true(far$converged)
  expect_equal(far$loglik, near$loglik, tolerance = 1e-8)
  errors <- function(fit) sqrt(diag(vcov(fit)))[kept]
  expect_within(coef(far)[kept], coef(near)[kept], 10 * tolerance * errors(near))
  expect_ratio(errors(far), errors(near), 10 * tolerance)
  expect_ratio(as.matrix(shares(far)[2:3]), as.matrix(shares(near)[2:3]), 10 * tolerance)
  expect_ratio(effects(far, variable), effects(near, variable), 100 * tolerance)
}

test_that("years, their squares and time stamps give the fit of glm()", {
  for (formula in c(good ~ year + I(year^2), good ~ delay * stamp, good ~ 0 + crowded + stamp)) {
    fit <- fit_binary(formula, journeys)
    peer <- glm(formula, binomial, journeys, epsilon = 1e-12)
    expect_true(fit$converged)
    expect_ratio(coef(fit), coef(peer), 1e-5)
    expect_covariance(vcov(fit), vcov(peer), 1e-4)
    expect_equal(fitted(fit), unname(fitted(peer)), tolerance = 1e-7)
  }
  skip_if_not_installed("sandwich")
  expect_covariance(sandwich::bread(fit), sandwich::bread(peer), 1e-4)
  expect_ratio(sandwich::estfun(fit)[1:5, "stamp"], sandwich::estfun(peer)[1:5, "stamp"], 1e-5)
})

test_that("a variable's origin changes nothing in a response", {
  far <- fit_binary(good ~ delay + year + I(year^2), journeys)
  near <- fit_binary(good ~ delay + since + I(since^2), journeys)
  expect_same_model(far, near, c(2, 4), "delay")
  expect_ratio(effects(far, "year"), effects(near, "since"), 1e-3)
  expect_ratio(
    unlist(derive(far, ~ -year / 2 / `I(year^2)` - 2019)[2:3]),
    unlist(derive(near, ~ -since / 2 / `I(since^2)`)[2:3]), 1e-3
  )
  expect_ratio(
    vcov(far, cluster = "id")[4, 4], vcov(near, cluster = "id")[4, 4], 1e-5
  )
  resampled <- function(fit) withr::with_seed(1, bootstrap(fit, 4))$replicates[, 4]
  expect_ratio(resampled(far), resampled(near), 1e-4)
  fitters <- list(
    function(terms) fit_ordered(reformulate(terms, "comfort"), journeys),
    function(terms) {
      fit_ordered(
        reformulate(terms, "comfort"), journeys, person = "id",
        random = c("(Intercept)" = "normal"), draws = 16
      )
    }
  )
  for (fitter in fitters) {
    expect_same_model(
      fitter(c("delay", "year", "I(year^2)", "stamp")),
      fitter(c("delay", "since", "I(since^2)", "second")), c(1, 3, 4), "delay"
    )
  }
})

test_that("a variable's origin changes nothing in a choice", {
  for (fitter in c(fitters, latent = input_fitters$latent)) {
    far <- fitter(commuters, choice ~ cost + time + cost:year | stamp)
    near <- fitter(commuters, choice ~ cost + time + cost:since | second)
    expect_same_model(far, near, grep("^time|year|stamp", names(coef(far))), "time")
  }
  pairs <- list(
    c(choice ~ cost | 1 | late, choice ~ cost | 1 | time),
    c(choice ~ cost + I((mode == "car") * stamp0), choice ~ cost + I((mode == "car") * second))
  )
  data <- transform(commuters, stamp0 = as.double(stamp), late = time + 1e7)
  for (pair in pairs) {
    far <- logit(data, pair[[1]])
    expect_same_model(far, logit(data, pair[[2]]), !grepl("Intercept", names(coef(far))), "cost")
  }
})

test_that("a probit's errors are right where a column was made from a far variable beforehand", {
  made <- function(by) transform(commuters, made = cost * by)
  fits <- lapply(list(commuters$year, commuters$since), function(by) {
    fitters$probit(made(by), choice ~ cost + time + made)
  })
  expect_same_model(fits[[1]], fits[[2]], 2:3, "time")
})

test_that("a variable's origin changes nothing in the means of tastes, or in membership", {
  formula <- choice ~ cost + time | 0
  shifted <- function(by) mixed(commuters, formula, mean_shift = list(time = by))
  expect_same_model(shifted(~stamp), shifted(~second), c(1, 3, 4), "cost")
  member <- function(by) latent(commuters, formula, membership = by, control = one_start)
  expect_same_model(member(~ year + I(year^2)), member(~ since + I(since^2)), c(1:4, 7), "cost")
})

test_that("what is collinear far from the origin is still refused, and a far scale is named", {
  expect_error(
    fit_binary(good ~ year + since, journeys), "collinear", class = "optant_error_identification"
  )
  warned <- capture_warnings(logit(commuters, scale = ~year))
  expect_match(warned[1], "`year` is far from 0.*I\\(year - 202")
})

serial_data <- function(rho) {
  withr::local_seed(1)
  data <- simulate_design(150, 4, 2, 1)
  errors <- array(rnorm(nrow(data)), c(2, 4, 150))
  for (now in 2:4) errors[, now, ] <- rho * errors[, now - 1, ] + sqrt(1 - rho^2) * errors[, now, ]
  choose_best(data, data$x1, c(errors) / sqrt(2))
}
fading <- function(data, when) {
  data$when <- when
  fit_probit(choice ~ x1, data, "task", "alt", "id", serial = "ar1", period = "when", draws = 32)
}

test_that("errors that fade give the same fit in any units of time", {
  data <- serial_data(0.6)
  plain <- fading(data, data$task)
  error <- function(fit) sqrt(diag(vcov(fit)))
  for (unit in c(1 / 52, 1 / 365.25, 7, 86400)) {
    fit <- fading(data, 2020 + unit * data$task)
    expect_true(fit$converged)
    expect_equal(fit$loglik, plain$loglik)
    rho <- coef(fit)[["rho"]]
    expect_ratio(c(coef(fit)[1:2], rho^unit), coef(plain), 1e-6)
    expect_ratio(error(fit) * c(1, 1, unit * rho^(unit - 1)), error(plain), 1e-4)
    expect_ratio(shares(fit)$std.error, shares(plain)$std.error, 1e-4)
    expect_identical(simulate(fit, seed = 1), simulate(plain, seed = 1))
    expect_ratio(vcov(fit, "robust")[1, 1], vcov(plain, "robust")[1, 1], 1e-4)
  }
})

test_that("a correlation that no number gives over one unit is over the typical gap", {
  for (case in list(c(rho = 0.6, unit = 1 / 8766), c(rho = -0.5, unit = 1 / 52))) {
    data <- serial_data(case[["rho"]])
    plain <- fading(data, data$task)
    expect_message(fit <- fading(data, case[["unit"]] * data$task), "their typical gap")
    expect_same_fit(fit, plain, 1e-6)
    expect_identical(simulate(fit, seed = 1), simulate(plain, seed = 1))
  }
})

test_that("in a basis, a standard error is as noisy as those of the coefficients it is made of", {
  fit <- fit_binary(
    good ~ delay + year, journeys, person = "id", random = c(delay = "normal"), draws = 8
  )
  results <- new_results(
    coef(fit), diag(4), "converged", 1,
    simulation = list(sd = numeric(4), bias = numeric(4), of_errors = c(0.01, 0.02, 0.3, 0.04))
  )
  basis <- model_basis(reopen(fit)$sample, fit$model, fit$request$estimator)
  # The intercept and the delay's mean each take up some of the year's coefficient.
  expect_identical(
    from_basis(results, basis, fit$model)$simulation$of_errors, c(0.3, 0.3, 0.3, 0.04)
  )
})
