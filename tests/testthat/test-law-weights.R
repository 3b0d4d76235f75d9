# Counts, frequency weights and repeated rows are three spellings of one sample; and standard errors
# are right where the sample is unusual.

small <- new.env()
sys.source(test_path("combinations", "models.R"), small)

hushed <- function(code) suppressWarnings(quietly(code), classes = "optant_warning")

# Each copy of a person is a new person.
repeat_people <- function(data) {
  copies <- lapply(1:3, function(copy) transform(data[data$weight >= copy, ], id = id + 100 * copy))
  do.call(rbind, copies)
}

expect_same_sample <- function(fit, repeated, tolerance) {
  expect_within(coef(fit), coef(repeated), tolerance * sqrt(diag(vcov(repeated))))
  asked <- list(list(), list("bhhh"), list("robust"), list(cluster = "block"))
  for (arguments in asked) {
    covariance <- function(fit) hushed(do.call(vcov, c(list(fit), arguments)))
    expect_covariance(covariance(fit), covariance(repeated), tolerance)
  }
  columns <- setdiff(names(glance(fit)), c("people", "converged"))
  expect_ratio(unlist(glance(fit)[columns]), unlist(glance(repeated)[columns]), tolerance / 10)
  expect_equal(nobs(fit), nobs(repeated))
  if (!inherits(fit, "optant_dynamic_logit")) {
    columns <- c("estimate", "std.error")
    expect_ratio(unlist(shares(fit)[columns]), unlist(shares(repeated)[columns]), tolerance)
  }
}

test_that("frequency weights are repeated people, in every model", {
  for (name in setdiff(names(small$models), "blp")) {
    model <- small$models[[name]]
    # Copies have draws of their own.
    is_simulated <- !is.null(model$arguments$draws)
    if (is_simulated) model$arguments$draws <- if (name == "mixed") 1024 else 64
    fit <- hushed(small$fit_model(model, "default", weights = "weight", weight_type = "frequency"))
    data <- repeat_people(model$arguments$data)
    tolerance <- if (is_simulated) 0.08 else if (name == "grid") 0.01 else 1e-3
    expect_same_sample(fit, hushed(small$fit_model(model, "default", data = data)), tolerance)
  }
})

# The same situations, each with one to three choices of some of its alternatives.
counted <- withr::with_seed(1, {
  transform(small$choices, n = choice * (1 + task %% 3) + rbinom(length(task), 1, 0.15))
})
one_each <- local({
  rows <- rep(seq_len(nrow(counted)), counted$n)
  data <- counted[rep((rows - 1) %/% 3 * 3, each = 3) + 1:3, ]
  data$choice <- data$option == rep(counted$option[rows], each = 3)
  transform(data, task = rep(seq_along(rows), each = 3))
})

test_that("counts are repeated situations, in every model that takes them", {
  cases <- c(logit = "ml", nested = "ml", nested = "sequential", hetero = "ml", mixed = "ml",
    class = "em", grid = "em"
  )
  for (index in seq_along(cases)) {
    fit <- function(...) {
      hushed(small$fit_model(small$models[[names(cases)[index]]], cases[[index]], ...))
    }
    expect_same_sample(
      fit(formula = counts(n) ~ price + quality, data = counted), fit(data = one_each), 0.005
    )
  }
  for (type in c("frequency", "sampling")) {
    fit <- function(...) {
      small$fit_model(small$models$logit, "ml", weights = "weight", weight_type = type, ...)
    }
    both <- list(fit(formula = counts(n) ~ price + quality, data = counted), fit(data = one_each))
    expect_covariance(vcov(both[[1]], "robust"), vcov(both[[2]], "robust"), 1e-6)
  }
})

groups <- data.frame(x = 0:1, s = c(30, 60), f = c(70, 40), w = 1:2)
answers <- data.frame(x = rep(0:1, each = 100), y = c(1:100 <= 30, 1:100 <= 60))

test_that("a group's errors are those of its single answers", {
  # A saturated model's variances are sums of one over the counts, whatever the groups' weights.
  first <- 1 / 30 + 1 / 70
  exact <- matrix(c(first, -first, -first, first + 1 / 60 + 1 / 40), 2)
  fit <- expect_silent(fit_binary(cbind(s, f) ~ x, groups, weights = "w"))
  expect_covariance(vcov(fit), exact, 1e-6)
  for (link in c("logit", "probit")) {
    for (type in c("bhhh", "robust")) {
      expect_covariance(
        vcov(fit_binary(cbind(s, f) ~ x, groups, link = link, vcov = type)),
        vcov(fit_binary(y ~ x, answers, link = link, vcov = type)), 1e-6
      )
    }
  }
  long <- data.frame(x = rep(0:1, each = 2), y = c("no", "yes"), n = c(70, 30, 40, 60), one = 1)
  fit <- fit_logit(counts(n) ~ 0 | x, transform(long, g = x), "g", "y", weights = "one")
  expect_covariance(vcov(fit), exact, 1e-6)
  expect_equal(nobs(fit), 200)
})

