# Errors with factors, among `size` alternatives whose first is the reference. The truth is in the
# model's own normalisation.
factor_truth <- function(size, factors) {
  labels <- letters[seq_len(size)]
  loadings <- matrix(0.9 * sin(seq_len(size * factors)^2), size)
  loadings[row(loadings) <= col(loadings)] <- 0
  loadings[2, 1] <- 0.6
  variances <- c(0.3, 0.34, 0.4 + 0.2 * cos(3:size))
  is_free <- row(loadings) > col(loadings)
  named <- paste0("loading", col(loadings), ".", labels)
  list(
    covariance = `dimnames<-`(tcrossprod(loadings) + diag(variances), list(labels, labels)),
    start = c(
      x1 = 0.8, x2 = -0.5, setNames(loadings, named)[is_free],
      setNames(variances, paste0("var.", labels))[-1]
    )
  )
}
factor_choices <- function(people, truth, each = 1) {
  size <- nrow(truth$covariance)
  data <- simulate_design(people, each, size)
  errors <- t(chol(truth$covariance)) %*% matrix(rnorm(nrow(data)), size)
  choose_best(data, 0.8 * data$x1 - 0.5 * data$x2, c(errors))
}
by_factors <- function(data, factors = 2, formula = choice ~ x1 + x2 | 0, ...) {
  fit_probit(formula, data, "case", "alt", covariance = "factor", factors = factors, ...)
}

two <- factor_truth(7, 2)
ragged <- withr::with_seed(1, {
  data <- factor_choices(15, two, each = 2)
  data[data$choice | runif(nrow(data)) < 0.75 | data$case == 1, ]
})
at_truth <- function(data = ragged, draws = 2^12, start = NULL, control = list(), ...) {
  by_factors(
    data, draws = draws, start = c(two$start, start), control = c(no_steps, control), ...
  )
}

# The exact probability of one row of a situation.
exact_probability <- function(rows, best, covariance = two$covariance) {
  difference <- (diag(nrow(rows)) - rep(best, each = nrow(rows)))[!best, , drop = FALSE]
  withr::with_seed(1, mvtnorm::pmvnorm(
    upper = -drop(difference %*% (0.8 * rows$x1 - 0.5 * rows$x2)), abseps = 0, releps = 1e-4,
    sigma = difference %*% covariance[rows$alt, rows$alt] %*% t(difference), maxpts = 1e5
  )[1])
}

test_that("the likelihood and predictions are the normal integrals, in ragged sets", {
  skip_if_not_installed("mvtnorm")
  fit <- at_truth()
  expect_equal(error_covariance(fit, differenced = FALSE), two$covariance)
  expect_equal(error_covariance(fit), two$covariance[-1, -1] + 0.3)
  each <- vapply(split(ragged, ragged$case), function(one) exact_probability(one, one$choice), 1)
  expect_within(fit$loglik, sum(log(each)), 3e-3)
  expect_within(at_truth(control = list(adaptive = FALSE))$loglik, sum(log(each)), 0.02)
  expect_within(at_truth(draw_type = "sobol")$loglik, sum(log(each)), 0.01)
  first <- ragged[ragged$case == 1, ]
  rows <- vapply(first$alt, function(label) exact_probability(first, first$alt == label), 1)
  expect_within(fitted(fit)[ragged$case == 1] / rows, rep(1, 7), 0.01)
  errors <- make_draws(2^16, 7, distribution = "normal") %*% chol(two$covariance)
  best <- do.call(pmax, asplit(t(t(errors) + 0.8 * first$x1 - 0.5 * first$x2), 2))
  expect_within(predict(fit, type = "logsum")[1], mean(best), 3e-3)
})

test_that("draws are centred on a choice, however improbable it is", {
  rows <- ragged[ragged$case == 1, ]
  for (gap in c(5, 30, 1000)) {
    rows$x1 <- ifelse(rows$choice, -gap, 0)
    pair <- rbind(transform(rows, case = 2)[rows$choice | rows$alt == "g", ], ragged[1:7, ])
    apart <- ifelse(pair$choice, 1, -1)[1:2]
    spread <- sqrt(drop(apart %*% two$covariance[pair$alt[1:2], pair$alt[1:2]] %*% apart))
    exact <- pnorm(sum(apart * (0.8 * pair$x1 - 0.5 * pair$x2)[1:2]) / spread, log.p = TRUE)
    expect_within(at_truth(pair)$loglik - at_truth(ragged[1:7, ])$loglik, exact, 2e-3)
  }
})

