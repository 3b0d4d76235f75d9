# A kernel of which R knows only the table of its parameters, whose kind is new too. In the core it
# is a heteroskedastic logit in which the car alone has a scale.
known_for_core <- model_for_core
unknown_for_core <- function(model) {
  if (kernel_of(model)$kind == "unknown") {
    scales <- core_settings(match(rows_of(model)$alternatives, "car"))
    model <- with_kernel(model, kind = "heteroskedastic", core = list(scales = scales))
  }
  known_for_core(model)
}

fit_unknown <- function(fit_function, ..., upper = Inf) {
  local_internals(model_for_core = unknown_for_core)
  request <- open_call(fit_function, choice ~ cost + time, trips, "trip", "mode", "id", ...)$request
  shape <- parameter_table("shape", "shape", start = 1, lower = 0.2, upper = upper)
  request$parts[[1]]$kernel <- describe_kernel("unknown", list(parameters = shape))
  fit_request(request)
}

fit_known <- function(...) {
  others <- setdiff(unique(as.character(trips$mode)), c("bus", "car"))
  fixed <- setNames(rep(1, length(others)), paste0("scale.", others))
  fit <- hetero(formula = choice ~ cost + time, reference = "bus", fixed = fixed, ...)
  varies <- !names(coef(fit)) %in% names(fixed)
  list(loglik = fit$loglik, estimate = coef(fit)[varies], error = sqrt(diag(vcov(fit)))[varies])
}

test_that("a kernel without methods is estimated by maximum likelihood and by EM", {
  fit <- fit_unknown(fit_logit, reference = "bus")
  known <- fit_known()
  expect_identical(sum(fit$peaks$starts), 8L)
  expect_within(unname(coef(fit)), unname(known$estimate), 1e-3 * known$error)
  expect_ratio(unname(sqrt(diag(vcov(fit)))), unname(known$error), 1e-3)

  fit <- fit_unknown(
    fit_mixed_logit, reference = "bus", random = c(time = "normal"), draws = 8, method = "em"
  )
  known <- fit_known(random = c(time = "normal"), draws = 8)
  expect_within(unname(coef(fit)), unname(known$estimate), 1e-3 * known$error)
})

test_that("a kernel without methods has its parameter in each class", {
  fit <- fit_unknown(
    fit_latent_class, reference = "bus", classes = 2, shared = c("(Intercept)", "cost"),
    control = list(starts = 1), upper = 3
  )
  expect_true(all(c("shape:class1", "shape:class2") %in% names(coef(fit))))
  expect_true(fit$converged)
  expect_gt(fit$loglik, fit_known()$loglik)
})

test_that("classes of a kernel without a Hessian reach the same peak by EM", {
  in_classes <- function() latent(classes = 2, shared = "(Intercept)", control = one_start)
  exact <- in_classes()
  local_internals(has_exact_hessian = function(model) FALSE)
  differenced <- in_classes()
  error <- sqrt(diag(vcov(exact)))
  expect_within(coef(differenced), coef(exact), 1e-3 * error)
  expect_ratio(sqrt(diag(vcov(differenced))), error, 1e-3)
})

test_that("a kernel without methods has a prior within its bounds", {
  skip_if_not_installed("posterior")
  for (upper in c(Inf, 0.6)) {
    fit <- unmixed(fit_unknown(
      fit_logit, method = "bayes", control = list(chains = 1, warmup = 30, iterations = 30),
      seed = 1, upper = upper
    ))
    priors <- fit$posterior$priors
    expect_identical(
      priors$prior[priors$term == "shape"],
      if (upper == Inf) "normal(mean = 1, sd = 2)" else "uniform(lower = 0.2, upper = 0.6)"
    )
    shape <- fit$replicates[, "shape"]
    expect_true(all(shape > 0.2 & shape < upper) && sd(shape) > 0)
  }
})
