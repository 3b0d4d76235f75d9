skip_if_not_installed("posterior")

# A function of a move from the centre, by coordinate and then by dimension of people's normals.
with_density <- function(action, fit_function, ..., core = core_log_posterior) {
  opened <- open_call(fit_function, ..., method = "bayes")
  problem <- open_problem(opened$sample, opened$model, opened$request)
  on.exit(close_problem(problem))
  posterior <- quietly(prepare_posterior(problem, opened$model, opened$request$estimator))
  input <- posterior_for_core(posterior, opened$model, opened$sample)
  size <- sum(is_free(opened$model$parameters)) + length(random_columns(opened$model$columns)) +
    isTRUE(kernel_of(opened$model)$structure$is_full)
  action(function(move, engine = problem$machine$engine) {
    core(problem$design, input, engine, list(move = move))
  }, size)
}

test_that("every posterior's gradient matches finite differences, on every instruction set", {
  skip_if_not_installed("numDeriv")
  check <- function(...) {
    with_density(..., action = function(at, size) {
      move <- withr::with_seed(1, runif(size, -0.2, 0.2))
      value <- function(move) with(at(move), prior + loglik)
      expect_equal(
        at(move)$gradient, numDeriv::grad(value, move, method.args = list(r = 2)), tolerance = 1e-6
      )
      expect_equal(at(move, "baseline"), at(move))
    })
  }
  choices <- function(fit_function, ..., formula = choice ~ cost + time | income) {
    check(fit_function = fit_function, formula, trips, "trip", "mode", "id", ...)
  }
  choices(
    fit_logit, prior = prior_conjugate(0.5), scale = ~trip,
    formula = choice ~ cost + offset(time / 50)
  )
  choices(fit_logit, wtp_space = "cost", formula = counts(choice + trip) ~ cost + time)
  choices(fit_hetero_logit)
  deep <- list(motor = list(public = c("bus", "rail"), "car"), "bike")
  choices(
    fit_nested_logit, nests = deep, control = list(sampler = "lahiri_gao"),
    prior = list(lambda.motor = prior_sims(3, 0), lambda.public = prior_beta(2, 3))
  )
  choices(
    fit_nested_logit, nests = list(one = c("bus", "rail"), two = c("bus", "car", "bike")),
    prior = list(lambda.one = prior_generalised_logistic(2), lambda.two = prior_semi_flat(0.6, 0.1))
  )
  choices(fit_probit, prior = prior_normal(1, 2, TRUE))
  choices(fit_probit, prior = prior_half_t(), random = c(time = "normal"))
  choices(fit_probit, covariance = "diagonal", scale = ~trip)
  choices(fit_probit, random = c(cost = "-lognormal", time = "normal"), correlated = TRUE)
  tastes <- c(cost = "-lognormal", time = "normal", "income:car" = "triangular")
  choices(
    fit_mixed_logit, random = tastes, correlated = c("cost", "time"),
    mean_shift = list(time = ~income)
  )
  choices(
    fit_mixed_logit, random = tastes, wtp_space = "cost", prior = prior_inverse_wishart(3, 1:3)
  )
  choices(
    fit_mixed_logit, random = tastes[2], wtp_space = "cost",
    error_components = list(public = c("bus", "rail"))
  )
  check(
    fit_ordered, comfort ~ delay, rated, person = "id", random = random_intercept, scale = ~crowded
  )
  check(fit_ordered, cbind(comfort, value, yes) ~ delay, rated, "probit")
  check(fit_valuation, answers(bid, yes, bid2, yes2) ~ income, rated, "weibull")
})