test_that("the simulated likelihood does not see the factors' rotation", {
  structure <- read_factor_structure(2, letters[1:7], "a", NULL)
  values <- two$start[structure$names]
  moved <- values + 0.1 * cos(seq_along(values))
  turned <- matrix(turn_factors(structure, moved, values)$values, 7)
  expect_equal(
    tcrossprod(turned[, -1]) + diag(turned[, 1]), error_matrix(structure, moved, FALSE)
  )
  # No further turn brings them nearer.
  overlap <- crossprod(turned[, -1], scale(factor_table(structure, values)[, -1], scale = FALSE))
  expect_equal(overlap[1, 2], overlap[2, 1])
})

test_that("derivatives with factors match finite differences", {
  data <- transform(ragged, w = 1 + id %% 3, late = task > 1)
  data <- transform(data, rank = ave(sin(9 * x1), case, FUN = rank))
  check <- function(formula = choice ~ x1 + x2 | 0, factors = 2, draws = 70, ...) {
    expect_derivatives(
      fit_probit, formula, data, "case", "alt", "id", covariance = "factor", factors = factors,
      draws = draws, tolerance = 2e-5, ...
    )
  }
  # Off the peak, the Hessian is whole only if a loading ties the rotation down.
  check(weights = "w", scale = ~late, reference = "d", fixed = c(loading2.g = 0.4))
  check(factors = 1, wtp_space = "x2", fixed = c(var.b = 0.3))
  check(factors = 3, fixed = c(var.d = 0.5, var.e = 0.5), draws = 9, hessian = FALSE)
  check(draws = 5, random = c(x1 = "normal"), serial = "permanent", hessian = FALSE)
  check(draws = 5, random = c(x1 = "lognormal"), hessian = FALSE)
  check(ranked(rank) ~ x1 + x2 | 0, draws = 5, hessian = FALSE)
})

test_that("random tastes join the factors' covariance", {
  skip_if_not_installed("mvtnorm")
  rows <- ragged[ragged$case == 1, ]
  fit <- at_truth(rows, start = c(sd.x1 = 0.5), random = c(x1 = "normal"))
  covariance <- two$covariance + 0.25 * tcrossprod(rows$x1)
  expect_within(fit$loglik, log(exact_probability(rows, rows$choice, covariance)), 2e-3)
})

one <- factor_truth(6, 1)
shoppers <- withr::with_seed(2, factor_choices(1200, one))
one_factor <- by_factors(shoppers, 1)

test_that("the default call recovers loadings and variances, and reports its accuracy", {
  expect_recovers(one_factor, one$start)
  expect_lt(max(noise_ratios(one_factor)), 0.1)
  expect_output(print(summary(one_factor)), "lattice, adaptive.*Simulation error.*1 factor; a has")
  # GHK is another way to the same integrals.
  peer <- by_factors(
    shoppers, 1, draws = 256, start = coef(one_factor), control = c(no_steps, adaptive = FALSE)
  )
  expect_within(fitted(peer), fitted(one_factor), 0.02)
  expect_within(peer$loglik, one_factor$loglik, 1)
  expect_within(shares(peer)$estimate, shares(one_factor)$estimate, 1e-3)
})

test_that("at the peak of two factors, the Hessian is the gradient's slope", {
  data <- withr::with_seed(4, factor_choices(500, two))
  opened <- open_call(
    fit_probit, choice ~ x1 + x2 | 0, data, "case", "alt", covariance = "factor", factors = 2,
    draws = 64, start = two$start
  )
  problem <- open_problem(opened$sample, opened$model, opened$request)
  withr::defer(close_problem(problem))
  setup <- prepare_search(problem, opened$model, opened$request$estimator)
  with_objective(problem, opened$model, setup$coordinates, centre = setup$first, function(own) {
    top <- maximise(own, setup$first, opened$request$estimator$control)$top
    slopes <- central_difference(function(at) own$evaluate(at)$gradient, top$point)
    expect_equal(top$hessian, slopes, tolerance = 1e-5)
  })
})

