# A model's evaluation on the core's scale, under any settings of its draws.
with_draws_evaluated <- function(opened, at, action) {
  problem <- open_problem(opened$sample, opened$model, opened$request)
  on.exit(close_problem(problem))
  action(function(..., hessian = FALSE, point = at) {
    likelihood <- open_likelihood(problem, with_draws(opened$model, ...), at)
    on.exit(likelihood$close())
    likelihood$evaluate(point, hessian)
  })
}

test_that("cumulants give the derivatives of the exact integral, with every kind of parameter", {
  withr::local_seed(1)
  data <- simulate_design(30, 10, variables = 3)
  data$age <- rnorm(30)[data$id]
  data <- choose_best(data, rnorm(30, 1)[data$id] * data$x1 + rnorm(30)[data$id] * data$x2)
  opened <- open_call(
    fit_nested_logit, choice ~ x1 + x2 + x3 | 0, data, "case", "alt", "id", correlated = TRUE,
    nests = list(pair = c("a", "b"), "c"), random = c(x1 = "normal", x2 = "normal"),
    mean_shift = list(x2 = ~ age)
  )
  at <- c(
    x1 = 0.8, x2 = 0.1, x3 = -0.2, "x2:age" = 0.3, sd.x1 = 0.9, sd.x2 = 0.7, "cor.x1:x2" = 0.4,
    lambda.pair = 0.8
  )[opened$model$parameters$name]
  with_draws_evaluated(opened, unname(at), function(evaluate) {
    exact <- evaluate(count = 16384L, hessian = TRUE)
    size <- sqrt(diag(exact$outer))
    miss <- function(steady) {
      own <- evaluate(count = 256L, steady = steady, hessian = TRUE)
      c(
        max(abs(own$gradient - exact$gradient) / size),
        max(abs(own$hessian - exact$hessian) / outer(size, size))
      )
    }
    expect_within(miss(TRUE), c(0, 0), 0.02)
    expect_true(all(miss(TRUE) < miss(FALSE) / 2))
    slopes <- numDeriv::jacobian(
      function(point) evaluate(count = 1024L, steady = TRUE, point = point)$gradient, unname(at),
      method = "simple"
    )
    own <- evaluate(count = 1024L, steady = TRUE, hessian = TRUE)$hessian
    expect_lt(max(abs(own - slopes) / outer(size, size)), 0.02)
  })
})

test_that("steady scores are not biased by a wide lognormal scale", {
  skip_on_cran()
  withr::local_seed(1)
  data <- simulate_design(100, 9, alternatives = 2, variables = 3)
  at <- c(1, 0, 0, 1.7, 0.8, 1.1)
  tastes <- exp(t(at[1:3] + at[4:6] * matrix(rnorm(300), 3)))[data$id, ]
  data <- choose_best(data, -tastes[, 1] * (data$x1 + rowSums(tastes[, -1] * data[c("x2", "x3")])))
  z <- 1.2 * make_draws(2^14, 3, distribution = "normal")
  drawn <- exp(t(at[1:3] + at[4:6] * t(z)))
  lead <- rowsum((2 * data$choice - 1) * data[paste0("x", 1:3)], data$case)
  scores <- t(sapply(split(lead, rep(1:100, each = 9)), function(own) {
    utility <- -drawn[, 1] * cbind(1, drawn[, -1]) %*% t(own)
    weight <- exp(rowSums(plogis(utility, log.p = TRUE)) - rowSums(z^2) * (1 - 1 / 1.2^2) / 2)
    colSums(weight * cbind(z, z^2 - 1)) / sum(weight) / at[4:6]
  }))
  opened <- open_call(
    fit_mixed_logit, choice ~ x1 + x2 + x3 | 0, data, "case", person = "id", wtp_space = "x1",
    random = setNames(rep("-lognormal", 3), paste0("x", 1:3))
  )
  gradients <- with_draws_evaluated(opened, at, function(evaluate) {
    sapply(1:10, function(seed) evaluate(count = 1024L, steady = TRUE, seed = seed)$gradient)
  })
  variance <- solve(crossprod(scores))
  bias <- drop(variance %*% (rowMeans(gradients) - colSums(scores))) / sqrt(diag(variance))
  expect_within(bias, 0 * at, 0.1)
})
