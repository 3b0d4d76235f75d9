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

test_that("RcppParallel's setting is the default number of threads, on workers too", {
  many <- new.env(parent = asNamespace("optant"))
  many$usable_cores <- function() 64
  for (name in c("choose_machine", "worker_machine")) {
    many[[name]] <- `environment<-`(get(name), many)
  }
  withr::local_options(optant.threads = NULL)
  withr::local_envvar(RCPP_PARALLEL_NUM_THREADS = NA)
  hosts <- list(hosts = rep(Sys.info()[["nodename"]], 2))
  expect_identical(many$choose_machine()$threads, 64L)
  expect_identical(many$worker_machine(hosts)$threads, 32L)
  expect_identical(many$worker_machine(c(hosts, most = 5))$threads, 5L)
  RcppParallel::setThreadOptions(3)
  expect_identical(many$choose_machine()$threads, 3L)
  expect_identical(many$worker_machine(hosts)$threads, 3L)
  expect_identical(many$choose_machine(7)$threads, 7L)
})

test_that("a forked process that loads optant itself uses one thread", {
  skip_on_cran()
  skip_on_os("windows")
  skip_if_not_installed("callr")
  threads <- callr::r(function() {
    ask <- function(...) asNamespace("optant")$choose_machine()$threads
    unlist(parallel::mclapply(1:2, ask, mc.cores = 2))
  })
  expect_identical(threads, c(1L, 1L))
})

# Another R process, which computes on two threads of one of RcppParallel's back ends.
local_session <- function(backend, frame = parent.frame()) {
  skip_on_cran()
  skip_if_not_installed("callr")
  session <- callr::r_session$new(
    callr::r_session_options(env = c(RCPP_PARALLEL_BACKEND = backend)), wait_timeout = 60000
  )
  withr::defer(session$close(), frame)
  session$run(function(simd) options(optant.threads = 2, optant.simd = simd), list(
    getOption("optant.simd")
  ))
  session
}

fit_commute <- function(...) {
  optant::fit_mixed_logit(
    choice ~ time, optant::commute, "trip", "mode", "id", random = c(time = "normal"), ...
  )$coefficients
}

# Interrupts `work(...)` soon after it enters the function `within` with `condition` true. Gives
# the functions that were running when R took the interrupt.
interrupt <- function(session, within, condition, work, ...) {
  marker <- withr::local_tempfile()
  environment(work) <- globalenv()
  session$call(function(work, arguments, within, tracer) {
    suppressMessages(trace(within, tracer[[1]], where = asNamespace("optant"), print = FALSE))
    withRestarts(stopped = identity, withCallingHandlers(
      do.call(work, arguments),
      interrupt = function(condition) {
        invokeRestart("stopped", vapply(sys.calls(), function(call) deparse(call[[1]])[1], ""))
      }
    ))
  }, list(work, list(...), within, list(bquote(if (.(condition)) file.create(.(marker))))))
  deadline <- Sys.time() + 120
  while (!file.exists(marker) && Sys.time() < deadline && session$poll_process(100) != "ready") next
  if (!file.exists(marker)) stop("The work did not reach ", within, "().")
  Sys.sleep(0.5)
  session$interrupt()
  if (session$poll_process(60000) != "ready") stop("The work went on after the interrupt.")
  session$read()$result
}

expect_usable <- function(session) {
  session$run(function() gc())
  expect_null(session$run(function() asNamespace("optant")$under_way$stages))
  expect_identical(session$run(fit_commute, list(draws = 8)), fit_commute(draws = 8))
}

for (backend in c("tbb", "tinythread")) {
  test_that(paste("an interrupt stops a long evaluation, and leaves R usable:", backend), {
    session <- local_session(backend)
    running <- interrupt(
      session, "new_core_likelihood", quote(identical(model$mixing$draws$count, 1000000L)),
      fit_commute, draws = 1e6, control = no_steps
    )
    expect_true("core_evaluate" %in% running)
    expect_usable(session)
  })

  test_that(paste("an interrupt stops a block that is under way on another thread:", backend), {
    session <- local_session(backend)
    # The first person's block soon ends. The second's would take minutes, and outlast the wait.
    running <- interrupt(session, "core_predict", TRUE, function() {
      fit <- optant::fit_mixed_logit(
        choice ~ time, optant::commute, "trip", "mode", "id", random = c(time = "normal"),
        draws = 8
      )
      fit$model$mixing$draws$count <- 1000000L
      trip <- rep(1:4e4, each = 4)
      mode <- unique(optant::commute$mode)
      stats::predict(fit, data.frame(trip, mode, id = pmin(trip, 2), time = seq_along(trip) %% 7))
    })
    expect_true("core_predict" %in% running)
    expect_usable(session)
  })

  test_that(paste("an interrupt stops the chains, and leaves R usable:", backend), {
    skip_if_not_installed("posterior")
    session <- local_session(backend)
    running <- interrupt(
      session, "core_advance", TRUE, fit_commute, method = "bayes", control = list(warmup = 1e6)
    )
    expect_true("run_chains" %in% running)
    expect_usable(session)
  })

  test_that(paste("an error in a worker thread reaches R, and leaves it usable:", backend), {
    skip_if_not_installed("posterior")
    session <- local_session(backend)
    # Each chain finds for itself, on its thread, that it cannot start.
    failure <- session$run(function() {
      tryCatch(error = identity, optant::fit_logit(
        choice ~ cost, optant::commute, "trip", "mode", "id", method = "bayes", start = c(cost = 3),
        prior = list(cost = optant::prior_uniform(-1, 0)), control = list(chains = 4)
      ))
    })
    expect_s3_class(failure, "optant_error_argument")
    expect_match(conditionMessage(failure), "posterior is 0 at the start")
    expect_usable(session)
  })
}
