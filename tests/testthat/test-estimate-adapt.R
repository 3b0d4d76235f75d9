centred <- list(adaptive = TRUE, max_iterations = 0)

test_that("centred draws give the exact integral, for every shape of distribution", {
  withr::local_seed(1)
  data <- simulate_design(6, 60)
  data <- choose_best(data, c(0.3, 0.6, 1, 1.4, 1.8, 2.2)[data$id] * data$x1)
  quantiles <- list(
    normal = function(z) 1 + 0.4 * z, lognormal = function(z) exp(1 + 0.4 * z),
    censored = function(z) pmax(1 + 0.4 * z, 0), uniform = function(z) 1 + 0.4 * (2 * pnorm(z) - 1),
    triangular = function(z) 1 + 0.4 * sign(z) * (1 - sqrt(2 * pnorm(-abs(z))))
  )
  z <- seq(-8, 8, 0.02)
  for (law in names(quantiles)) {
    by_node <- sapply(quantiles[[law]](z), function(taste) {
      rowsum(log(softmax_by(taste * data$x1, data$case))[data$choice], data$id[data$choice])
    })
    start <- setNames(
      c(1, 0.4), c("x1", if (law %in% c("uniform", "triangular")) "spread.x1" else "sd.x1")
    )
    fit <- fit_mixed_logit(
      choice ~ x1, data, "case", person = "id", random = c(x1 = law), start = start, draws = 256,
      control = centred
    )
    expect_within(fit$loglik, sum(log(exp(by_node) %*% (0.02 * dnorm(z)))), 0.03)
  }
})

test_that("centred draws have exact derivatives, and need no cache", {
  expect_derivatives(
    fit_mixed_logit, choice ~ cost + time, trips, "trip", "mode", "id",
    random = c(cost = "-lognormal", time = "triangular"), draws = 19,
    control = list(adaptive = TRUE)
  )
  fit <- mixed(draws = "auto")
  expect_identical(
    coef(withr::with_options(list(optant.cache = 0), mixed(draws = "auto", threads = 1))), coef(fit)
  )
  expect_equal(mixed(draws = "auto", start = coef(fit), control = no_steps)$loglik, fit$loglik)
  expect_error(
    logit(control = list(adaptive = TRUE)), "tastes that are drawn",
    class = "optant_error_unsupported"
  )
})

test_that("the default call on Electricity is near the exact estimates, whatever the seed", {
  skip_on_cran()
  data <- electricity()
  for (law in names(electricity_laws)) {
    exact <- exact_electricity[[law]]
    for (seed in 1:5) {
      fit <- fit_mixed_logit(
        suppliers, data, "situation", "alternative", "id", random = electricity_laws[[law]],
        seed = seed
      )
      expect_within(
        c(coef(fit), fit$loglik), exact[, "estimate"], c(0.2 * exact[1:12, "error"], 0.5)
      )
    }
  }
})

test_that("centring is safe with one choice a person, and with 20 correlated coefficients", {
  skip_on_cran()
  withr::local_seed(1)
  for (case in list(c(each = 1, size = 3), c(each = 1, size = 20), c(each = 12, size = 20))) {
    terms <- paste0("x", seq_len(case[["size"]]))
    data <- simulate_design(40, case[["each"]], variables = length(terms))
    tastes <- 0.2 + 0.3 * matrix(rnorm(40 * length(terms)), 40) + 0.2 * rnorm(40)
    data <- choose_best(data, rowSums(tastes[data$id, ] * data[terms]))
    pairs <- combn(terms, 2, paste, collapse = ":")
    start <- setNames(
      rep(c(0.2, 0.36, 0.3), lengths(list(terms, terms, pairs))),
      c(terms, paste0("sd.", terms), paste0("cor.", pairs))
    )
    opened <- open_call(
      fit_mixed_logit, reformulate(c(terms, 0), "choice"), data, "case", person = "id",
      random = setNames(rep("normal", length(terms)), terms), correlated = TRUE
    )
    problem <- open_problem(opened$sample, opened$model, opened$request)
    loglik <- function(seed, count, adaptive) {
      model <- opened$model
      model$mixing$draws[c("count", "seed", "adaptive")] <- list(count, seed, adaptive)
      with_unit_loglik(problem, model, start, function(at) sum(at(start)))
    }
    exact <- loglik(0L, 65536L, FALSE)
    miss <- function(adaptive) sqrt(mean((sapply(1:10, loglik, 512L, adaptive) - exact)^2))
    expect_lt(miss(TRUE), miss(FALSE) * if (case[["each"]] == 1) 1.5 else 0.6)
    close_problem(problem)
  }
})

test_that("centred draws lower the error with every kernel", {
  long <- withr::with_seed(1, {
    design <- simulate_design(10, 40)
    choose_best(design, rnorm(10, 1)[design$id] * design$x1 + rnorm(10)[design$id] * design$x2)
  })
  long$grade <- ordered(findInterval(long$x1 * long$id / 2.5 + long$choice, c(-1, 1)))
  random <- c(x1 = "normal", x2 = "normal")
  start <- c(x1 = 1, x2 = 0, sd.x1 = 1, sd.x2 = 1)
  of_choices <- function(fitter, ...) {
    usual <- list(choice ~ x1 + x2 | 0, long, "case", "alt", "id", ...)
    function(...) do.call(fitter, c(usual, list(...)))
  }
  kernels <- list(
    of_choices(fit_nested_logit, nests = list(n = c("a", "b"), "c")), of_choices(fit_hetero_logit),
    function(...) fit_ordered(grade ~ x1 + x2, long, person = "id", ...)
  )
  for (fitter in kernels) {
    at <- function(seed, adaptive, draws = 64) {
      control <- list(max_iterations = 0, adaptive = adaptive)
      fitter(random = random, start = start, draws = draws, seed = seed, control = control)$loglik
    }
    miss <- function(adaptive) mean(abs(sapply(1:3, at, adaptive) - at(4, FALSE, 16384)))
    expect_lt(miss(TRUE), miss(FALSE) / 3)
  }
})
