test_that("the largest root of a cubic is found, or 0 where none is positive", {
  cases <- expand.grid(constant = c(-3, -0.1, 0, 0.1, 3), bend = c(-5, 0, 0.5, 5))
  exact <- mapply(function(constant, bend) {
    roots <- polyroot(c(constant, bend, 0, -2))
    max(0, Re(roots)[abs(Im(roots)) < 1e-9])
  }, cases$constant, cases$bend)
  expect_within(largest_roots(cases$constant, cases$bend, 2), exact, 1e-8)
})

test_that("the error of a standard deviation near zero is its spread over seeds", {
  skip_on_cran()
  for (sample in 1:3) {
    withr::local_seed(sample)
    data <- simulate_design(100, 5)
    data <- choose_best(data, rnorm(100, 0.8)[data$id] * data$x1 - 0.5 * data$x2)
    fits <- lapply(1:30, function(seed) {
      fit_mixed_logit(
        choice ~ x1 + x2 | 0, data, "case", "alt", "id", random = c(x1 = "normal", x2 = "normal"),
        draws = 16, seed = seed
      )
    })
    reported <- sapply(fits, function(fit) simulation_error(fit)$simulation_sd[4])
    spread <- sd(sapply(fits, coef)["sd.x2", ])
    expect_within(log(sqrt(mean(reported^2)) / spread), 0, log(1.5))
  }
})
