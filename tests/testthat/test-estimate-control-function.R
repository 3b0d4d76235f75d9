# The unobserved quality is the price's residual, so given the control the errors are as assumed.
endogenous_choices <- function(people, each = 1, error = NULL, taste = 0) {
  data <- simulate_design(people, each, variables = 3)
  quality <- rnorm(nrow(data))
  data$price <- 3 + 0.6 * data$x2 + 0.4 * data$x3 + 0.3 * data$x1 + quality
  utility <- (0.7 + taste * rnorm(people)[data$id]) * data$x1 - data$price + 0.8 * quality
  if (is.null(error)) choose_best(data, utility) else choose_best(data, utility, error)
}
truth <- c(x1 = 0.7, price = -1, control.price = 0.8)
shop <- withr::with_seed(1, endogenous_choices(1500))
controlled <- function(data = shop, fitter = fit_logit, endogenous = price ~ x2 + x3, ...) {
  fitter(choice ~ x1 + price | 0, data, "task", "alt", "id", endogenous = endogenous, ...)
}

test_that("the plain fit is biased, and each model recovers the truth, in two steps or jointly", {
  withr::local_seed(2)
  expect_gt(coef(controlled(endogenous = NULL))[["price"]], -0.6)
  panel <- endogenous_choices(300, 6, taste = 0.8)
  normal <- endogenous_choices(1200, error = c(probit_errors(1200)))
  for (joint in c(FALSE, TRUE)) {
    expect_recovers(controlled(joint = joint), truth)
    expect_recovers(
      quietly(
        controlled(fitter = fit_nested_logit, nests = list(n = c("a", "b"), "c"), joint = joint)
      ), c(truth, lambda.n = 1)
    )
    expect_recovers(
      controlled(panel, fit_mixed_logit, random = c(x1 = "normal"), joint = joint),
      c(truth, sd.x1 = 0.8)
    )
    expect_recovers(
      controlled(normal, fit_probit, draws = 32, joint = joint), c(truth, probit_truth[3:4])
    )
  }
})

test_that("two steps are the fit by hand, with the errors of the stacked equations", {
  skip_if_not_installed("numDeriv")
  stage <- lm(price ~ x1 + x2 + x3, shop)
  fit <- controlled(vcov = "robust")
  expect_equal(fit$first_stage$estimate, unname(coef(stage)))
  by_hand <- fit_logit(choice ~ x1 + price + r, transform(shop, r = residuals(stage)), "case")
  expect_equal(coef(fit), coef(by_hand), ignore_attr = TRUE)
  terms <- function(at) {
    residual <- drop(shop$price - model.matrix(stage) %*% at[4:7])
    x <- cbind(shop$x1, shop$price, residual)
    odds <- exp(drop(x %*% at[1:3]))
    rowsum(
      cbind(
        (shop$choice - odds / ave(odds, shop$case, FUN = sum)) * x, residual * model.matrix(stage)
      ), shop$case
    )
  }
  at <- c(coef(fit), coef(stage))
  inverse <- solve(numDeriv::jacobian(function(at) colSums(terms(at)), at))
  stacked <- inverse %*% crossprod(terms(at)) %*% t(inverse)
  expect_covariance(vcov(fit), stacked[1:3, 1:3], 1e-6)
  expect_ratio(fit$first_stage$std.error, sqrt(diag(stacked))[4:7], 1e-6)
  slopes <- solve(inverse)[1:3, 4:7]
  carried <- vcov(by_hand) %*% slopes %*% stacked[4:7, 4:7] %*% t(slopes) %*% vcov(by_hand)
  expect_covariance(vcov(controlled()) - vcov(by_hand), carried, 1e-4)
  tests <- instrument_tests(fit)
  expect_equal(
    tests$statistic[1], drop(at[6:7] %*% solve(stacked[6:7, 6:7], at[6:7])) / 2, tolerance = 1e-6
  )
  expect_equal(tests$statistic[2], at[[3]]^2 / stacked[3, 3], tolerance = 1e-6)
  expect_output(print(summary(fit)), "First stage of price: F = ")
})

