skip_if_not_installed("posterior")

test_that("a posterior of one parameter is the one that integration gives", {
  data <- trips[trips$id <= 2, ]
  loglik <- function(at) sum(log(softmax_by(at * data$cost, data$case)[data$choice]))
  even <- function(at) {
    sum(log(softmax_by(at * data$cost, data$case)) / ave(data$cost, data$case, FUN = length))
  }
  cases <- list(
    list(prior_normal(0.2, 0.3), function(at) dnorm(at, 0.2, 0.3, log = TRUE)),
    list(prior_flat(), function(at) 0), list(prior_conjugate(2), function(at) 2 * even(at))
  )
  grid <- seq(-4, 3, 0.01)
  for (case in cases) {
    weight <- proportions(exp(vapply(grid, function(at) loglik(at) + case[[2]](at), 1)))
    fit <- bayes(
      logit, data, choice ~ cost | 0, prior = case[[1]], control = list(iterations = 3000)
    )
    spread <- sqrt(sum(weight * grid^2) - sum(weight * grid)^2)
    expect_within(c(coef(fit), sqrt(vcov(fit))), c(sum(weight * grid), spread), 0.05 * spread)
  }
})

test_that("the book's priors give its Table 12.1", {
  skip_on_cran()
  data <- electricity()
  terms <- c("pf", "cl", "loc", "wk", "tod", "seas")
  book <- c(-1.04, -0.240, 2.41, 1.71, -10.0, -10.2, 0.253, 0.426, 1.93, 1.28, 2.51, 1.66)
  fit <- bayes(
    fit_mixed_logit, suppliers, data, "situation", "alternative",
    "id",
    random = setNames(rep("normal", 6), terms), prior = list(prior_flat(), prior_inverse_wishart()),
    control = list(chains = 2, warmup = 200)
  )
  expect_within(coef(fit), book, 0.75 * sqrt(diag(vcov(fit))))
  expect_same_posterior(unmixed(update(fit, control = list(chains = 2, sampler = "train"))), fit)
})

test_that("Jackman's priors give his ordered logits", {
  data <- na.omit(package_data("politicalInformation", "pscl"))
  fit <- bayes(fit_ordered, information, data, prior = prior_normal(0, 10))
  expect_within(
    coef(fit), c(1.46, -0.66, 0.47, 0.45, 0.17, 1.13, 3.85, 5.66, 7.37, 8.83),
    0.75 * sqrt(diag(vcov(fit)))
  )
  fit <- update(
    fit, person = "id", random = random_intercept,
    prior = list(prior_normal(0, 10), tastes = prior_uniform(0, 2))
  )
  expect_within(
    coef(fit), c(1.61, -0.76, 0.42, 0.48, 0.16, 1.45, 4.69, 6.60, 8.46, 10.08, 0.77),
    0.75 * sqrt(diag(vcov(fit)))
  )
})

test_that("from Nobile's bad starts, the hybrid chain arrives where the Gibbs chain lags", {
  skip_on_cran()
  withr::local_seed(1)
  data <- simulate_design(2000, alternatives = 2)
  run <- function(data, sampler, start, scale, iterations) {
    unmixed(bayes(
      fit_probit, choice ~ x1 | 0, data, "case", "alt", start = c(x1 = start / scale),
      prior = list(prior_normal(0, 10, unscaled = TRUE), prior_inverse_wishart(3)),
      control = list(
        sampler = sampler, start_scale = scale, warmup = 0, thin = 1, iterations = iterations,
        chains = 10
      )
    ))
  }
  last_scales <- function(fit) vapply(fit$posterior$states, `[[`, 1, "factor")

  # In the first example only the scale lags. Its posterior has a median near 1.3.
  data$x1 <- runif(4000, -0.5, 0.5)
  first <- choose_best(data, -2 * data$x1, rnorm(4000))
  hybrid <- run(first, "hybrid", -20, 10, 200)
  expect_lt(median(last_scales(hybrid)), 2)
  expect_gt(median(last_scales(run(first, "gibbs", -20, 10, 200))), 5)
  expect_within(coef(hybrid), -sqrt(2), 0.25)

  # In the second, the data give only a lower bound, and the coefficient itself lags.
  data$x1 <- rbinom(4000, 1, 0.5)
  second <- choose_best(data, 5 * data$x1, rnorm(4000))
  hybrid <- suppressWarnings(run(second, "hybrid", 25, 5, 1000))
  gibbs <- suppressWarnings(run(second, "gibbs", 25, 5, 1000))
  expect_lt(median(last_scales(hybrid)), 1.7)
  expect_gt(median(last_scales(gibbs)), 2)
})

