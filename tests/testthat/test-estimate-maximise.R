test_that("every algorithm reaches the same peak", {
  for (model in c("logit", "mixed", "nested")) {
    fits <- lapply(setNames(nm = algorithms), function(algorithm) {
      fitters[[model]](formula = choice ~ cost + time, control = list(algorithm = algorithm))
    })
    for (fit in fits) expect_same_fit(fit, fits$auto, 1e-4)
    expect_gt(fits$steepest$iterations, 3 * fits$newton$iterations)
  }
})

test_that("each algorithm's first step has the book's direction", {
  x <- cbind(trips$cost, trips$time)
  p <- softmax_by(0 * trips$cost, trips$case)
  centred <- x - rowsum(p * x, trips$case)[trips$case, ]
  scores <- centred[trips$choice, ]
  curvatures <- list(
    newton = crossprod(sqrt(p) * centred), bhhh = crossprod(scores), bhhh2 = cov(scores)
  )
  for (algorithm in names(curvatures)) {
    control <- list(algorithm = algorithm, max_iterations = 1)
    step <- coef(suppressWarnings(logit(formula = choice ~ cost + time | 0, control = control)))
    direction <- solve(curvatures[[algorithm]], colSums(scores))
    expect_equal(step[[1]] / step[[2]], direction[1] / direction[2])
  }
  fit <- logit(formula = choice ~ cost + time | 0, control = no_steps)
  expect_equal(fit$statistic, sum(colSums(scores) * solve(curvatures$newton, colSums(scores))))
})

test_that("DFP and BFGS match their updates of the inverse", {
  curvature <- matrix(c(2, 0.5, 0.5, 1), 2)
  move <- c(0.3, -0.1)
  fall <- c(0.5, 0.2)
  here <- list(point = c(0, 0), gradient = fall)
  there <- list(point = move, gradient = c(0, 0))
  inverse <- solve(curvature)
  shared <- tcrossprod(move) / sum(move * fall)
  dfp <- inverse + shared - tcrossprod(inverse %*% fall) / c(fall %*% inverse %*% fall)
  side <- diag(2) - tcrossprod(move, fall) / sum(move * fall)
  expect_equal(solve(learn_curvature("dfp", curvature, here, there)), dfp)
  expect_equal(
    solve(learn_curvature("bfgs", curvature, here, there)), side %*% inverse %*% t(side) + shared
  )
})

test_that("a start far away still converges", {
  expect_same_fit(logit(start = c(cost = 30, time = 5)), clean_fits$logit, 1e-5)
  expect_same_fit(mixed(start = c(cost = 3, sd.time = 1)), clean_fits$mixed, 1e-5)
})

test_that("no iterations evaluate the start, without a warning", {
  for (model in names(fitters)) {
    clean <- clean_fits[[model]]
    fit <- expect_silent(fitters[[model]](start = coef(clean), control = no_steps))
    expect_equal(
      list(coef(fit), vcov(fit), fit$loglik), list(coef(clean), vcov(clean), clean$loglik)
    )
    expect_false(fit$converged)
    expect_equal(fit$iterations, 0)
    expect_output(print(fit), "Not estimated")
  }
})

test_that("running out of iterations is a warning that names parameters", {
  for (fitter in fitters) {
    expect_warning(
      fit <- fitter(control = list(max_iterations = 1)), "in 1 iteration: .* moving in `",
      class = "optant_warning_convergence"
    )
    expect_false(fit$converged)
    expect_output(print(summary(fit)), "NOT CONVERGED")
  }
})

test_that("a flat direction is named, and has no standard errors", {
  expect_warning(
    fit <- logit(formula = choice ~ cost, nonlinear = ~ (a + b) * time, start = c(a = 0, b = 0)),
    "flat in `a` and `b`\\.",
    class = "optant_warning"
  )
  expect_false(fit$converged)
  expect_equal(names(which(is.na(diag(vcov(fit))))), c("a", "b"))
})

test_that("two variables that together predict perfectly are named", {
  withr::local_seed(1)
  data <- simulate_design(100)
  data <- choose_best(data, data$x1 - data$x2, 0)
  expect_warning(
    fit <- fit_logit(choice ~ x1 + x2, data, "case"), "`x1` and `x2`", class = "optant_warning"
  )
  expect_false(fit$converged)
})

test_that("a failed start never passes for estimates", {
  for (fitter in fitters) {
    expect_warning(
      fit <- fitter(nonlinear = ~ log(time - k), start = c(k = 50)), "starting values of .*`k`",
      class = "optant_warning"
    )
    expect_false(fit$converged)
    expect_true(all(is.na(vcov(fit))))
    expect_output(print(summary(fit)), "not estimates")
  }
})

test_that("more starts find a higher peak", {
  withr::local_seed(2)
  data <- simulate_design(600)
  data <- choose_best(data, 1.5 * cos(2 * data$x1) + cos(6 * data$x1))
  run <- function(starts) {
    fit_logit(
      choice ~ 0, data, "case", nonlinear = ~ cos(k * x1), start = c(k = 6),
      control = list(starts = starts)
    )
  }
  expect_equal(coef(run(1)), c(k = 6), tolerance = 0.05)
  expect_equal(abs(coef(run(12))), c(k = 2), tolerance = 0.1)
  expect_gt(nrow(run(12)$peaks), 1)
})
