skip_on_cran()
skip_if_not_installed("posterior")

small <- withr::with_seed(1, choose_best(simulate_design(8, 3), 0))
open_bayes <- function(fit_function, formula, ..., data = small) {
  open_call(fit_function, formula, data, "case", "alt", "id", ..., method = "bayes", threads = 1)
}
chosen <- function(utility, ...) as.double(choose_best(small, utility, ...)$choice)
inverse_wishart <- function(df, scale) solve(rWishart(1, df, solve(df * scale))[, , 1])

test_that("NUTS passes, with a scale and priors of bounded range", {
  withr::local_seed(1)
  opened <- open_bayes(
    fit_logit, choice ~ x1 + x2 | 0, scale = ~task,
    prior = list(
      x1 = prior_normal(0.5, 1), x2 = prior_uniform(-2, 1), scale.task = prior_normal(0, 0.2)
    )
  )
  expect_joint(opened, steps = 5, function() {
    at <- c(x1 = rnorm(1, 0.5), x2 = runif(1, -2, 1), scale.task = rnorm(1, 0, 0.2))
    list(
      coefficients = at,
      outcome = chosen(exp(at[3] * small$task) * (at[1] * small$x1 + at[2] * small$x2))
    )
  })
})

test_that("the samplers of a nested logit pass, heated or not", {
  withr::local_seed(2)
  draw <- function() {
    at <- c(x1 = rnorm(1), x2 = rnorm(1), lambda.pair = rweibull(1, 2))
    probability <- reference_cross_nested(
      (at[1] * small$x1 + at[2] * small$x2), small$case, small$alt, list(c(a = 1, b = 1), c(c = 1)),
      c(max(at[3], 0.02), 1)
    )
    list(coefficients = at, outcome = chosen(log(probability)))
  }
  open_nested <- function(...) {
    open_bayes(
      fit_nested_logit, choice ~ x1 + x2 | 0, nests = list(pair = c("a", "b"), "c"),
      prior = list(prior_normal(0, 1), prior_sims(2)), control = list(...)
    )
  }
  expect_joint(open_nested(sampler = "lahiri_gao"), draw, 200)
  expect_joint(open_nested(temperatures = c(1, 4)), draw, 20, NULL)
})

test_that("the hierarchical samplers pass, with every kind of taste", {
  withr::local_seed(3)
  data <- transform(small, x3 = rnorm(72), x4 = rnorm(72), x5 = rnorm(72), age = id / 4)
  draw <- function() {
    covariance <- inverse_wishart(6, diag(0.5, 2))
    at <- c(
      setNames(rnorm(6, 0, 0.7), c("x1", "x2", "x3", "x4", "x5", "x1:age")),
      sd.x1 = sqrt(covariance[1]),
      sd.x2 = sqrt(covariance[4]), "cor.x1:x2" = cov2cor(covariance)[2], spread.x3 = abs(rt(1, 4)),
      sd.x4 = rgamma(1, 3, 4)
    )
    normals <- matrix(rnorm(32), 8)
    pair <- normals[, 1:2] %*% chol(covariance)
    tastes <- cbind(
      at[1] + at[6] * (1:8) / 4 + pair[, 1], -exp(at[2] + pair[, 2]),
      at[3] + at[10] * (2 * pnorm(normals[, 3]) - 1),
      pmax(at[4] + at[11] * normals[, 4], 0), at[5]
    )
    utility <- rowSums(tastes[data$id, ] * data[paste0("x", 1:5)])
    outcome <- chosen(utility)
    gaps <- utility - rep(utility[outcome == 1], each = 3)
    by_situation <- -row_log_sums(matrix(gaps, ncol = 3, byrow = TRUE))
    list(
      coefficients = at, normals = normals, outcome = outcome,
      loglik = colSums(matrix(by_situation, 3))
    )
  }
  for (sampler in c("nuts", "train", "hmc")) {
    opened <- open_bayes(
      fit_mixed_logit, choice ~ x1 + x2 + x3 + x4 + x5 | 0, data = data,
      random = c(x1 = "normal", x2 = "-lognormal", x3 = "uniform", x4 = "censored"),
      correlated = c("x1", "x2"), mean_shift = list(x1 = ~age), control = list(sampler = sampler),
      prior = list(
        prior_normal(0, 0.7), prior_inverse_wishart(6, 0.5), spread.x3 = prior_half_t(4, 1),
        sd.x4 = prior_gamma(3, 4)
      )
    )
    steps <- c(nuts = 8, train = 150, hmc = 4)[[sampler]]
    expect_joint(opened, draw, steps, if (sampler != "hmc") half_weight)
  }
})