test_that("shares keep the errors of a fractional logit", {
  skip_if_not_installed("sandwich")
  data <- withr::with_seed(1, transform(data.frame(x = rnorm(60)), s = plogis(x + rnorm(60))))
  expect_covariance(
    vcov(fit_binary(cbind(s, 1 - s) ~ x, data, vcov = "robust")),
    sandwich::sandwich(glm(s ~ x, quasibinomial, data, control = list(epsilon = 1e-12))), 1e-5
  )
})

test_that("the bootstrap and cross-validation take the same units", {
  cells <- data.frame(x = c(0, 0, 1, 1), y = c(TRUE, FALSE), n = c(30, 70, 60, 40), id = 1:4)
  long <- data.frame(g = c(1, 1, 2, 2), x = c(0, 0, 1, 1), y = factor(2:1), n = cells$n / 2, w = 2)
  frequent <- function(...) fit_binary(y ~ x, cells, weights = "n", weight_type = "frequency", ...)
  fits <- list(
    fit_binary(cbind(s, f) ~ x, groups), frequent(), frequent(person = "id"),
    fit_logit(counts(n) ~ 0 | x, long, "g", "y", weights = "w", weight_type = "frequency")
  )
  single <- fit_binary(y ~ x, answers)
  for (fit in fits) {
    again <- withr::with_seed(1, expect_silent(bootstrap(fit, 120)))
    expect_ratio(sqrt(diag(vcov(again))), sqrt(diag(vcov(single))), 0.17)
    table <- withr::with_seed(1, cross_validate(fit))
    expect_equal(table$people, rep(40, 5))
    # Out of sample, each parameter costs about 1.
    gain <- single$loglik - single$sample$null_loglik
    expect_within(sum(table$loglik - table$null_loglik), gain - 2, 2)
  }
  five <- logit(cbind(trips, w = 5), choice ~ cost | 0, weights = "w", weight_type = "frequency")
  again <- withr::with_seed(1, bootstrap(five, 120))
  expect_ratio(sqrt(vcov(again)), sqrt(vcov(five, cluster = "id") / 5), 0.17)
})

test_that("few units get a warning, in every model", {
  for (model in small$models) {
    expect_warning(
      quietly(small$fit_model(model, "default", cluster = "block")),
      "only (8|10) clusters of `block`", class = "optant_warning_few_units"
    )
  }
  few <- function(pattern, code) expect_warning(code, pattern, class = "optant_warning_few_units")
  few("only 20 people", mixed(trips[trips$id <= 20, ], choice ~ time | 0, vcov = "robust"))
  few("only 2 observations, for 2", fit_binary(cbind(s / 7, f / 7) ~ x, groups, vcov = "robust"))
  few("only 20 choices", fit_binary(cbind(s / 10, f / 10) ~ x, groups, weights = "w"))
  few("only 8 clusters", vcov(clean_fits$logit, cluster = "trip"))
  few("only 8 clusters", bootstrap(hushed(logit(cluster = "trip")), 2))
})

test_that("errors with few clusters are a peer's", {
  skip_if_not_installed("sandwich")
  data <- transform(ratings, block = id %% 5, w = 1 + id %% 3)
  peer <- glm(comfort > "fair" ~ delay, binomial, data, w, control = list(epsilon = 1e-12))
  fit <- hushed(fit_binary(comfort > "fair" ~ delay, data, weights = "w", cluster = "block"))
  expect_covariance(vcov(fit), sandwich::vcovCL(peer, data$block), 1e-5)
})

test_that("errors with sampling weights on groups are the spread over samples", {
  withr::local_seed(1)
  data <- data.frame(x = c(-1, 0, 1, 2), w = c(1, 8, 1, 3))
  results <- replicate(150, {
    data$s <- rbinom(4, 80, plogis(data$x / 2))
    fit <- fit_binary(cbind(s, 80 - s) ~ x, data, weights = "w")
    c(coef(fit), sqrt(diag(vcov(fit))))
  })
  expect_ratio(rowMeans(results[3:4, ]), apply(results[1:2, ], 1, sd), 0.15)
})
