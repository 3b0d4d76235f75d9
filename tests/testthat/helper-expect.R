expect_same_fit <- function(fit, clean, tolerance = 1e-7, names = TRUE) {
  expect_true(fit$converged || fit$method == "bayes")
  expect_equal(coef(fit), coef(clean), tolerance = tolerance, ignore_attr = !names)
  expect_covariance(vcov(fit), vcov(clean), min(100 * tolerance, 0.1))
  expect_equal(fit$loglik, clean$loglik, tolerance = tolerance)
}

# Each model gives the estimates of the clean data.
expect_same_estimates <- function(data, ..., names = TRUE) {
  for (model in names(input_fitters)) {
    fit <- quietly(input_fitters[[model]](data, ...))
    expect_same_fit(fit, clean_inputs[[model]], names = names)
  }
}

# Each model refuses, with an error of this kind; `except` those that have another answer.
expect_refusal <- function(pattern, kind, ..., except = NULL) {
  for (fitter in input_fitters[setdiff(names(input_fitters), except)]) {
    expect_error(quietly(fitter(...)), pattern, class = paste0("optant_error_", kind))
  }
}

expect_recovers <- function(fit, truth, errors = 3.5) {
  expect_true(fit$converged)
  z <- (coef(fit)[names(truth)] - truth) / sqrt(diag(vcov(fit)))[names(truth)]
  expect_lt(max(abs(z)), errors)
}

# The delta method's errors for a function of a fit, by plain differences.
errors_by_differences <- function(fit, figure) {
  slopes <- central_difference(function(b) {
    figure(replace(fit, "coefficients", list(setNames(b, names(coef(fit))))))
  }, coef(fit), 1e-5)
  sqrt(diag(slopes %*% vcov(fit) %*% t(slopes)))
}

# The request, sample and model of a call, which is not estimated.
open_call <- function(fit_function, ...) {
  environment(fit_function) <- list2env(
    list(fit_request = identity), parent = asNamespace("optant")
  )
  request <- fit_function(...)
  reading <- read_fitted(request)
  list(
    request = request, sample = reading$sample,
    model = build_model(reading, request)
  )
}

# The analytic gradient, scores and Hessian match finite differences at a random point.
expect_derivatives <- function(fit_function, ..., hessian = TRUE, tolerance = 1e-6, step = 1e-4) {
  skip_if_not_installed("numDeriv")
  opened <- open_call(fit_function, ...)
  model <- opened$model
  problem <- open_problem(opened$sample, model, opened$request)
  on.exit(close_problem(problem))
  setup <- prepare_search(problem, model, opened$request$estimator)
  point <- setup$first + withr::with_seed(1, runif(length(setup$first), 0.02, 0.2))
  with_objective(problem, model, setup$coordinates, centre = setup$first, function(objective) {
    difference <- function(what) {
      numDeriv::jacobian(
        function(at) objective$evaluate(at)[[what]], point, method.args = list(r = 2, d = step)
      )
    }
    quick <- objective$evaluate(point, scores = TRUE)
    full <- objective$evaluate(point, hessian = TRUE)
    expect_equal(quick$gradient, drop(difference("loglik")), tolerance = tolerance)
    expect_equal(full[c("loglik", "gradient", "outer")], quick[c("loglik", "gradient", "outer")])
    expect_equal(colSums(problem$unit_weight * quick$scores), quick$gradient)
    expect_equal(crossprod(sqrt(problem$unit_weight) * quick$scores), quick$outer)
    if (hessian) expect_equal(full$hessian, difference("gradient"), tolerance = tolerance)
  })
}

# Replaces some of the package's objects until the caller ends.
local_internals <- function(..., env = parent.frame()) {
  put <- function(values) Map(utils::assignInNamespace, names(values), values, "optant")
  before <- mget(names(list(...)), asNamespace("optant"))
  withr::defer(put(before), env)
  put(list(...))
}