test_that("the standard errors of shares are those that differences give", {
  rows <- shoppers[shoppers$case <= 40, ]
  by_ghk <- by_factors(
    shoppers[shoppers$case <= 400, ], 1, draws = 64, control = list(adaptive = FALSE)
  )
  for (fit in list(one_factor, by_ghk)) {
    fit$vcov[is.na(fit$vcov)] <- 0
    moving <- diag(fit$vcov) > 0
    slopes <- central_difference(function(values) {
      fit$coefficients[moving] <- values
      tapply(predict(fit, rows), rows$alt, mean)
    }, coef(fit)[moving])
    exact <- sqrt(diag(slopes %*% fit$vcov[moving, moving] %*% t(slopes)))
    expect_ratio(shares(fit, rows)$std.error, exact, 0.03)
  }
})

test_that("labels, units, the order of rows and threads change nothing", {
  data <- shoppers[shoppers$case <= 400, ]
  run <- function(data, ...) by_factors(data, 1, draws = 128, ...)
  fit <- run(data, threads = 1)
  expect_identical(coef(run(data, threads = 2)), coef(fit))
  expect_equal(coef(run(data[rev(seq_len(nrow(data))), ])), coef(fit), tolerance = 1e-6)
  moved <- run(transform(data, x1 = 1000 * x1 + 7, alt = toupper(alt)))
  expect_equal(unname(coef(moved)) * c(1000, rep(1, 11)), unname(coef(fit)), tolerance = 1e-4)
  expect_within(run(data, reference = "c")$loglik, fit$loglik, 0.1)
})

test_that("simulated choices follow the factors", {
  fit <- at_truth(ragged[ragged$case == 1, ])
  drawn <- simulate(fit, 3000, seed = 1)
  expect_within(rowMeans(drawn), fitted(fit), 4 * sqrt(fitted(fit) / 3000) + 1e-3)
})

test_that("a search leaves the saddle at no loadings, and names a variance on its bound", {
  data <- shoppers[shoppers$case <= 400, ]
  fit <- by_factors(data, 1, draws = 128)
  flat <- replace(coef(fit), grep("loading", names(coef(fit))), 0)
  expect_within(by_factors(data, 1, draws = 128, start = flat)$loglik, fit$loglik, 0.1)
  for (label in c("a", "b", "d")) {
    # This alternative has no error of its own.
    bare <- one
    bare$covariance[label, label] <- if (label == "a") 1e-6 else one$start[[
      paste0("loading1.", label)
    ]]^2 + 1e-6
    held <- one$start[grep("loading1.[c-f]", names(one$start))]
    data <- withr::with_seed(3, factor_choices(800, bare))
    fit <- by_factors(data, 1, draws = 128, fixed = held)
    expect_true(fit$converged)
    expect_identical(
      c(fit$at_bound, fit$at_edge),
      if (label == "a") c("loading1.b", "var.b") else paste0("var.", label)
    )
    expect_true(all(is.finite(shares(fit)$std.error)))
  }
})

test_that("factors lie between independent errors and a full covariance", {
  independent <- function(formula) {
    fit_probit(formula, shoppers, "case", "alt", covariance = "independent", draws = 32)
  }
  alike <- independent(choice ~ x1 + x2 | 0)
  table <- anova(alike, one_factor)
  expect_equal(table$Df[2], 10)
  expect_lt(table$`Pr(>Chisq)`[2], 0.001)
  wide <- independent(choice ~ 1 | 1 | x1 + x2)
  expect_warning(anova(one_factor, wide), "freer covariance", class = "optant_warning")
})

test_that("factors that cannot work are refused by name", {
  refused <- function(pattern, kind, ...) {
    expect_error(by_factors(ragged, ...), pattern, class = paste0("optant_error_", kind))
  }
  refused("7 alternatives determine 20 parameters .* allows 2 factors", "identification", 3)
  refused("`factors = 1000", "identification", 1000)
  expect_error(
    probit(covariance = "factor"), "too few for any factor", class = "optant_error_identification"
  )
  for (wrong in list(0, 1.5, NA, "2", 1:2)) refused("`factors`", "argument", wrong)
  refused("\"bayes\" does not work with covariance = \"factor\"", "unsupported", method = "bayes")
  refused("`var.c`", "argument", fixed = c(var.c = 0))
  refused("1 less `var.b` and the square of `loading1.b`", "argument", start = c(loading1.b = 0.9))
  expect_error(probit(factors = 1), "`factors` needs covariance", class = "optant_error")
})