test_that("joint estimates are the peak of the joint likelihood, written out", {
  skip_if_not_installed("numDeriv")
  data <- withr::with_seed(4, transform(shop, time = x2 - x3 + x1^2 + rnorm(nrow(shop))))
  fit <- fit_logit(
    choice ~ price + time, data, "case", endogenous = price + time ~ x1 + x2 + x3, joint = TRUE
  )
  loglik <- function(at) {
    residuals <- cbind(data$price, data$time) -
      model.matrix(~ x1 + x2 + x3, data) %*% matrix(at[5:12], 4)
    utility <- drop(cbind(data$price, data$time, residuals) %*% at[1:4])
    sum(utility[data$choice]) - sum(log(rowsum(exp(utility), data$case))) - nrow(data) *
      log(det(crossprod(residuals))) / 2
  }
  at <- c(coef(fit), fit$first_stage$estimate)
  covariance <- solve(-numDeriv::hessian(loglik, at, method.args = list(r = 2, d = 0.01)))
  expect_lt(max(abs(covariance %*% numDeriv::grad(loglik, at)) / sqrt(diag(covariance))), 1e-4)
  expect_ratio(c(sqrt(diag(vcov(fit))), fit$first_stage$std.error), sqrt(diag(covariance)), 0.005)
  expect_equal(sum(log(fitted(fit)[data$choice])), fit$loglik)
})

test_that("forecasts hold the control still", {
  for (label in list("alt", NULL)) {
    fit <- fit_logit(choice ~ x1 + price | 0, shop, "case", label, endogenous = price ~ x2 + x3)
    dearer <- transform(shop, price = price + (alt == "a"))
    odds <- fitted(fit) * exp(coef(fit)[["price"]] * (shop$alt == "a"))
    expected <- odds / ave(odds, shop$case, FUN = sum)
    expect_equal(expect_silent(predict(fit, dearer[4500:1, ])), rev(expected))
    expect_equal(predict(fit, dearer[c("case", "alt", "x1", "price")]), expected)
  }
  expect_equal(
    marginal_effects(fit, "price")$estimate[1],
    coef(fit)[["price"]] * mean((fitted(fit) * (1 - fitted(fit)))[shop$alt == "a"]),
    tolerance = 1e-6
  )
  expect_message(own <- predict(fit, transform(shop, case = case + 1e4)), "own residual")
  expect_equal(own, fitted(fit))
  expect_message(predict(fit, data.frame(case = 0, x1 = 1:2, price = 1)), "is 0")
  expect_equal(wtp(fit, "price")$term, "x1")
})

test_that("resampling repeats the first stage, and order and units change nothing", {
  clean <- controlled()
  expect_same_fit(controlled(shop[4500:1, ]), clean)
  expect_equal(
    coef(
      controlled(transform(shop, price = price * 1e5, x2 = x2 / 1e5), joint = TRUE)
    ) * c(1, 1e5, 1e5), coef(controlled(joint = TRUE)), tolerance = 1e-6
  )
  times <- rep(0:2, 500)
  repeated <- controlled(
    transform(shop, n = times[case])[times[shop$case] > 0, ], weights = "n",
    weight_type = "frequency"
  )
  opened <- reopen(clean)
  again <- estimate_again(opened$sample, clean$model, opened$request, times)
  expect_equal(again$coefficients, coef(repeated))
})

test_that("unfit instruments are refused", {
  refuses <- function(pattern, kind, ...) {
    expect_error(
      controlled(...), pattern, class = paste0("optant_error_", kind)
    )
  }
  refuses("Too few instruments", "identification", endogenous = price ~ x1)
  refuses("collinear", "identification", endogenous = price ~ x2 + I(x2 + x1))
  refuses("both sides", "argument", endogenous = price ~ price)
  refuses("not a variable of the formula", "argument", endogenous = x2 ~ x3)
  refuses("`method`", "unsupported", method = "bayes")
  refuses("`joint` needs", "unsupported", endogenous = NULL, joint = TRUE)
  expect_warning(
    controlled(transform(shop, noise = sin(case * x2^2)), endogenous = price ~ noise), "weak"
  )
})
