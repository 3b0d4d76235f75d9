with_call_objective <- function(action, ...) {
  opened <- open_call(...)
  problem <- open_problem(opened$sample, opened$model, opened$request)
  on.exit(close_problem(problem))
  setup <- prepare_search(problem, opened$model, opened$request$estimator)
  with_objective(problem, opened$model, setup$coordinates, function(objective) {
    action(objective, setup)
  })
}
both <- c(cost = "normal", time = "normal")
start <- c(cost = -0.1, time = -0.03, sd.cost = 0.3, sd.time = 0.04, "cor.cost:time" = 0.3)

test_that("a step gives the weighted mean and covariance of the book's recipe", {
  stepped <- with_call_objective(
    fit_function = fit_mixed_logit, choice ~ cost + time | 0, trips, "trip", "mode", "id",
    random = both, correlated = TRUE, start = start, draws = 8192,
    action = function(objective, setup) {
      step <- objective$em_step(objective$evaluate(setup$first))
      point_to_reported(setup$coordinates, setup$first + step)
    }
  )
  root <- chol(tcrossprod(start[3:4]) * matrix(c(1, 0.3, 0.3, 1), 2))
  tastes <- sweep(make_draws(4096, 2, distribution = "normal") %*% root, 2, start[1:2], `+`)
  strength <- exp(cbind(trips$cost, trips$time) %*% t(tastes))
  weight <- proportions(
    exp(rowsum(log(strength[trips$choice, ] / rowsum(strength, trips$case)), rep(1:60, each = 8))),
    1
  )
  moments <- cov.wt(tastes, colMeans(weight), cor = TRUE, method = "ML")
  expect_equal(
    stepped, c(moments$center, sqrt(diag(moments$cov)), moments$cor[2]), tolerance = 0.01,
    ignore_attr = TRUE
  )
})

test_that("no step lowers the likelihood, and the leaps save most of them", {
  check <- function(objective, setup) {
    first <- objective$evaluate(setup$first, objective$hessian_cost == "low")
    trace <- new.env()
    objective$report <- function(loglik, ...) trace$loglik <- c(trace$loglik, loglik)
    found <- climb_by_em(objective, first, 1e-4, 200)
    expect_lt(found$statistic, 1e-4)
    expect_false(is.unsorted(c(first$loglik, trace$loglik)))
    plain <- Reduce(function(here, step) {
      objective$evaluate(
        within_bounds(here$point + objective$em_step(here), objective),
        objective$hessian_cost == "low"
      )
    }, seq_len(4 * found$iterations), first)
    expect_lt(plain$loglik, found$top$loglik)
  }
  with_call_objective(
    check, fit_mixed_logit, choice ~ cost + time, commute[commute$trip <= 3, ], "trip", "mode",
    "id",
    random = both, start = start[1:4], draws = 64
  )
  with_call_objective(
    check, fit_latent_class, choice ~ cost + time | 0, commute, "trip", "mode", classes = 2,
    person = "id",
    start = c("cost:class1" = -0.2, "cost:class2" = -0.1)
  )
})

test_that("EM reaches the peak with transforms, shifts and fixed coefficients", {
  tastes <- c(cost = "-lognormal", time = "normal", "(Intercept):car" = "uniform")
  fit <- function(method) {
    mixed(
      commute, choice ~ cost + time, random = tastes, correlated = c("cost", "time"),
      mean_shift = list(time = ~income), draws = 128, method = method
    )
  }
  expect_same_fit(fit("em"), fit("ml"), 1e-5)
})

test_that("EM and maximum likelihood agree on the correlated Electricity model", {
  skip_on_cran()
  fit <- fit_mixed_logit(
    suppliers, electricity(), "situation", "alternative", "id", correlated = TRUE, seed = 2,
    random = setNames(rep("normal", 6), all.vars(suppliers)[-1])
  )
  by_em <- update(fit, method = "em", seed = 3)
  expect_true(by_em$converged)
  expect_within(by_em$loglik, fit$loglik, 0.5)
  expect_within(coef(by_em), coef(fit), 0.1 * sqrt(diag(vcov(fit))))
})