test_that("the joint move passes with a covariance that the prior hardly holds", {
  withr::local_seed(8)
  terms <- paste0("x", 1:4)
  pairs <- combn(terms, 2, paste, collapse = ":")
  data <- choose_best(simulate_design(20, 1, variables = 4), 0)
  opened <- open_bayes(
    fit_mixed_logit, choice ~ x1 + x2 + x3 + x4 | 0, data = data,
    random = setNames(rep("normal", 4), terms), correlated = TRUE, control = list(sampler = "hmc"),
    prior = list(prior_normal(0, 1), prior_inverse_wishart(5, 0.1))
  )
  draw <- function() {
    covariance <- inverse_wishart(5, diag(0.1, 4))
    at <- c(rnorm(4), sqrt(diag(covariance)), cov2cor(covariance)[lower.tri(covariance)])
    names(at) <- c(terms, paste0("sd.", terms), paste0("cor.", pairs))
    normals <- matrix(rnorm(80), 20)
    tastes <- t(at[1:4] + t(normals %*% chol(covariance)))
    choices <- choose_best(data, rowSums(tastes[data$id, ] * data[terms]))
    list(coefficients = at, normals = normals, outcome = as.double(choices$choice))
  }
  expect_joint(opened, draw, 4, list(replicates = 600, adjust = function(coordinates) {
    coordinates$matrices[[1]]$df <- coordinates$matrices[[1]]$df + 1
    coordinates
  }))
})

test_that("an ordered logit with correlated half-t effects passes", {
  withr::local_seed(4)
  data <- transform(small, y = rep_len(1:3, 72))
  opened <- open_call(
    fit_ordered, y ~ x1, data, person = "id", random = c(random_intercept, x1 = "normal"),
    correlated = TRUE,
    method = "bayes", prior = list(prior_normal(0, 1), prior_half_t(3, 0.7)), threads = 1
  )
  expect_joint(opened, steps = 8, function() {
    covariance <- inverse_wishart(4, diag(2 * 3 / 4 * rgamma(2, 0.5, 1 / 0.7^2)))
    cuts <- sort(rnorm(2))
    at <- c(
      x1 = rnorm(1), "1|2" = cuts[1], "2|3" = cuts[2], "sd.(Intercept)" = sqrt(covariance[1]),
      sd.x1 = sqrt(covariance[4]), "cor.(Intercept):x1" = cov2cor(covariance)[2]
    )
    normals <- matrix(rnorm(16), 8)
    own <- (normals %*% chol(covariance))[data$id, ]
    latent <- own[, 1] + (at[1] + own[, 2]) * data$x1 + rlogis(72)
    list(coefficients = at, normals = normals, outcome = cbind(findInterval(latent, cuts) + 1L))
  })
})

test_that("the probit's samplers pass, where some alternatives are not on offer", {
  withr::local_seed(5)
  data <- choose_best(small[-c(1, 5, 9, 10), ], 0)
  drawing <- function(unscaled) {
    function() {
      covariance <- inverse_wishart(4, diag(2))
      scale <- sqrt(covariance[1])
      at <- c(rnorm(4, 0.3) / if (unscaled) scale else 1, covariance[c(2, 4)] / scale^2)
      names(at) <- c("x1", "x2", "(Intercept):b", "(Intercept):c", "cov.b:c", "cov.c:c")
      errors <- rbind(0, t(chol(covariance)) %*% matrix(rnorm(48), 2))[-c(1, 5, 9, 10)] / scale
      utility <- at[1] * data$x1 + at[2] * data$x2 + c(a = 0, b = at[[3]], c = at[[4]])[data$alt]
      list(
        coefficients = at, scale = scale,
        outcome = as.double(choose_best(data, utility, errors)$choice)
      )
    }
  }
  check <- function(unscaled, steps, wrong, ...) {
    opened <- open_bayes(
      fit_probit, choice ~ x1 + x2, data = data, control = list(...),
      prior = list(prior_normal(0.3, 1, unscaled), prior_inverse_wishart(4))
    )
    expect_joint(opened, drawing(unscaled), steps, wrong)
  }
  # The samplers that draw utilities take no weights, so their prior of the errors is made wrong.
  more_df <- function(extra, replicates) {
    list(replicates = replicates, adjust = function(coordinates) {
      coordinates$matrices[[1]]$df <- coordinates$matrices[[1]]$df + extra
      coordinates
    })
  }
  check(FALSE, 6, half_weight)
  check(TRUE, 6, NULL)
  check(FALSE, 200, more_df(1, 400), sampler = "gibbs")
  check(FALSE, 200, NULL, sampler = "hybrid")
  # The ratio as Nobile prints it lacks six powers of the scale, and this is wrong by four.
  for (family in candidate_families) {
    check(TRUE, 100, more_df(2, 200), sampler = "hybrid", candidates = family)
  }
})

