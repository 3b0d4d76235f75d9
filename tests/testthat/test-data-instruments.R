# Sanderson and Windmeijer's F for `own`, written out, with White's variance.
conditional_f <- function(data, own, other, unit = seq_len(nrow(data))) {
  first <- function(values) lm(values ~ z1 + z2 + z3, data)
  second <- lm(data[[own]] ~ fitted(first(data[[other]])))
  rest <- first(data[[own]] - coef(second)[2] * data[[other]])
  x <- model.matrix(rest)
  variance <- crossprod(rowsum(x * residuals(rest), unit) %*% solve(crossprod(x)))
  drop(coef(rest)[-1] %*% solve(variance[-1, -1], coef(rest)[-1])) / 2
}

two_endogenous <- function(second) {
  data <- simulate_design(300, variables = 3)
  names(data) <- sub("^x", "z", names(data))
  quality <- rnorm(900)
  data$price <- data$z1 + quality + rnorm(900)
  data$time <- data$z1 + second * data$z2 + rnorm(900)
  utility <- -0.5 * data$price - 0.5 * data$time + 0.3 * quality
  data$share <- exp(utility) / (1 + ave(exp(utility), data$case, FUN = sum))
  choose_best(data, utility)
}

test_that("each of two endogenous variables needs an instrument of its own", {
  withr::local_seed(1)
  endogenous <- price + time ~ z1 + z2 + z3
  fitters <- list(
    function(data) fit_blp(share ~ price + time, data, "case", "alt", endogenous),
    function(data) fit_logit(choice ~ price + time, data, "case", endogenous = endogenous)
  )
  for (second in 0:1) {
    data <- two_endogenous(second)
    for (index in 1:2) {
      notes <- capture_warnings(tests <- instrument_tests(fitters[[index]](data))[1:2, ])
      unit <- if (index == 1) 1:900 else data$case
      expect_ratio(tests$statistic, c(
        conditional_f(data, "price", "time", unit), conditional_f(data, "time", "price", unit)
      ), 1e-8)
      expect_equal(tests$df, c(2, 2))
      expect_identical(grepl("weak for .* conditional F", notes), rep(TRUE, 2 - 2 * second))
    }
  }
})

test_that("a term whose coefficient is held takes up no instrument", {
  data <- withr::with_seed(1, two_endogenous(0))
  expect_no_warning(
    fit <- fit_blp(
      share ~ price + time, data, "case", "alt", price + time ~ z1, fixed = c(time = -0.5)
    )
  )
  expect_recovers(fit, c(price = -0.5))
})

test_that("instruments whose strength cannot be tested are not passed as strong", {
  notes <- capture_warnings(blp(transform(products, region = market %% 3), cluster = "region"))
  expect_match(notes, "cannot be tested", all = FALSE)
})
