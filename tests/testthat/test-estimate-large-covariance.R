test_that("a pivoted factor holds the same covariance, and has the right derivatives", {
  block <- c(correlation_block(lower_matrix(1:6, 3)), list(pivot = c(3L, 1L, 2L)))
  reported <- c(1, 0.3, -0.5, 2, 0.2, 0.5)
  core <- block_to_core(block, reported)
  factor <- block_factor(block, core)
  covariance <- matrix(c(1, 0.6, -0.25, 0.6, 4, 0.2, -0.25, 0.2, 0.25), 3)
  expect_equal(factor[block$pivot, block$pivot], t(chol(covariance[block$pivot, block$pivot])))
  expect_equal(block_to_reported(block, core), reported)
  expect_equal(
    block_jacobian(block, core), numDeriv::jacobian(function(at) block_to_reported(block, at), core)
  )
  expect_equal(block_to_positive(block, -core), core)
  expect_identical(best_pivot(block, core), c(2L, 1L, 3L))
})

test_that("many correlated coefficients reach a singular peak, whatever their order", {
  skip_on_cran()
  withr::local_seed(1)
  terms <- paste0("x", 1:8)
  data <- simulate_design(100, 8, variables = 8)
  # The first coefficient does not vary, which is the worst place for it.
  loadings <- rbind(0, matrix(rnorm(21, 0, 0.4), 7))
  tastes <- t(0.3 + loadings %*% matrix(rnorm(300), 3))
  data <- choose_best(data, rowSums(tastes[data$id, ] * data[terms]))
  fit_in <- function(terms, ...) {
    fit_mixed_logit(
      reformulate(c(terms, 0), "choice"), data, "case", "alt", "id", correlated = TRUE,
      random = setNames(rep("normal", 8), terms), ...
    )
  }
  fit <- expect_silent(fit_in(terms))
  expect_true(fit$converged)
  expect_output(print(summary(fit)), "singular")
  shared <- c(terms, paste0("sd.", terms))
  errors <- sqrt(diag(vcov(fit)))[shared]
  expect_within(coef(fit)[shared], c(rep(0.3, 8), sqrt(rowSums(loadings^2))), 3.5 * errors)
  reversed <- fit_in(rev(terms), seed = 2)
  expect_within(coef(reversed)[shared], coef(fit)[shared], 0.05 * errors)
  expect_ratio(sqrt(diag(vcov(reversed)))[shared], errors, 0.05)

  # Plain draws and the usual factor know nothing of the pivot, or of cumulants.
  plain <- fit_in(terms, start = coef(fit), draws = 8192, control = no_steps)
  expect_within(plain$loglik, fit$loglik, 0.5)
  expect_equal(taste_covariance(plain), taste_covariance(fit))
  expect_within(predict(fit), predict(plain), 0.01)
  many <- with_draws(fit$model, count = 8192L, steady = FALSE)
  opened <- reopen(fit)
  usual <- evaluate_model(opened$sample, many, opened$request, coef(fit), hessian = TRUE)
  inverse <- newton_matrix(usual, usual$coordinates)
  jacobian <- reported_jacobian(usual$coordinates, usual$point)
  variance <- rowSums(jacobian %*% inverse * jacobian)[seq_along(shared)]
  expect_ratio(unname(errors), sqrt(variance), 0.07)
  moves <- drop(jacobian %*% inverse %*% usual$gradient)[seq_along(shared)]
  expect_within(moves, 0 * moves, 0.1 * errors)
})

test_that("derivatives by a factor become those by the covariance's entries", {
  block <- c(correlation_block(lower_matrix(1:6, 3)), list(pivot = c(3L, 1L, 2L), places = 2:7))
  form <- covariance_form(block, list(lower = rep(-Inf, 7), upper = rep(Inf, 7)))
  weights <- crossprod(matrix(sin(1:49), 7))
  of_entries <- function(entries) sum(cos(1:7) * entries) - sum(entries * weights %*% entries) / 2
  of_point <- function(point) of_entries(form$to_entries(point))
  point <- c(0.4, block_to_core(block, c(1, 0.3, -0.5, 2, 0.2, 0.5)))
  here <- list(
    point = point, gradient = numDeriv::grad(of_point, point),
    hessian = numDeriv::hessian(of_point, point)
  )
  entries <- form$to_entries(point)
  expect_equal(form$from_entries(entries), point)
  expect_equal(form$pull(here)$gradient, cos(1:7) - drop(weights %*% entries), tolerance = 1e-7)
  expect_equal(form$hessian(here), -weights, tolerance = 1e-6)

  # With a plain distance, the best allowed matrix is the target less its negative eigenvalues.
  start <- list(point = entries, gradient = c(1, 2, 0, 0, -1, 0, 3) - entries)
  expect_within(best_allowed(start, diag(7), form$project), c(1, 2, 0, 0, 0, 0, 3), 0.01)
})
