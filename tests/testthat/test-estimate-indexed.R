zones <- simulate_zones(800)

# Any named algorithm takes the general route, with situations in lanes and dense matrices.
expect_as_general <- function(data, ..., tolerance = 1e-6) {
  fit <- fit_zones(data, ...)
  expect_same_fit(fit, fit_zones(data, ..., control = list(algorithm = "newton")), tolerance)
  invisible(fit)
}

test_that("many constants reach the peak and the covariance of a plain R likelihood", {
  local_internals(search_likelihood = function(...) stop("This is the general route."))
  data <- zones[zones$choice | zones$cost < 2, ]
  for (engine in core_engines()) {
    fit <- withr::with_options(list(optant.simd = engine), {
      fit_zones(data, choice ~ distance + district + cost)
    })
    columns <- model.matrix(~ distance + district + cost + factor(zone), data)[, -1]
    chance <- softmax_by(drop(columns %*% coef(fit)), data$trip)
    means <- rowsum(chance * columns, data$trip)
    inverse <- solve(crossprod(sqrt(chance) * columns) - crossprod(means))
    gradient <- colSums((data$choice - chance) * columns)
    expect_true(fit$converged)
    expect_lt(drop(gradient %*% inverse %*% gradient), 1e-12)
    expect_equal(fit$loglik, sum(log(chance[data$choice])), tolerance = 1e-12)
    expect_covariance(vcov(fit), inverse, 1e-9)
  }
})

test_that("every kind of standard error is that of the general route", {
  fit <- expect_as_general(zones, vcov = "robust", fixed = c(cost = -0.4, "(Intercept):7" = 0.1))
  expect_identical(coef(fit)[["cost"]], -0.4)
  expect_as_general(zones, choice ~ distance + offset(-cost) | income, vcov = "bhhh")
  expect_as_general(zones, choice ~ cost | 1 | distance, weights = "weight")
  expect_as_general(zones, weights = "weight", weight_type = "frequency", vcov = "robust")
  clustered <- expect_as_general(zones, weights = "weight", cluster = "town")
  expect_covariance(
    vcov(fit_zones(zones, weights = "weight"), cluster = "town"), vcov(clustered), 1e-6
  )
  counted <- zones[zones$trip <= 100, ]
  counted$n <- rowSums(matrix(zones$choice, nrow(counted)))
  expect_as_general(counted, counts(n) ~ distance + cost, vcov = "robust", weights = "weight")
  expect_as_general(counted, counts(n) ~ distance + cost, vcov = "bhhh")
  expect_as_general(counted, counts(n / 3) ~ distance + cost, vcov = "robust")
})

test_that("threads change no digit, and units and origins no estimate", {
  data <- simulate_zones(1200, 260)
  data <- data[data$zone %in% data$zone[data$choice], ]
  fit <- fit_zones(data, vcov = "robust")
  shared <- fit_zones(data, vcov = "robust", threads = 2)
  expect_identical(shared[c("coefficients", "vcov")], fit[c("coefficients", "vcov")])
  moved <- fit_zones(transform(data, distance = 1e9 * distance, cost = cost + 1e4 * trip))
  expect_ratio(coef(moved)[1:2], coef(fit)[1:2] * c(1e-9, 1), 1e-6)
})

test_that("a search from afar arrives, and one that is cut short says so", {
  fit <- fit_zones(zones)
  expect_same_fit(fit_zones(zones, start = c(cost = 30, "(Intercept):3" = -400)), fit, 1e-6)
  expect_warning(
    short <- fit_zones(zones, control = list(max_iterations = 2)), "in 2 iterations",
    class = "optant_warning_convergence"
  )
  expect_false(short$converged)
  still <- fit_zones(zones, start = coef(fit), control = list(max_iterations = 0))
  expect_covariance(vcov(still), vcov(fit), 1e-9)
  expect_warning(fit_zones(zones, start = c(cost = 1e308)), "cannot be computed")
})

test_that("what many constants leave undetermined is named", {
  refuses <- function(pattern, ...) {
    expect_error(fit_zones(...), pattern, class = "optant_error_identification")
  }
  refuses("`sqrt\\(zone\\)` and the constants are collinear", zones, choice ~ cost + sqrt(zone))
  refuses("`cost` and `I\\(2 \\* cost\\)` are collinear", zones, choice ~ cost + I(2 * cost))
  refuses("`income` is constant within", zones, choice ~ cost + income)
  refuses("Intercept\\):9` predicts the choice", zones[zones$zone != 9 | zones$choice, ])
  # Only together do these two tell the choice, in a tenth of the trips.
  zones$hint <- zones$cost + zones$choice * (zones$trip <= 80)
  expect_warning(
    fit <- fit_zones(zones, choice ~ distance + cost + hint), "flat in `cost` and `hint`",
    class = "optant_warning_convergence"
  )
  expect_true(is.na(vcov(fit)["hint", "hint"]))
})

