# Every instruction set that the processor has gives the same numbers. The models are those of the
# recorded values, so a new one joins by itself.

test_that("the vector functions are right to a few ulps", {
  withr::local_seed(1)
  ulps <- function(value, exact) max(abs(value - exact) / 2^(floor(log2(abs(exact))) - 52))
  x <- c(runif(2e4, -708, 709), rnorm(2e4), -708, 0, 709)
  positive <- c(exp(runif(2e4, -700, 700)), runif(2e4, 0.5, 2), 1 + 2^-52)
  z <- c(runif(2e4, -37, 8), rnorm(2e4))
  p <- c(runif(2e4), 10^runif(2e4, -300, 0), 1 - 2^-53)
  for (engine in core_engines()) {
    expect_lte(ulps(core_math(0, x, engine), exp(x)), 2)
    expect_lte(ulps(core_math(1, positive, engine), log(positive)), 2)
    expect_lte(ulps(core_math(2, p, engine), qnorm(p)), 8)
    expect_lte(ulps(core_math(3, z, engine), pnorm(z)), 8)
  }
})

skip_on_cran()
for (package in c("posterior", "sandwich")) skip_if_not_installed(package)
for (path in dir(test_path("recorded"), full.names = TRUE)) sys.source(path, environment())
record <- readRDS(test_path("fixtures", "recorded.rds"))$optimised
seen <- new.env()

# Each engine's `measure()`, a list of numeric vectors, is that of the first.
expect_engines_agree <- function(measure, tolerance) {
  values <- lapply(setNames(nm = core_engines()), function(engine) {
    seen$engines <- union(seen$engines, engine)
    withr::with_options(list(optant.simd = engine), hushed(measure()))
  })
  expect_true(all(is.finite(values[[1]][[1]])))
  for (engine in names(values)[-1]) {
    gaps <- Map(function(actual, first, quantity) {
      size <- max(0, abs(first[is.finite(first)]))
      number_gaps(c(actual), c(first), tolerance[[quantity]] * size, paste(engine, quantity))
    }, values[[engine]], values[[1]], names(values[[1]]))
    expect_no_gaps(unlist(gaps))
  }
}

# These arguments make work only for R, or for the code of market shares.
in_r <- c("endogenous", "method", "population", "sampling", "weight_type", "transitions")
calls <- Filter(function(call) has_point(call) && !any(names(call) %in% in_r), optimised_calls)
for (name in names(calls)) {
  test_that(paste("instruction sets agree in the likelihood and in forecasts:", name), {
    call <- calls[[name]]
    call$control <- modifyList(as.list(eval(call$control)), list(max_iterations = 0, starts = NULL))
    start <- record[[name]]$estimates[names(record[[name]]$point)]
    if_offered <- function(code) tryCatch(code, optant_error = function(error) numeric())
    measure <- function() {
      fit <- fit_call(call, start = start)
      kinds <- c(core_kernel_name(kernel_of(fit$model)), fit$model$mixing$kind)
      seen$kinds <- union(seen$kinds, kinds)
      values <- list(loglik = fit$loglik, errors = errors_of(fit), probability = predict(fit))
      # The slower verbs are asked of the first model with each kernel and mixing.
      seen[[toString(kinds)]] <- seen[[toString(kinds)]] %||% name
      if (seen[[toString(kinds)]] != name) {
        return(values)
      }
      price <- intersect(c("cost", "delay", "time", "income"), all.vars(formula(fit)))[1]
      c(values, list(
        logsum = if_offered(predict(fit, type = "logsum")),
        effects = if_offered(as.matrix(elasticities(fit, price)[c("estimate", "std.error")])),
        tastes = if_offered(individual_coef(fit)$mean)
      ))
    }
    # Hessians and effects may come from differences, which magnify rounding.
    expect_engines_agree(measure, c(
      loglik = 1e-10, probability = 1e-9, logsum = 1e-9, tastes = 1e-9, errors = 1e-4,
      effects = 2e-3
    ))
  })
}

# A chain magnifies rounding too, so these are short.
for (name in names(sampled_calls)) {
  test_that(paste("instruction sets agree in a chain's first draws:", name), {
    call <- sampled_calls[[name]]
    call$control[c("warmup", "iterations")] <- list(2, 4)
    expect_engines_agree(function() list(draws = fit_call(call)$replicates), c(draws = 1e-6))
  })
}

test_that("those models have every kernel and mixing, and ran on every instruction set", {
  expect_identical(setdiff(c(names(core_kernels()), names(mixing_kinds)), seen$kinds), character())
  expect_identical(seen$engines, core_engines())
  # .ci/run reports them.
  log <- Sys.getenv("OPTANT_TEST_ENGINES_LOG")
  if (nzchar(log)) writeLines(seen$engines, log)
})
