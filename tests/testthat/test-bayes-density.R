skip_if_not_installed("posterior")

# A function of a move from the centre, by coordinate and then by dimension of people's normals.
with_density <- function(action, fit_function, ...) {
  opened <- open_call(fit_function, ..., method = "bayes")
  problem <- open_problem(opened$sample, opened$model, opened$request)
  on.exit(close_problem(problem))
  posterior <- quietly(prepare_posterior(problem, opened$model, opened$request$estimator))
  input <- posterior_for_core(posterior, opened$model, opened$sample)
  size <- sum(is_free(opened$model$parameters)) + length(random_columns(opened$model$columns)) +
    isTRUE(kernel_of(opened$model)$structure$is_full)
  action(function(move, engine = problem$machine$engine) {
    core_log_posterior(problem$design, input, engine, list(move = move))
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
