test_that("constants are there by default, and a 0 removes them", {
  has_constants <- function(formula) any(grepl("Intercept", names(coef(logit(formula = formula)))))
  for (formula in c(choice ~ cost, choice ~ 0 | income, choice ~ 1, choice ~ cost | 1 | time)) {
    expect_true(has_constants(formula))
  }
  without <- c(
    choice ~ cost | 0, choice ~ cost - 1, choice ~ 0 + cost | income, choice ~ cost | income - 1
  )
  for (formula in without) expect_false(has_constants(formula))
  expect_named(coef(logit(formula = choice ~ cost, alternative = NULL)), "cost")
})

test_that("terms expand as in lm", {
  data <- transform(trips, pace = cut(time, c(0, 22, 35, Inf)), rich = income > 40)
  formula <- choice ~ pace + poly(cost, 2) + I(time^2) + cost:rich
  x <- model.matrix(formula, data)[, -1]
  data$x <- x[, colnames(x) != "cost:richFALSE"]
  fit <- logit(data, formula, alternative = NULL, fixed = c("cost:richFALSE" = 0))
  expect_named(coef(fit), colnames(x))
  expect_equal(fit$loglik, logit(data, choice ~ x, alternative = NULL)$loglik)
})

test_that("the user's formula keeps its environment", {
  formula <- choice ~ cost
  logit(formula = formula)
  expect_identical(environment(formula), environment())
})

test_that("a dot stands for the columns that have no other use", {
  expect_same_estimates(trips, choice ~ . - case - distance | income)
  expect_same_fit(input_fitters$control(trips, choice ~ . - case | income), clean_inputs$control)
  expect_same_fit(logit(trips[1:7], choice ~ . | income), clean_fits$logit)
  constants <- paste0("(Intercept):", c("bus", "car", "rail"))
  expect_named(coef(logit(trips[1:4], choice ~ .)), constants)
})

test_that("variables and functions from around the formula stay with the fit", {
  fit <- local({
    minutes <- trips$time
    per <- 1
    same <- function(x) x
    logit(trips[-6], choice ~ same(cost / per) + minutes | income)
  })
  expect_same_fit(fit, clean_fits$logit, names = FALSE)
  expect_equal(predict(fit, transform(trips, minutes = time)), fitted(fit))
})
