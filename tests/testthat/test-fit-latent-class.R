simple <- choice ~ cost + time | 0
start <- c(
  "cost:class1" = -0.5, "time:class1" = -0.02, "cost:class2" = -0.1, "time:class2" = -0.08,
  "membership.(Intercept):class2" = 1, "membership.income:class2" = -0.03
)
given <- latent(formula = simple, membership = ~income, start = start, control = no_steps)
by_class <- sapply(
  1:2,
  function(class) {
    softmax_by(start[2 * class - 1] * trips$cost + start[2 * class] * trips$time, trips$case)
  }
)
prior <- plogis(outer(1 - 0.03 * c(tapply(trips$income, trips$id, mean)), c(-1, 1)))
joint <- prior * exp(rowsum(log(by_class)[trips$choice, ], trips$id[trips$choice]))
known <- proportions(joint, 1)

# Two segments whose odds depend on age.
segments <- withr::with_seed(1, {
  data <- simulate_design(600, 8)
  data$age <- rnorm(600)[data$id]
  data$second <- (rlogis(600) < -0.5 + data$age[!duplicated(data$id)])[data$id]
  choose_best(data, ifelse(data$second, -1, 1.5) * data$x1 - 0.6 * data$x2)
})
in_segments <- function(...) {
  fit_latent_class(choice ~ x1 + x2, segments, "case", person = "id", ...)
}
two <- in_segments(classes = 2, membership = ~age, shared = "x2", control = list(starts = 4))

test_that("the likelihood, predictions and people's classes are those of the formulas", {
  expect_equal(given$loglik, sum(log(rowSums(joint))))
  expect_equal(fitted(given), rowSums(prior[trips$id, ] * by_class), ignore_attr = TRUE)
  expect_equal(
    predict(given, conditional = TRUE), rowSums(known[trips$id, ] * by_class), ignore_attr = TRUE
  )
  expect_equal(as.matrix(class_probabilities(given)[3:4]), known, ignore_attr = TRUE)
  expect_equal(class_shares(given)$estimate, colMeans(prior))
  expect_equal(individual_coef(given)$mean, c(matrix(start[1:4], 2) %*% t(known)))
  expect_equal(wtp(given, "cost")$estimate, sum(colMeans(prior) * c(-0.04, -0.8)))
  expect_equal(wtp(given, "cost", class = 2)$estimate, -0.8)
  expect_equal(taste_covariance(given)[1, 1], prod(colMeans(prior)) * 0.4^2)
  quicker <- transform(trips, time = 0.9 * time)
  gain <- sapply(1:2, function(class) {
    logsum <- function(data) {
      log(rowsum(exp(start[2 * class - 1] * data$cost + start[2 * class] * data$time), data$case))
    }
    (logsum(quicker) - logsum(trips)) / -start[2 * class - 1]
  })
  expect_equal(
    surplus(given, trips, quicker, "cost")$estimate,
    mean(rowSums(gain * prior[rep(1:60, each = 8), ]))
  )
  richer <- transform(trips, income = income + 1e-5)
  expect_equal(
    marginal_effects(given, "income")$estimate,
    (shares(given, richer)$estimate - shares(given)$estimate) / 1e-5, tolerance = 1e-4
  )
})

test_that("the derivatives match finite differences", {
  trips$weight <- trips$id %% 3 + 1
  check <- function(...) {
    expect_derivatives(
      fit_latent_class, choice ~ cost + time, trips, "case", "mode", classes = 3, ...
    )
  }
  check(person = "id", membership = ~income, shared = "time", weights = "weight", scale = ~trip)
  check(
    nests = list(one = c("bus", "rail"), two = c("bus", "car", "bike")), shared = "(Intercept)",
    wtp_space = "cost"
  )
  check(
    person = "id", random = c(cost = "-lognormal", time = "normal"), correlated = TRUE, draws = 7,
    shared = "(Intercept)"
  )
})

