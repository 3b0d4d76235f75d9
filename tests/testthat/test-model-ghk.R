test_that("ghk agrees with mvtnorm in 2 to 20 dimensions", {
  skip_if_not_installed("mvtnorm")
  withr::local_seed(1)
  for (size in c(2, 3, 5, 10, 20)) {
    sigma <- crossprod(matrix(rnorm(2 * size^2), ncol = size)) / size
    lower <- ifelse(runif(size) < 0.4, -Inf, runif(size, -3, 0))
    upper <- ifelse(runif(size) < 0.3, Inf, runif(size, 0.5, 3))
    mean <- rnorm(size, 0, 0.5)
    exact <- mvtnorm::pmvnorm(
      lower, upper, mean, sigma = sigma, maxpts = 1e6, abseps = 0, releps = 2e-4
    )
    expect_within(ghk(lower, upper, mean, sigma) / exact[1], 1, 2.5e-4 * size)
  }
})

test_that("ghk has the closed forms", {
  expect_equal(ghk(-1, 2, 0.5, 4), pnorm(2, 0.5, 2) - pnorm(-1, 0.5, 2), tolerance = 1e-14)
  expect_equal(ghk(upper = 0, sigma = (diag(7) + 1) / 2), 1 / 8, tolerance = 1e-3)
  expect_equal(
    ghk(lower = 0, sigma = matrix(c(1, -0.6, -0.6, 1), 2)), 1 / 4 + asin(-0.6) / (2 * pi),
    tolerance = 1e-5
  )
  expect_equal(ghk(sigma = diag(2) + 1), 1)
  expect_equal(ghk(1, c(1, 2), sigma = diag(2)), 0)
})

test_that("ghk keeps its digits far in either tail", {
  for (bound in c(8, 29.9, 35, 200)) {
    expect_equal(
      ghk(lower = bound, sigma = diag(2), log = TRUE), 2 * pnorm(-bound, log.p = TRUE),
      tolerance = 1e-13
    )
    top <- dnorm(bound, log = TRUE) + pnorm(-0.5 * bound / sqrt(0.75), log.p = TRUE)
    density <- function(x) {
      exp(dnorm(x, log = TRUE) + pnorm((-bound - 0.5 * x) / sqrt(0.75), log.p = TRUE) - top)
    }
    exact <- top + log(integrate(density, -bound - 40 / bound, -bound, rel.tol = 1e-10)$value)
    expect_within(ghk(upper = -bound, sigma = (diag(2) + 1) / 2, log = TRUE), exact, 1e-3)
  }
})

test_that("ghk refuses what is no normal rectangle", {
  expect_error(
    ghk(sigma = matrix(c(1, 2, 2, 1), 2)), "positive definite", class = "optant_error_argument"
  )
  expect_error(ghk(1, 0, sigma = 1), "above `upper`", class = "optant_error_argument")
  expect_error(ghk(1:3, sigma = diag(2)), "`lower`", class = "optant_error_argument")
})
