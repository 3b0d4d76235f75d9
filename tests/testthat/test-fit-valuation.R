double_bounded <- answers(bid, yes, bid2, yes2) ~ log(income) + visitor
laws <- c(
  normal = "gaussian", lognormal = "lognormal", logistic = "logistic",
  "log-logistic" = "loglogistic", weibull = "weibull"
)

test_that("NaturalPark has its known estimates", {
  data <- package_data("NaturalPark", "Ecdat")
  data$yes <- substr(data$answers, 1, 1)
  data$yes2 <- substr(data$answers, 2, 2)
  fit <- fit_valuation(
    answers(bid1, yes, ifelse(yes == "y", bidh, bidl), yes2) ~ age + sex + income, data
  )
  expect_within(fit$loglik, -391.09926, 1e-5)
  expect_within(coef(fit), c(30.9422, -6.92974, -6.44752, 4.83919, 36.4583), 1e-4)
  expect_named(coef(fit), c("(Intercept)", "age", "sexfemale", "income", "sigma"))
})

test_that("every distribution gives survreg's results on the intervals", {
  skip_if_not_installed("survival")
  single <- with(
    wetland, survival::Surv(ifelse(yes, bid, NA), ifelse(yes, NA, bid), type = "interval2")
  )
  double <- with(wetland, survival::Surv(
    ifelse(yes2, bid2, ifelse(yes, bid, NA)), ifelse(!yes2, bid2, ifelse(yes, NA, bid)),
    type = "interval2"
  ))
  cases <- list(
    list(answers(bid, yes) ~ log(income) + visitor, single), list(double_bounded, double)
  )
  for (law in names(laws)) {
    for (case in cases) {
      fit <- fit_valuation(case[[1]], wetland, law)
      peer <- survival::survreg(
        case[[2]] ~ log(income) + visitor, wetland, dist = laws[[law]], rel.tolerance = 1e-13
      )
      expect_equal(coef(fit), c(coef(peer), sigma = peer$scale), tolerance = 1e-6)
      expect_equal(vcov(fit)[1:3, 1:3], vcov(peer)[1:3, 1:3], tolerance = 1e-5)
      expect_equal(fit$loglik, peer$loglik[2])
      location <- predict(fit, wetland[1:2], "utility")
      expect_equal(location, unname(peer$linear.predictors), tolerance = 1e-6)
      expect_equal(
        fitted(fit), 1 - survival::psurvreg(wetland$bid, location, peer$scale, laws[[law]]),
        tolerance = 1e-6
      )
    }
  }
})

test_that("the derivatives match finite differences", {
  for (law in names(laws)) {
    expect_derivatives(fit_valuation, double_bounded, wetland[1:99, ], law, scale = ~visitor)
    expect_derivatives(fit_valuation, answers(bid, yes) ~ income, wetland[1:99, ], law)
  }
})

test_that("the mean is the area under the acceptance curve, and half accept the median", {
  data <- wetland[1:200, ]
  for (law in names(laws)) {
    fit <- fit_valuation(double_bounded, data, law, scale = ~visitor)
    accept <- function(at) {
      rows <- transform(data[rep(1:200, length(at)), ], bid = rep(at, each = 200))
      colMeans(matrix(predict(fit, rows), 200))
    }
    table <- wtp(fit)
    area <- integrate(accept, 0, Inf)$value
    if (law %in% c("normal", "logistic")) {
      area <- area - integrate(function(at) 1 - accept(at), -Inf, 0)$value
    }
    expect_equal(table$term, c("mean", "median"))
    expect_equal(table$estimate[1], area, tolerance = 1e-4)
    expect_equal(accept(table$estimate[2]), 0.5)
  }
})

test_that("one person's figures have their closed forms and errors", {
  fit <- fit_valuation(double_bounded, wetland, "lognormal")
  table <- wtp(fit, newdata = data.frame(income = 40, visitor = TRUE))
  slopes <- cbind(c(1, log(40), 1, coef(fit)[[4]]), c(1, log(40), 1, 0))
  expected <- exp(sum(coef(fit) * slopes[, 2]) + c(coef(fit)[[4]]^2 / 2, 0))
  expect_equal(table$estimate, expected)
  expect_equal(
    table$std.error, expected * sqrt(diag(t(slopes) %*% vcov(fit) %*% slopes)), tolerance = 1e-5
  )
  heavy <- fit_valuation(double_bounded, wetland, "loglogistic", fixed = c(sigma = 1.2))
  expect_message(table <- wtp(heavy), "no finite mean")
  expect_equal(is.finite(table$conf.high), c(FALSE, TRUE))
})

test_that("the units of the bids change only the units of the answer", {
  fit <- fit_valuation(double_bounded, wetland)
  for (unit in c(1e-6, 1e6)) {
    other <- fit_valuation(double_bounded, transform(wetland, bid = bid * unit, bid2 = bid2 * unit))
    expect_equal(coef(other) / unit, coef(fit), tolerance = 1e-7)
    expect_equal(wtp(other)[-1] / unit, wtp(fit)[-1], tolerance = 1e-6)
  }
})

test_that("faulty bids and answers are refused, with their rows", {
  refuses <- function(data, pattern, kind = "data", formula = double_bounded) {
    expect_error(
      fit_valuation(formula, data, "weibull"), pattern, class = paste0("optant_error_", kind)
    )
  }
  refuses(
    change(wetland, "yes", c(7, 30), !wetland$yes[c(7, 30)]), "contradicts .* 2 rows \\(7 and 30\\)"
  )
  refuses(change(wetland, "bid2", 4, wetland$bid[4]), "contradicts .* 1 row \\(4\\)")
  refuses(change(wetland, "bid", 9, 0), "0 or less in 1 row \\(9\\)")
  refuses(transform(wetland, bid = paste0("$", bid)), "`bid` holds numbers as text")
  refuses(transform(wetland, yes2 = income), "`yes2` should hold")
  refuses(wetland, "must be answers", "argument", yes ~ bid)
  refuses(wetland, "Write answers", "argument", answers(bid, yes, bid2) ~ 1)
  refuses(
    wetland[wetland$bid == 20, ], "nothing of `sigma`", "identification", answers(bid, yes) ~ 1
  )
  expect_warning(
    expect_warning(fit_valuation(answers(bid, !yes) ~ 1, wetland), "accepted more often"),
    "did not converge"
  )
})

test_that("the plot is the acceptance curve", {
  skip_if_not_installed("ggplot2")
  fit <- fit_valuation(double_bounded, wetland, "lognormal")
  picture <- ggplot2::autoplot(fit)
  curve <- ggplot2::layer_data(picture, 2)
  expect_equal(curve$y[9], mean(predict(fit, transform(wetland, bid = curve$x[9]))))
  expect_equal(ggplot2::layer_data(picture, 3)$y, as.vector(tapply(wetland$yes, wetland$bid, mean)))
  expect_error(plot(clean_responses$binary, "acceptance"), class = "optant_error_unsupported")
})
