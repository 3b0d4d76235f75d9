# Control functions in models with one row a response.

shop <- withr::with_seed(1, {
  data <- data.frame(wage = rnorm(3000), size = rnorm(3000), quality = rnorm(3000))
  data$price <- 2 + data$wage + data$quality
  data$utility <- 2 + 0.5 * data$size + 0.8 * data$quality - data$price + rnorm(3000)
  transform(data, bought = utility > 0, rating = cut(utility, c(-Inf, -1, 1, Inf)))
})
buy <- function(data = shop, ...) {
  fit_binary(bought ~ price + size, data, "probit", endogenous = price ~ wage, ...)
}
fit <- buy()

test_that("two steps are least squares and then glm(), and recover the truth", {
  control <- residuals(lm(price ~ wage + size, shop))
  second <- glm(bought ~ price + size + control, binomial("probit"), shop, epsilon = 1e-14)
  expect_equal(unname(coef(fit)), unname(coef(second)), tolerance = 1e-6)
  truth <- c(price = -1, size = 0.5, control.price = 0.8)
  expect_recovers(fit, truth)
  expect_recovers(buy(joint = TRUE), truth)
  expect_recovers(
    fit_ordered(rating ~ price + size, shop, "probit", endogenous = price ~ wage), truth
  )
})

test_that("the errors allow for the first stage", {
  resampled <- withr::with_seed(1, bootstrap(fit, 150))
  expect_within(sqrt(diag(vcov(resampled)) / diag(vcov(fit))), rep(1, 4), 0.15)
  known <- fit_binary(bought ~ price + size + control.price, fit$data, "probit")
  expect_true(all(diag(vcov(fit)) > diag(vcov(known))))
})

test_that("a forecast holds the control still, or says that it cannot", {
  expected <- pnorm(predict(fit, type = "utility") + coef(fit)[["price"]])
  dearer <- transform(shop, price = price + 1)
  expect_equal(expect_silent(predict(fit, dearer)), expected)
  expect_message(some <- predict(fit, shop[9:1, ]), "9 rows .* their own residual")
  expect_equal(some, fitted(fit)[9:1])

  gaps <- quietly(buy(change(shop, "size", 2, NA)))
  expected <- pnorm(predict(gaps, type = "utility") + coef(gaps)[["price"]])
  expect_equal(expect_silent(predict(gaps, dearer[-2, ])), expected)
  expect_equal(quietly(predict(gaps, dearer)), append(expected, NA, 1))
})