test_that("Electricity's best peaks are found under any seed", {
  data <- electricity()
  for (seed in if (identical(Sys.getenv("NOT_CRAN"), "true")) 1:10 else 1) {
    loglik <- sapply(2:3, function(classes) {
      fit_latent_class(
        suppliers, data, "situation", "alternative", "id", classes = classes, seed = seed
      )$loglik
    })
    expect_within(loglik, c(-4526.829, -4298.028), 1e-3)
  }
})

test_that("segments, their membership and a shared coefficient are recovered, largest first", {
  expect_recovers(two, c(
    "x1:class1" = 1.5, "x1:class2" = -1, x2 = -0.6, "membership.(Intercept):class2" = -0.5,
    "membership.age:class2" = 1
  ))
  expect_gt(
    mean((class_probabilities(two)$class == 2) == segments$second[!duplicated(segments$id)]), 0.98
  )
  expect_same_fit(update(two, method = "ml"), two)
  swapped <- c("x1:class1" = -1, "x1:class2" = 1.5)
  expect_same_fit(update(two, start = swapped, control = one_start), two)
  expect_equal(coef(update(two, fixed = swapped[1]))[1], swapped[1])
  expect_same_fit(update(two, data = segments[rev(seq_len(nrow(segments))), ], threads = 1), two)
  expect_equal(
    coef(update(two, data = transform(segments, age = 1e6 * age)))[5] * 1e6, coef(two)[5],
    tolerance = 1e-6
  )
})

test_that("simulated choices keep each person in one class", {
  segments$choice <- simulate(two, seed = 1)$sim_1
  expect_recovers(update(two, data = segments), coef(two))
})

test_that("a cross-section and nests within classes work", {
  withr::local_seed(2)
  data <- simulate_design(4000)
  second <- (runif(4000) < 0.35)[data$id]
  data <- choose_best(data, ifelse(second, -2, 2) * data$x1 + data$x2)
  fit <- fit_latent_class(
    choice ~ x1 + x2, data, "case", classes = 2, shared = "x2", control = list(starts = 3)
  )
  expect_recovers(fit, c("x1:class1" = 2, "x1:class2" = -2, x2 = 1))

  probability <- function(taste, lambda) {
    reference_cross_nested(
      taste * segments$x1, segments$case, segments$alt, list(c(a = 1, b = 1), c(c = 1)),
      c(lambda, 1)
    )
  }
  data <- choose_best(
    segments, log(ifelse(segments$second, probability(-1, 0.4), probability(1.5, 0.8)))
  )
  fit <- fit_latent_class(
    choice ~ x1 | 0, data, "case", "alt", "id", classes = 2, nests = list(pair = c("a", "b"), "c"),
    control = list(starts = 3)
  )
  expect_recovers(fit, c("lambda.pair:class1" = 0.8, "lambda.pair:class2" = 0.4))
  expect_equal(
    predict(fit, type = "nest_probability")[data$alt == "c", ], 1 - fitted(fit)[data$alt == "c"]
  )
})

test_that("a range of classes gives their table, and the best", {
  fit <- quietly(in_segments(classes = 1:3, control = list(starts = 3)))
  table <- fit$comparison
  expect_equal(table$parameters, c(2, 5, 8))
  expect_equal(table$logLik[1], fit_logit(choice ~ x1 + x2, segments, "case")$loglik)
  expect_equal(table$CAIC, -2 * table$logLik + table$parameters * (log(4800) + 1))
  expect_equal(BIC(fit), table$BIC[2])
  expect_output(print(summary(fit)), "Shares of the classes.*CAIC")
  expect_same_fit(update(fit), fit)
})