test_that("the joint move's gradient matches finite differences, and rotations change nothing", {
  check <- function(fit_function, ...) {
    action <- function(at, size) {
      size <- length(at(numeric(100))$gradient)
      move <- withr::with_seed(1, runif(size, -0.6, 0.6))
      slopes <- apply(1e-5 * diag(size), 2, function(step) {
        (at(move + step)$density - at(move - step)$density) / 2e-5
      })
      here <- at(move)
      expect_within(here$gradient, slopes, 1e-5 * (1 + abs(slopes)))
      expect_equal(here$again, here$density, tolerance = 1e-10)
      for (engine in core_engines()) expect_equal(at(move, engine), here, tolerance = 1e-7)
    }
    with_density(
      action, fit_function, choice ~ cost + time | 1, trips[trips$id <= 20, ], "trip", "mode", "id",
      ..., core = core_joint_density
    )
  }
  tastes <- c(
    cost = "-lognormal", time = "uniform", "(Intercept):bus" = "normal",
    "(Intercept):car" = "normal", "(Intercept):rail" = "normal"
  )
  check(
    fit_mixed_logit, random = tastes, correlated = names(tastes)[c(1, 3, 5)],
    mean_shift = list(time = ~income), prior = list(spread.time = prior_gamma(3, 40))
  )
  pair <- c(cost = "-lognormal", time = "normal")
  check(
    fit_mixed_logit, random = c(pair, tastes[3]), correlated = names(pair), wtp_space = "cost",
    prior = list(prior_inverse_wishart(4), "sd.(Intercept):bus" = prior_uniform(0, 3))
  )
  check(fit_probit, random = pair, correlated = TRUE)
})

test_that("the joint move's density is the posterior's, times the Jacobian of its coordinates", {
  withr::local_seed(2)
  terms <- paste0("x", 1:4)
  data <- choose_best(simulate_design(10, 3, variables = 4), 0)
  # Each takes the precision. The second is that of Huang and Wand (2013).
  cases <- list(
    list(prior_inverse_wishart(5, 0.4), function(p) 4.5 * log(det(p)) - sum(diag(p))),
    list(prior_half_t(3, 0.5), function(p) 4.5 * log(det(p)) - 3 * sum(log(3 * diag(p) + 4)))
  )
  for (case in cases) {
    action <- function(at, size) {
      values <- function(move) with(at(move), c(parameters[c(1:4, 8)], root))
      gaps <- replicate(3, {
        move <- runif(18, -1, 1)
        jacobian <- apply(1e-5 * diag(18)[, 1:14], 2, function(step) {
          (values(move + step) - values(move - step)) / 2e-5
        })
        here <- at(move)
        own <- values(move)
        covariance <- tcrossprod(here$root)
        tastes <- cbind(here$normals[, 1:3] %*% chol(covariance), own[5] * here$normals[, 4])
        utility <- rowSums(t(own[1:4] + t(tastes))[data$id, ] * data[terms])
        sum(
          log(softmax_by(utility, data$case)[data$choice == 1]), dnorm(here$normals, log = TRUE),
          dnorm(own[1:4], log = TRUE), dgamma(own[5], 2, 3, log = TRUE),
          case[[2]](solve(covariance)), log(abs(det(here$root) * det(jacobian))), -here$density
        )
      })
      expect_within(gaps[-1], rep(gaps[1], 2), 1e-5)
    }
    with_density(
      action, fit_mixed_logit, choice ~ x1 + x2 + x3 + x4 | 0, data, "case", "alt", "id",
      random = setNames(rep("normal", 4), terms), correlated = terms[1:3],
      prior = list(prior_normal(0, 1), case[[1]], sd.x4 = prior_gamma(2, 3)),
      core = core_joint_density
    )
  }
})

test_that("a sampler's likelihood is right where situations are stacked and dummies are packed", {
  withr::local_seed(1)
  data <- simulate_design(330, 12, variables = 10)
  dummies <- paste0("x", 3:10)
  data[dummies] <- lapply(data[dummies], function(x) sign(round(x)) * 3)
  data <- choose_best(data[data$task <= 12 - (data$id %% 3 == 0) - 5 * (data$id < 4), ], 0)
  data$y <- findInterval(data$x1 + rlogis(nrow(data)), c(-1, 1))
  terms <- paste0("x", 1:10, collapse = " + ")
  check <- function(fit_function, formula, ..., mixed = fit_function) {
    action <- function(at, size) {
      move <- runif(size, -0.1, 0.1)
      step <- rnorm(size, 0, 1e-6)
      value <- function(move) with(at(move), prior + loglik)
      here <- at(move)
      expect_ratio(2 * sum(here$gradient * step), value(move + step) - value(move - step), 1e-5)
      for (engine in core_engines()) expect_equal(at(move, engine), here)
      c(here, normal = move[size])
    }
    result <- with_density(action, mixed, formula, data, ..., random = c(x3 = "normal"))
    names <- open_call(mixed, formula, data, ..., random = c(x3 = "normal"))$model$parameters$name
    # Everyone has the same normal, so the model is one without mixing.
    at <- setNames(result$parameters, names)
    at[["x3"]] <- at[["x3"]] + at[["sd.x3"]] * result$normal
    fit <- fit_function(formula, data, ..., start = at[names != "sd.x3"], control = no_steps)
    expect_equal(result$loglik, fit$loglik, tolerance = 1e-10)
  }
  choices <- as.formula(paste("choice ~", terms, "| 0"))
  check(fit_logit, choices, "case", "alt", "id", mixed = fit_mixed_logit)
  check(fit_nested_logit, choices, "case", "alt", "id", nests = list(pair = c("a", "b"), "c"))
  check(fit_ordered, as.formula(paste("y ~", terms)), person = "id")
})