test_that("lambdas near 0.05 and near 2 are recovered", {
  withr::local_seed(2)
  data <- simulate_design(1500, alternatives = 4)
  probability <- reference_cross_nested(
    0.5 * data$x1 - 0.3 * data$x2, data$case, data$alt, list(c(a = 1, b = 1), c(c = 1, d = 1)),
    c(0.05, 2)
  )
  data <- choose_best(data, log(probability))
  fit <- bayes(
    fit_nested_logit, choice ~ x1 + x2 | 0, data, "case", "alt",
    nests = list(low = c("a", "b"), high = c("c", "d"))
  )
  expect_recovers(fit, c(x1 = 0.5, x2 = -0.3, lambda.low = 0.05, lambda.high = 2))
  expect_equal(summary(fit)$nests$probability, c(1, 0))
  expect_output(print(summary(fit)), "posterior probability of\\s+0.000")
  expect_same_posterior(
    update(fit, control = list(sampler = "lahiri_gao", chains = 2, warmup = 1000, thin = 5)), fit
  )
})

test_that("the probability of agreeing with utility maximisation follows the tree", {
  fit <- bayes(nested, nests = list(motor = list(public = c("bus", "rail"), "car"), "bike"))
  draws <- as.data.frame(fit$replicates)
  expect_equal(
    attr(summary(fit)$nests, "probability"),
    mean(draws$lambda.public <= draws$lambda.motor & draws$lambda.motor <= 1)
  )
})

test_that("the probit's samplers agree on vote92, and none fails with Perot as the base", {
  skip_on_cran()
  data <- package_data("vote92", "pscl")
  data[c(
    "distance.Clinton", "distance.Bush", "distance.Perot"
  )] <- data[c("clintondis", "bushdis", "perotdis")]
  fit <- bayes(
    fit_probit, vote ~ distance | dem + rep + female + persfinance + natlecon,
    long_choices(data, "vote"),
    "situation", "alternative", reference = "Perot", control = list(chains = 2)
  )
  expect_true(fit$converged)
  expect_same_posterior(
    unmixed(update(fit, control = list(chains = 2, sampler = "hybrid", thin = 40))), fit
  )
})

test_that("other models' posteriors lie about their maximum likelihood estimates", {
  check <- function(fitter, ...) {
    fit <- bayes(fitter, ...)
    peak <- fitter(...)
    expect_true(fit$converged)
    expect_within(coef(fit), coef(peak), sqrt(diag(vcov(peak))))
    expect_ratio(sqrt(diag(vcov(fit))), sqrt(diag(vcov(peak))), 0.2)
  }
  check(fit_binary, cbind(delay, bid) ~ crowded, rated, "probit")
  check(fit_valuation, answers(bid, yes, bid2, yes2) ~ visitor, rated)
  check(fit_ordered, cbind(comfort, value) ~ delay, rated, "probit")
  check(fit_hetero_logit, choice ~ cost + time, intercity, "id", "mode")
  # Ratios to an uncertain price are far from normal: on `commute` alone their spreads are 1.17
  # times the peak's, and a short chain's noise would decide this test.
  twice <- rbind(commute, transform(commute, id = id + max(id)))
  check(
    fit_mixed_logit, choice ~ cost + time, twice, "trip", "mode", "id",
    random = c(cost = "-lognormal", time = "triangular"), wtp_space = "cost"
  )
})

test_that("many tastes move jointly by default, mix, and are recovered", {
  skip_on_cran()
  withr::local_seed(3)
  terms <- paste0("x", 1:8)
  data <- simulate_design(200, 8, variables = 8)
  mean <- setNames(seq(-1, 1, length.out = 8), terms)
  spread <- setNames(c(0.1, rep(0.7, 7)), paste0("sd.", terms))
  normals <- sqrt(0.4) * rnorm(200) + sqrt(0.6) * matrix(rnorm(1600), 200)
  tastes <- t(mean + spread * t(normals))
  data <- choose_best(data, rowSums(tastes[data$id, ] * data[terms]))
  fit <- bayes(
    fit_mixed_logit, as.formula(paste("choice ~", paste(terms, collapse = " + "), "| 0")), data,
    "case", "alt", "id", random = setNames(rep("normal", 8), terms), correlated = TRUE
  )
  expect_identical(fit$posterior$sampling$sampler, "hmc")
  pairs <- combn(terms, 2, paste, collapse = ":")
  expect_recovers(fit, c(mean, spread, setNames(rep(0.4, 28), paste0("cor.", pairs))))
  own <- individual_coef(fit)
  expect_gt(cor(own$mean[own$term == "x8"], tastes[, 8]), 0.5)
})