test_that("the bootstrap matches classes of equal size, and agrees with the Hessian", {
  withr::local_seed(1)
  even <- segments[segments$id %in% c(
    head(unique(segments$id[segments$second]), 100),
    head(unique(segments$id[!segments$second]), 100)
  ), ]
  fit <- update(two, data = even, membership = NULL)
  expect_within(sqrt(diag(vcov(bootstrap(fit, 40))) / diag(vcov(fit))), rep(1, 4), 0.4)
  expect_within(sqrt(diag(vcov(update(fit, vcov = "bhhh"))) / diag(vcov(fit))), rep(1, 4), 0.25)
})

test_that("too many classes are named for what they are", {
  warns <- function(code, pattern) {
    expect_warning(fit <- code, pattern, class = "optant_warning_convergence")
    expect_false(fit$converged)
  }
  from <- function(values) {
    in_segments(
      classes = 3, shared = "x2",
      start = setNames(
        values, c(paste0("x1:class", 1:3), "x2", paste0("membership.(Intercept):class", 2:3))
      )
    )
  }
  warns(from(c(1.5, -1, 40, -0.6, 0, -30)), "class 3 is empty")
  alike <- segments[segments$id <= 30, ]
  alike$choice[alike$id > 20] <- with(alike, x1 == ave(x1, case, FUN = max))[alike$id > 20]
  warns(
    fit_latent_class(choice ~ x1, alike, "case", person = "id", classes = 3), "`x1:class.` ran off"
  )
  warns(
    in_segments(
      classes = 2, fixed = c("x1:class1" = 1, "x1:class2" = 1, "x2:class1" = 0, "x2:class2" = 0)
    ),
    "classes 1 and 2 are the same"
  )

  refuses <- function(pattern, kind, ...) {
    expect_error(latent(...), pattern, class = paste0("optant_error_", kind))
  }
  refuses("more `classes` than the 60 people", "identification", classes = 61)
  refuses("`trip` varies within a person", "data", membership = ~trip)
  refuses("same in every row", "identification", transform(trips, one = 1), membership = ~one)
  refuses("cannot be told apart", "identification", formula = simple, shared = c("cost", "time"))
  refuses("Did you mean \"time\"", "argument", shared = "tiem")
  refuses("either `classes`", "argument", classes = NULL)
  refuses("not available", "unsupported", method = "bayes")
})

test_that("a mixture of normals recovers two peaks, and every verb works on it", {
  withr::local_seed(3)
  data <- simulate_design(600, 10)
  taste <- ifelse(runif(600) < 0.6, rnorm(600, 2, 0.6), rnorm(600, -1.5, 0.5))
  data <- choose_best(data, taste[data$id] * data$x1 - data$x2)
  fit <- fit_latent_class(
    choice ~ x1 + x2, data, "case", person = "id", classes = 2, random = c(x1 = "normal"),
    shared = "x2"
  )
  expect_recovers(
    fit,
    c(
      "x1:class1" = 2, "x1:class2" = -1.5, "sd.x1:class1" = 0.6, "sd.x1:class2" = 0.5,
      "membership.(Intercept):class2" = qlogis(0.4)
    )
  )
  expect_gt(cor(individual_coef(fit)$mean, taste), 0.96)
  expect_within(unlist(check_tastes(fit)[4:5]), unlist(check_tastes(fit)[2:3]), 0.02)
  expect_within(wtp(fit, "x2")$estimate, mean(taste), 0.15)
  expect_gt(
    mean(predict(fit, conditional = TRUE)[data$choice]), mean(fitted(fit)[data$choice]) + 0.2
  )
  expect_within(surplus(fit, data, transform(data, x2 = x2 + 1), "x2")$estimate, -1, 1e-9)
  skip_if_not_installed("ggplot2")
  curve <- ggplot2::layer_data(ggplot2::autoplot(fit, "tastes"), 2)
  height <- approx(curve$x, curve$y, c(-1.5, 0.2, 2))$y
  expect_lt(height[2], 0.2 * min(height[-2]))
  expect_equal(sum(ggplot2::layer_data(ggplot2::autoplot(two, "tastes"))$y), 1)
})