test_that("the sampler's likelihood is the one that maximum likelihood has", {
  check <- function(fit_function, ..., tolerance = 1e-10) {
    result <- with_density(function(at, size) at(rep(0.1, size)), fit_function, ...)
    names <- open_call(fit_function, ...)$model$parameters$name
    fit <- fit_function(..., start = setNames(result$parameters, names), control = no_steps)
    expect_equal(result$loglik, fit$loglik, tolerance = tolerance)
  }
  trips$rank <- ave(trips$time, trips$case, FUN = function(time) rank(time, ties.method = "first"))
  trips$often <- 1 + trips$case %% 3
  check(fit_logit, choice ~ cost + offset(time / 50) | income, trips, "case", "mode", scale = ~trip)
  check(
    fit_logit, ranked(ifelse(rank <= often, rank, NA)) ~ cost, trips, "case", weights = "often",
    weight_type = "frequency"
  )
  check(
    fit_nested_logit, choice ~ cost, trips, "case", "mode",
    nests = list(public = c("bus", "rail"), "car", "bike")
  )
  check(
    fit_probit, ranked(ifelse(rank <= often, rank, NA)) ~ cost, trips, "case", "mode",
    tolerance = 0.02
  )
  check(fit_ordered, comfort ~ delay + offset(fare / 9), rated, scale = ~crowded)
})

test_that("each prior of one parameter has its stated density", {
  densities <- list(
    list(prior_gamma(3, 2), function(x) dgamma(x, 3, 2)),
    list(prior_beta(2, 3), function(x) dbeta(x, 2, 3)),
    list(prior_sims(3), function(x) dweibull(x, 3)), list(prior_uniform(0.2, 4), function(x) 1),
    list(prior_normal(1, 2), function(x) dnorm(x, 1, 2)),
    list(
      prior_semi_flat(0.5, 0.2),
      function(x) ifelse(x < 0, exp(2.5 * x), pmin(exp((1 - x) / 0.6), 1))
    ),
    list(prior_generalised_logistic(2, 1, 0.5), function(x) plogis(x, 1, 0.5) * dlogis(x, 1, 0.5))
  )
  for (case in densities) {
    with_density(
      fit_function = fit_nested_logit, choice ~ cost | 0, trips, "case", "mode",
      fixed = c(cost = -0.3),
      nests = list(public = c("bus", "rail"), "car", "bike"), prior = list(lambda = case[[1]]),
      action = function(at, size) {
        lambda <- function(move) at(move)$parameters[2]
        ratio <- vapply(c(-2, -0.3, 0.4, 1.5), function(move) {
          exp(at(move)$prior) / case[[2]](lambda(move)) /
            (lambda(move + 1e-5) - lambda(move - 1e-5))
        }, 1)
        expect_equal(ratio / ratio[1], rep(1, 4), tolerance = 1e-6)
      }
    )
  }
})

test_that("truncated normal draws stay right far in the tails", {
  grid <- expand.grid(
    bound = c(-1e4, -200, -38, -29.9, -8, 0, 9, 1e10), unit = c(1e-15, 0.01, 0.5, 0.999)
  )
  for (engine in core_engines()) {
    draws <- core_draw_below(grid$bound, grid$unit, engine)
    expect_within(
      pnorm(draws, log.p = TRUE) - pnorm(grid$bound, log.p = TRUE), log(grid$unit), 1e-6
    )
  }
})
