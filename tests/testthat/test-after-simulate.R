test_that("simulated choices have the predicted shares, in every model", {
  for (fit in clean_fits) {
    simulated <- simulate(fit, 40, seed = 1)
    expect_true(all(rowsum(as.matrix(simulated) + 0, trips$case) == 1))
    expect_within(c(rowsum(rowMeans(simulated), trips$mode)) / 480, shares(fit)$estimate, 0.012)
  }
})

test_that("a model is recovered from its own simulation", {
  withr::local_seed(2)
  data <- choose_best(simulate_design(500, 5), 0)
  cases <- list(
    list(probit, c(probit_truth, rho = 0.6), serial = "ar1"),
    list(
      probit, c(probit_truth, sd.x1 = 0.5, rho = 0.4), serial = "permanent",
      random = c(x1 = "normal")
    ),
    list(mixed, c(x1 = 1, x2 = -1, sd.x1 = 1), random = c(x1 = "normal"))
  )
  for (case in cases) {
    run <- function(...) {
      do.call(
        case[[1]], c(list(data, choice ~ x1 + x2 | 0, "task", "alt", draws = 64, ...), case[-(1:2)])
      )
    }
    data$choice <- simulate(run(start = case[[2]], control = no_steps))$sim_1
    expect_recovers(run(), case[[2]])
  }
})

test_that("a seed repeats a simulation, and counts keep their totals", {
  withr::local_seed(3)
  before <- .Random.seed
  expect_identical(simulate(clean_fits$mixed, seed = 1), simulate(clean_fits$mixed, seed = 1))
  expect_identical(.Random.seed, before)
  counted <- logit(transform(trips, n = choice * trip), counts(n) ~ time)
  expect_equal(c(rowsum(simulate(counted)$sim_1, trips$case)), trips$trip[trips$choice])
})