test_that("alternatives that nobody chose get no share, and change no other estimate", {
  data <- zones[!zones$trip %in% zones$trip[zones$choice & zones$zone %in% c(1, 5)], ]
  formula <- choice ~ distance + cost | income
  expect_message(
    expect_warning(fit <- fit_zones(data, formula), "Nobody chose 2 of the 40 alternatives"),
    "the reference is the one that is chosen most"
  )
  reference <- names(which.max(table(data$zone[data$choice])))
  rest <- fit_zones(data[!data$zone %in% c(1, 5), ], formula, reference = reference)
  kept <- names(coef(rest))
  expect_equal(coef(fit)[kept], coef(rest), tolerance = 1e-6)
  expect_covariance(vcov(fit)[kept, kept], vcov(rest), 1e-6)
  expect_equal(logLik(fit), logLik(rest))
  expect_lt(max(fitted(fit)[data$zone %in% c(1, 5)]), 1e-30)
  expect_output(print(summary(fit)), "No share, by a constant held at -100: 1 and 5")
  expect_error(
    fit_zones(data, reference = "5"), "Take another", class = "optant_error_identification"
  )
  nests <- list(west = as.character(1:20), east = as.character(21:40))
  expect_warning(
    nested <- without_messages(fit_zones(
      data, reference = "2", nests = nests, control = list(starts = 1), fitter = fit_nested_logit
    )),
    "Nobody chose 2"
  )
  expect_true(nested$converged)
})

test_that("a bootstrap goes on where its samples lose an alternative's only choices", {
  lost <- zones$trip[zones$choice & zones$zone == 5][-1]
  fit <- withr::with_seed(1, bootstrap(fit_zones(zones[!zones$trip %in% lost, ]), 12))
  expect_identical(nrow(fit$replicates), 12L)
  expect_true(any(fit$replicates[, "(Intercept):5"] == unchosen_constant))
})

test_that("over 2,000 constants are recovered from sampled sets, and are refused elsewhere", {
  withr::local_seed(1)
  places <- data.frame(zone = 1:2100, appeal = rnorm(2100, 0, 0.5), west = rep(0:1, 1050))
  movers <- data.frame(from = rep(0:1, 15000))
  for (side in 0:1) {
    movers$choice[movers$from == side] <- sample(
      2100, 15000, TRUE, exp(places$appeal + 0.7 * (places$west == side))
    )
  }
  data <- sample_alternatives(movers, places, "choice", "zone", 8, exp(places$appeal / 2))
  data <- transform(data, trip = situation, near = as.numeric(west == from))
  formula <- choice ~ near
  expect_warning(fit <- fit_zones(data, formula, sampling = "q"), "Nobody chose")
  expect_recovers(fit, c(near = 0.7))
  is_held <- diag(vcov(fit))[-1] == 0
  # Without the correction, the slope would be a half.
  slope <- coef(lm(coef(fit)[-1] ~ places$appeal[-1], subset = !is_held))[[2]]
  expect_within(slope, 1, 0.1)
  some <- c(1, 2, which(is_held)[1] + 1, 1500, 2100)
  expect_covariance(tcrossprod(sampling_axes(fit)[some, ]), unname(vcov(fit)[some, some]), 1e-9)
  expect_lt(length(capture.output(print(fit), print(summary(fit)))), 50)

  refuses <- function(pattern, ...) {
    expect_error(in_silence(fit_zones(data, formula, ...)), pattern, class = "optant_error_limit")
  }
  refuses("not with `scale`", scale = ~from)
  refuses("not with tastes that vary", random = c(near = "normal"), fitter = fit_mixed_logit)
  refuses("not with method", method = "bayes")
  withr::local_options(optant.memory = 2e7)
  refuses("would need 35.* MB")
})

test_that("memory that the system refuses gives a classed error", {
  limit <- mem.maxVSize()
  withr::defer(mem.maxVSize(limit))
  mem.maxVSize(gc()["Vcells", 4] + 500)
  expect_error(new_square(as.character(1:30000)), "could not get", class = "optant_error_limit")
})
