test_that("Mode has its known estimates", {
  long <- long_choices(mlogit_data("Mode"), "choice")
  fit <- fit_hetero_logit(choice ~ cost + time, long, "situation", "alternative", reference = "bus")
  expect_s3_class(fit, c("optant_hetero_logit", "optant_fit"), exact = TRUE)
  expect_within(fit$loglik, -352.4189, 5e-5)
  known <- c(cost = -0.90751, scale.car = 1.0442, scale.carpool = 1.6775, scale.rail = 1.0516)
  expect_within(coef(fit)[names(known)], known, 5e-5)
})

test_that("the quadrature is good to 1e-8, however the scales differ", {
  withr::local_seed(1)
  scales <- list(c(1, 5), c(1, 0.2, 0.5, 1), c(1, 5, 1, 2, 4), c(1, 0.1, 10), c(1, runif(19, 1, 5)))
  for (scale in scales) {
    labels <- letters[seq_along(scale)]
    start <- c(v = 1, setNames(scale, paste0("scale.", labels))[-1])
    for (spread in c(0.5, 4)) {
      data <- data.frame(case = 1, alt = labels, v = rnorm(length(scale), 0, spread))
      for (chosen in unique(c(which.min(scale), which.max(scale)))) {
        data$choice <- seq_along(scale) == chosen
        fit <- fit_hetero_logit(
          choice ~ v | 0, data, "case", "alt", start = start, control = no_steps
        )
        exact <- reference_hetero(data$v, scale, chosen)
        expect_within(c(fit$loglik, fitted(fit)[chosen]), c(exact, exp(exact)), 1e-9)
      }
    }
  }
})

test_that("equal scales give the logit", {
  fit <- hetero(fixed = c(scale.bus = 1, scale.car = 1, scale.rail = 1))
  expect_equal(coef(fit)[1:8], coef(clean_fits$logit), tolerance = 1e-6)
  expect_equal(vcov(fit)[1:8, 1:8], vcov(clean_fits$logit), tolerance = 1e-6)
  expect_equal(
    predict(fit, type = "logsum"), predict(clean_fits$logit, type = "logsum"), tolerance = 1e-6
  )
})

test_that("the log-sum's slopes are the probabilities", {
  fit <- clean_fits$hetero
  logsum <- function(step) {
    predict(fit, transform(trips, cost = cost + step * (mode == "bus")), "logsum")
  }
  slope <- (logsum(1e-4) - logsum(-1e-4)) / 2e-4 / coef(fit)[["cost"]]
  expect_equal(slope[trips$mode == "bus"], fitted(fit)[trips$mode == "bus"], tolerance = 1e-7)
})

test_that("the heteroskedastic logit's derivatives match finite differences", {
  data <- transform(trips[trips$id <= 12, ], n = (case + as.integer(mode)) %% 4, late = trip > 4)
  check <- function(formula, ...) {
    start <- c(scale.bus = 0.3, scale.rail = 2)
    expect_derivatives(fit_hetero_logit, formula, data, "trip", "mode", "id", start = start, ...)
  }
  check(choice ~ cost + time | income)
  check(counts(n) ~ cost + time, scale = ~late, wtp_space = "cost")
  check(choice ~ cost + time, random = c(time = "normal"), draws = 5)
})

test_that("scales are recovered", {
  withr::local_seed(2)
  data <- simulate_design(5000)
  data <- choose_best(data, data$x1 - data$x2, c(1, 2.5, 0.5) * -log(-log(runif(nrow(data)))))
  fit <- hetero(data, choice ~ x1 + x2, "case", "alt", NULL)
  expect_recovers(fit, c(x1 = 1, x2 = -1, "(Intercept):b" = 0, scale.b = 2.5, scale.c = 0.5))
  expect_error(hetero(start = c(scale.bus = 0)), "positive", class = "optant_error_argument")
})
