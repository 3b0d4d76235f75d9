rich_fit <- function(...) {
  mixed(random = c(cost = "-lognormal", time = "normal"), correlated = TRUE, draws = 601, ...)
}
results_of <- function(fit) list(coef(fit), vcov(fit), fit$loglik)

test_that("the number of threads changes no digit", {
  expect_identical(results_of(rich_fit(threads = 1)), results_of(rich_fit(threads = 2)))
  expect_identical(results_of(logit(commute, threads = 1)), results_of(logit(commute, threads = 2)))
  expect_identical(predict(clean_fits$mixed, threads = 1), predict(clean_fits$mixed, threads = 2))
})

test_that("draws made anew equal those that are kept", {
  expect_identical(
    withr::with_options(list(optant.cache = 0), results_of(rich_fit())), results_of(rich_fit())
  )
})

test_that("instruction sets agree", {
  run <- function() c(rich_fit()$loglik, logit(commute)$loglik)
  for (engine in core_engines()) {
    expect_within(withr::with_options(list(optant.simd = engine), run()), run(), 1e-8)
  }
  withr::local_options(optant.simd = "mmx")
  expect_error(logit(), "\"baseline\"", class = "optant_error_argument")
})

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

test_that("a fit in a forked process finishes, with the same result", {
  skip_on_os("windows")
  fit <- rich_fit(threads = 2)
  forked <- parallel::mclapply(1:2, function(index) coef(rich_fit(threads = 2)), mc.cores = 2)
  expect_identical(forked, list(coef(fit), coef(fit)))
})

test_that("R CMD check gets at most two threads", {
  withr::local_envvar("_R_CHECK_LIMIT_CORES_" = "TRUE")
  many <- list2env(
    list(defaultNumThreads = function() 64, system_numbers = function(path) numeric())
  )
  count <- usable_cores
  environment(count) <- many
  expect_equal(count(), 2)
  withr::local_options(optant.threads = 1)
  expect_equal(choose_machine()$threads, 1)
})

test_that("an interrupt stops a fit, and leaves R usable", {
  skip_on_cran()
  skip_if_not_installed("callr")
  session <- callr::r_session$new()
  on.exit(session$close())
  session$run(function() loadNamespace("optant") |> is.null())
  run <- function(draws) {
    tryCatch(
      optant::fit_mixed_logit(
        choice ~ time, optant::commute, "trip", "mode", "id",
        random = c(time = "normal"), draws = draws, control = list(algorithm = "steepest")
      )$converged,
      interrupt = function(condition) "interrupted"
    )
  }
  session$call(run, list(1e6))
  Sys.sleep(1.5)
  session$interrupt()
  expect_equal(session$poll_process(60000), "ready")
  expect_equal(session$read()$result, "interrupted")
  expect_true(session$run(run, list(8)))
})

test_that("a long fit shows its progress, but not in a report", {
  withr::local_options(optant.progress = 0, cli.dynamic = FALSE, cli.default_handler = NULL)
  expect_match(capture_messages(logit())[1], "Fitting: step 1, log-likelihood")
  withr::local_options(knitr.in.progress = TRUE)
  expect_silent(logit())
})