# The defaults are too vague to simulate from, so these keep their form and take other settings.
firm_defaults <- function(coordinates) {
  coordinates$scalars <- lapply(coordinates$scalars, function(scalar) {
    if (scalar_families[scalar$family + 1] == "normal") scalar$setting[1:2] <- c(0.6, 0.15)
    scalar
  })
  coordinates$matrices <- lapply(coordinates$matrices, function(matrix) {
    if (matrix$is_half_t) matrix$scale <- diag(0.25, nrow(matrix$scale))
    matrix
  })
  coordinates
}

# A draw of the errors from the default prior, with the mean variance of their differences.
default_errors <- function() {
  covariance <- inverse_wishart(5, (diag(2) + 1) / 2)
  own <- covariance / covariance[1]
  list(
    scale = sqrt(covariance[1]), size = sqrt((1 + own[4] + (1 + own[4] - 2 * own[2])) / 3),
    entries = c("cov.b:c" = own[2], "cov.c:c" = own[4]),
    errors = c(rbind(0, t(chol(own)) %*% matrix(rnorm(48), 2)))
  )
}

test_that("the probit's samplers pass under priors that are relative to the errors' size", {
  withr::local_seed(6)
  draw <- function() {
    truth <- default_errors()
    at <- truth$size * rnorm(4, 0.6, 0.15)
    names(at) <- c("x1", "x2", "(Intercept):b", "(Intercept):c")
    utility <- at[1] * small$x1 + at[2] * small$x2 + c(0, at[3:4])
    list(
      coefficients = c(at, truth$entries), scale = truth$scale,
      outcome = chosen(utility, truth$errors)
    )
  }
  check <- function(steps, ..., adjust = firm_defaults) {
    opened <- open_bayes(fit_probit, choice ~ x1 + x2, ...)
    joint_test(opened, draw, steps, replicates = 200, adjust = adjust)
  }
  expect_lt(check(6), 3.7)
  expect_lt(check(50, control = list(sampler = "hybrid")), 3.7)
  # Three variances make any covariance of two differences, and the pattern's prior is the same.
  expect_lt(check(6, covariance = "diagonal"), 3.7)
  # The test can tell a prior that is not relative.
  absolute <- function(coordinates) firm_defaults(coordinates[names(coordinates) != "error_size"])
  expect_gt(check(20, control = list(sampler = "gibbs"), adjust = absolute), 3.7)
})

test_that("a mixed heteroskedastic logit with a scale passes under relative priors", {
  withr::local_seed(7)
  data <- transform(small, late = 2 + (task > 1))
  draw <- function() {
    scales <- rgamma(3, 4)
    scales <- scales / scales[1]
    shift <- rnorm(1, 0.6, 0.15)
    size <- mean(scales) * exp(-shift * 8 / 3)
    covariance <- inverse_wishart(3, diag(2 * 2 / 3 * rgamma(2, 0.5, 1 / 0.5^2)))
    covariance <- covariance * tcrossprod(c(size, 1))
    at <- c(
      x1 = size * rnorm(1, 0.6, 0.15), x2 = log(size) + rnorm(1, 0.6, 0.15), scale.late = shift,
      scale.b = scales[2], scale.c = scales[3], sd.x1 = sqrt(covariance[1]),
      sd.x2 = sqrt(covariance[4]), "cor.x1:x2" = cov2cor(covariance)[2]
    )
    normals <- matrix(rnorm(16), 8)
    own <- (normals %*% chol(covariance))[data$id, ]
    utility <- (at[1] + own[, 1]) * data$x1 + exp(at[2] + own[, 2]) * data$x2
    list(
      coefficients = at, normals = normals,
      outcome = chosen(exp(shift * data$late) * utility, -scales * log(rexp(72)))
    )
  }
  for (sampler in c("nuts", "hmc")) {
    opened <- open_bayes(
      fit_hetero_logit, choice ~ x1 + x2 | 0, data = data, scale = ~late,
      random = c(x1 = "normal", x2 = "lognormal"), correlated = TRUE,
      control = list(sampler = sampler)
    )
    expect_lt(joint_test(opened, draw, 4, replicates = 200, adjust = firm_defaults), 3.7)
  }
})
