rank_by <- function(data, utility) transform(data, rank = ave(-utility, case, FUN = rank))
ranks <- withr::with_seed(
  1, rank_by(trips, -0.3 * trips$cost - 0.04 * trips$time - log(rexp(nrow(trips))))
)
ranks$last <- ranks$rank == ave(ranks$rank, ranks$case, FUN = max)
# Each person ranks their own number of modes.
ranks$top <- ifelse(ranks$rank <= 1 + ranks$id %% 3, ranks$rank, NA)

exploded <- do.call(rbind, lapply(1:3, function(stage) {
  transform(
    ranks[ranks$rank >= stage & stage <= 1 + ranks$id %% 3, ], stage = stage, choice = rank == stage
  )
}))

test_that("Game2 has its known estimates", {
  fit <- fit_logit(
    ranked(ch) ~ own | hours, mlogit_data("Game2"), "chid", "platform", reference = "PC"
  )
  expect_within(fit$loglik, -517.36937, 1e-5)
  expect_within(coef(summary(fit))["own", 1:2], c(0.964402, 0.188928), 2e-6)
})

test_that("a ranking is its series of choices, in a mixed panel too", {
  for (fitter in list(logit, mixed)) {
    fit <- fitter(ranks, ranked(top) ~ cost + time | income)
    series <- quietly(fitter(exploded, situation = c("trip", "stage")))
    expect_same_fit(fit, series, 1e-6)
    expect_equal(summary(fit)$null_loglik, summary(series)$null_loglik)
    expect_equal(nobs(fit), 480)
  }
  expect_same_fit(
    logit(transform(trips, top = ifelse(choice, 1, NA)), ranked(top) ~ cost + time | income),
    clean_fits$logit
  )
  shuffle <- withr::with_seed(2, sample(nrow(ranks)))
  expect_identical(coef(mixed(ranks[shuffle, ], ranked(top) ~ cost + time | income)), coef(fit))
  expect_equal(residuals(fit), (ranks$rank == 1) - fitted(fit))
})

test_that("best-worst is the best, and then the best of the rest in minus utility", {
  rest <- transform(ranks[ranks$rank > 1, ], stage = 2, choice = last, cost = -cost, time = -time)
  series <- rbind(transform(ranks, stage = 1, choice = rank == 1), rest)
  for (fitter in list(logit, mixed)) {
    fit <- fitter(ranks, best_worst(rank == 1, last) ~ cost + time | 0)
    expect_same_fit(fit, fitter(series, choice ~ cost + time | 0, c("trip", "stage")), 1e-6)
  }
})

test_that("the derivatives of rankings match finite differences", {
  few <- ranks[ranks$id <= 9, ]
  check <- function(fitter, formula, ...) {
    expect_derivatives(fitter, formula, few, "trip", "mode", "id", ...)
  }
  check(fit_logit, ranked(top) ~ cost + time | income, scale = ~trip)
  check(
    fit_mixed_logit, best_worst(rank == 1, last) ~ cost + time, random = c(cost = "-lognormal"),
    draws = 5
  )
  check(
    fit_probit, ranked(top) ~ cost + time, random = c(time = "normal"), draws = 5, tolerance = 2e-5
  )
})

test_that("a probit's rankings add up to its first choice", {
  rows <- trips[trips$case == 1, ][1:3, ]
  chance <- function(rank) {
    start <- c(cost = -0.2, time = -0.03, "cov.bus:car" = 0.3, "cov.car:car" = 1.5)
    exp(
      probit(
        cbind(rows, rank), ranked(rank) ~ cost + time | 0, draws = 4096, start = start,
        control = no_steps
      )$loglik
    )
  }
  expect_equal(chance(c(2, 1, 3)) + chance(c(3, 1, 2)), chance(c(NA, 1, NA)), tolerance = 1e-4)
})

test_that("ranked probit and best-worst recover their truth", {
  withr::local_seed(3)
  data <- simulate_design(1500)
  data <- rank_by(data, 0.8 * data$x1 - 0.5 * data$x2 + c(probit_errors(1500)))
  fit <- probit(data, ranked(rank) ~ x1 + x2, "case", "alt", draws = 64)
  expect_recovers(fit, probit_truth)
  expect_recovers(update(fit, data = transform(data, rank = simulate(fit)$sim_1)), coef(fit))

  data <- transform(simulate_design(300, 4, alternatives = 4), mark = c(1, -1, 0, 0))
  truth <- c(x1 = 1, x2 = -0.5, sd.x1 = 0.7)
  run <- function(...) {
    mixed(
      data, best_worst(mark == 1, mark == -1) ~ x1 + x2, "task", NULL, random = c(x1 = "normal"),
      draws = 128, ...
    )
  }
  data$mark <- simulate(run(start = truth, control = no_steps))$sim_1
  expect_recovers(run(), truth)
})

test_that("faulty rankings name their situation", {
  refused <- function(pattern, data, formula = ranked(rank) ~ time) {
    expect_error(logit(data, formula), pattern, class = "optant_error_data")
  }
  second <- which(ranks$case == 2 & ranks$rank == 2)
  refused("tied ranks in 1 situation \\(id = 1, trip = 2\\)", change(ranks, "rank", second, 1))
  refused("skipped rank in 1 situation \\(id = 1, trip = 2\\)", change(ranks, "rank", second, NA))
  refused("no rank in 1 situation", change(ranks, "rank", ranks$case == 2, NA))
  refused("`rank` should hold ranks.*2.5", change(ranks, "rank", second, 2.5))
  refused(
    "another worst in 1 situation", change(ranks, "last", second, TRUE),
    best_worst(rank == 1, last) ~ time
  )
  expect_error(nested(ranks, ranked(rank) ~ time), "fit_probit", class = "optant_error_unsupported")
  expect_error(
    probit(ranks, best_worst(rank == 1, last) ~ time), "fit_logit",
    class = "optant_error_unsupported"
  )
  expect_error(
    mixing_test(logit(ranks, ranked(rank) ~ time)), "plain logit",
    class = "optant_error_unsupported"
  )
})