test_that("the draws depend on the seed alone, and a run can go on as if never stopped", {
  pair <- c(cost = "normal", time = "normal")
  cases <- list(
    list(logit), list(mixed), list(mixed, sampler = "train"), list(probit),
    list(function(...) mixed(..., random = pair, correlated = TRUE), sampler = "hmc"),
    list(probit, sampler = "hybrid"), list(nested, sampler = "lahiri_gao")
  )
  shuffled <- trips[withr::with_seed(1, sample(nrow(trips))), ]
  for (case in cases) {
    run <- function(iterations, ...) {
      control <- c(case[-1], chains = 3, warmup = 20, thin = 2, iterations = iterations)
      unmixed(bayes(case[[1]], ..., control = control))
    }
    whole <- run(12, threads = 2)
    expect_identical(run(12, shuffled, threads = 1)$replicates, whole$replicates)
    stored <- unserialize(serialize(run(5), NULL))
    longer <- unmixed(continue_sampling(stored, 7))
    expect_identical(
      longer[c("replicates", "posterior", "iterations")],
      whole[c("replicates", "posterior", "iterations")]
    )
  }
  from_generator <- function(seed) withr::with_seed(seed, coef(bayes(logit, seed = NULL)))
  expect_identical(from_generator(1), from_generator(1))
  expect_false(identical(from_generator(1), from_generator(2)))
})

test_that("a variable's units change neither the default priors nor the draws", {
  short <- list(chains = 1, warmup = 0, iterations = 5)
  for (fitter in list(logit, mixed, probit)) {
    fit <- unmixed(bayes(fitter, control = short))
    for (unit in c(1e-6, 1e6)) {
      other <- unmixed(bayes(fitter, transform(trips, time = time * unit), control = short))
      expect_equal(
        coef(other) * ifelse(endsWith(names(coef(fit)), "time"), unit, 1), coef(fit),
        tolerance = 1e-3
      )
    }
  }
  year <- bayes(fit_binary, happy ~ I(delay + 2000), rated)
  expect_within(
    coef(year)[2], coef(fit_binary(happy ~ delay, rated))[2], 0.2 * sqrt(vcov(year)[2, 2])
  )
})

test_that("chains that have not mixed are reported", {
  expect_warning(
    fit <- bayes(mixed, control = list(sampler = "train", warmup = 0, thin = 1, iterations = 50)),
    "have not mixed in `", class = "optant_warning_convergence"
  )
  expect_false(fit$converged)
  expect_output(print(fit), "NOT CONVERGED")
})

test_that("an improper posterior is refused, and a proper prior warns", {
  separated <- transform(
    trips, sign = choice & trip == 1, first = cost * 0 + choice + time, second = time
  )
  for (formula in c(choice ~ cost + sign, choice ~ first + second)) {
    expect_error(
      bayes(logit, separated, formula, prior = prior_flat()), "posterior is improper",
      class = "optant_error_identification"
    )
  }
  expect_warning(
    fit <- unmixed(bayes(logit, separated, choice ~ cost + sign)), "only the prior",
    class = "optant_warning_model"
  )
  expect_gt(coef(fit)[["signTRUE"]], 5)
})

test_that("what cannot be sampled is refused by name", {
  refuses <- function(pattern, kind, fitter, ...) {
    expect_error(bayes(fitter, ...), pattern, class = paste0("optant_error_", kind))
  }
  refuses("would need", "limit", logit, control = list(iterations = 1e10))
  refuses("at most", "limit", logit, control = list(thin = 1e8))
  refuses("`cluster`", "unsupported", logit, cluster = "id")
  refuses("sampling weights", "unsupported", logit, weights = "income")
  refuses("`serial`", "unsupported", probit, serial = "permanent")
  refuses("needs random tastes", "unsupported", logit, control = list(sampler = "train"))
  refuses("needs random tastes", "unsupported", logit, control = list(sampler = "hmc"))
  refuses(
    "needs a probit", "unsupported", probit, covariance = "diagonal",
    control = list(sampler = "gibbs")
  )
  refuses("Did you mean \"hybrid\"", "argument", probit, control = list(sampler = "hybird"))
  refuses(
    "only to the sampler \"hybrid\"", "unsupported", probit, control = list(candidates = "gamma")
  )
  refuses(
    "does not apply to method = \"bayes\"", "unsupported", logit, control = list(tolerance = 1)
  )
  refuses("random tastes", "unsupported", mixed, control = list(temperatures = 1:2))
  refuses(
    "within the priors", "argument", logit, start = c(cost = 3),
    prior = list(cost = prior_uniform(-1, 0))
  )
  refuses("cannot hold `cov.car:car`", "unsupported", probit, fixed = c("cov.car:car" = 1))
  expect_error(
    logit(prior = prior_flat()), "needs method = \"bayes\"", class = "optant_error_unsupported"
  )
})
