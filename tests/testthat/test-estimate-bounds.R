# Tastes for x1 and x2 that are one normal and its opposite, and that none has for x3.
opposed <- function(seed, people = 150) {
  withr::local_seed(seed)
  data <- simulate_design(people, 6, variables = 3)
  taste <- rnorm(people)[data$id]
  choose_best(data, (1 + taste) * data$x1 - (0.5 + taste) * data$x2 + data$x3)
}
correlated <- function(data, terms = c("x1", "x2"), ...) {
  fit_mixed_logit(
    choice ~ x1 + x2 + x3, data, "case", person = "id", draws = 64, correlated = TRUE,
    random = setNames(rep("normal", length(terms)), terms), ...
  )
}
has_error <- function(fit, ...) !is.na(coef(summary(fit, ...))[, "Std. Error"])

test_that("a correlation on its bound has no error, by its own name and under every covariance", {
  fit <- correlated(opposed(7))
  expect_lt(coef(fit)[["cor.x1:x2"]], -0.9999)
  for (type in c("hessian", "bhhh", "robust")) {
    expect_equal(names(which(!has_error(fit, type = type))), "cor.x1:x2")
  }
  expect_output(print(summary(fit)), "without a standard error: cor.x1:x2.", fixed = TRUE)
  expect_true(all(is.na(confint(fit, "cor.x1:x2"))))

  held <- correlated(opposed(7), fixed = coef(fit)["cor.x1:x2"], start = coef(fit)[1:5])
  expect_covariance(vcov(fit)[1:5, 1:5], vcov(held)[1:5, 1:5], 0.01)
  skip_if_not_installed("sandwich")
  expect_covariance(sandwich::sandwich(fit), vcov(held, "robust")[1:5, 1:5], 0.01)
})

test_that("the other errors are the spread over samples", {
  results <- vapply(1:40, function(seed) {
    fit <- correlated(opposed(seed, 80), start = c(x1 = 1, x2 = -0.5, x3 = 1, sd.x1 = 1, sd.x2 = 1))
    c(coef(fit)[1:5], sqrt(diag(vcov(fit)))[1:5], length(fit$at_bound))
  }, numeric(11))
  on_bound <- results[11, ] > 0
  expect_gt(sum(on_bound), 10)
  ratios <- rowMeans(results[6:10, on_bound]) / apply(results[1:5, ], 1, sd)
  expect_ratio(ratios, rep(1, 5), 0.28)
})

test_that("bounds are named by what coef() shows", {
  named <- function(opened, ...) {
    model <- opened$model
    coordinates <- new_coordinates(model, rep(1, nrow(model$parameters)))
    values <- place_values(c(...), model$parameters, "start")
    point <- to_point(coordinates, replace(values, is.na(values), 0))
    lapply(find_bounds(within_bounds(point, coordinates), coordinates, model), function(rows) {
      model$parameters$name[rows]
    })
  }
  data <- opposed(1, 10)
  three <- open_call(
    fit_mixed_logit, choice ~ x1 + x2 + x3, data, "case", correlated = TRUE,
    random = c(x1 = "normal", x2 = "normal", x3 = "normal")
  )
  none <- character()
  expect_equal(
    named(three, sd.x1 = 1, sd.x2 = 1, sd.x3 = 1, "cor.x1:x3" = 1 - 1e-9),
    list(own = "cor.x1:x3", together = none)
  )
  expect_equal(
    named(three, sd.x1 = 1, sd.x2 = 1e-3, sd.x3 = 1),
    list(own = c("sd.x2", "cor.x1:x2", "cor.x2:x3"), together = none)
  )
  expect_equal(
    named(three, sd.x1 = 1, sd.x2 = 1, sd.x3 = 1, "cor.x1:x3" = 0.6, "cor.x2:x3" = 0.8 - 1e-9),
    list(own = none, together = c("cor.x1:x3", "cor.x2:x3"))
  )
  errors <- open_call(fit_probit, choice ~ x1, data, "case", "alt")
  expect_equal(
    named(errors, "cov.b:c" = 0.9, "cov.c:c" = 0.811),
    list(own = none, together = c("cov.b:c", "cov.c:c"))
  )
  expect_equal(named(errors, "cov.c:c" = 1e-3), list(own = "cov.c:c", together = none))
})

test_that("an allocation or a spread on its bound has no error", {
  nests <- list(public = c("bus", "rail"), road = c("bus", "car"), "bike")
  fit <- quietly(nested(commute, nests = nests, fixed = c(lambda.road = 0.9), control = one_start))
  expect_equal(fit$at_bound, c("alpha.public:bus", "alpha.road:bus"))
  expect_equal(names(which(!has_error(fit))), c("lambda.road", fit$at_bound))

  data <- opposed(7)
  fit <- fit_mixed_logit(
    choice ~ x1 + x2 + x3, data, "case", person = "id", random = c(x3 = "normal"), draws = 64
  )
  expect_equal(names(which(!has_error(fit))), "sd.x3")
  plain <- fit_logit(choice ~ x1 + x2 + x3, data, "case", person = "id")
  expect_covariance(vcov(fit)[1:3, 1:3], vcov(plain), 1e-4)
})

test_that("the derivatives of a covariance by its root match differences", {
  for (order in 2:4) {
    square <- function(values) lower_part(tcrossprod(lower_matrix(c(1, values), order)))[-1]
    values <- sin(seq_len(order * (order + 1) / 2 - 1))
    expect_equal(square_jacobian(order)(values), central_difference(square, values, 0.5))
  }
})
