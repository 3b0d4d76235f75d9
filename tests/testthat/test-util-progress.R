# A clock that moves only by `wait(seconds)`, or by `tick` at each look. The display is that of a
# log file, which gets a line every ten seconds.
local_clock <- function(tick = 0, delay = 2, frame = parent.frame()) {
  clock <- list2env(list(now = 0))
  wait <- function(seconds) clock$now <- clock$now + seconds
  local_internals(seconds_now = function() wait(tick), env = frame)
  withr::local_options(
    optant.progress = delay, cli.dynamic = FALSE, cli.default_handler = NULL, cli.width = 200,
    .local_envir = frame
  )
  wait
}

# The lines of the display, without the spinner.
shown <- function(code) {
  lines <- trimws(sub("^\\S+ ", "", cli::ansi_strip(capture_messages(code))))
  unique(grep(" left| so far", lines, value = TRUE))
}

test_that("a loop shows the time that it needs, and gives what lapply() does", {
  wait <- local_clock()
  items <- c(a = 1, b = 2, c = 3, d = 4)
  expect_identical(
    shown(values <- lapply_counting(items, function(item) item + 0 * wait(30), "fold", "Testing")),
    paste0("Testing, about ", c(90, 60, 30), " s left: fold ", 2:4, " of 4")
  )
  expect_identical(values, as.list(items))
})

test_that("quick work shows nothing, however much of it there is; nor does any in a report", {
  wait <- local_clock()
  work <- function(seconds) lapply_counting(1:3, function(item) wait(seconds), "item")
  expect_silent(for (time in 1:20) work(0.5))
  withr::with_options(list(optant.progress = Inf), expect_silent(work(100)))
  withr::with_options(list(optant.progress = 250), expect_silent(work(100)))
  withr::with_options(list(knitr.in.progress = TRUE), expect_silent(work(100)))
  expect_length(shown(work(100)), 2)
})

test_that("nested work has one display, which says when it knows only a stage's time", {
  wait <- local_clock()
  inner <- function(item) {
    lapply_counting(1:2, unit = "start", title = "Inner", function(start) {
      wait(20)
      expect_lte(cli::cli_progress_num(), 1)
    })
  }
  expect_identical(shown(lapply_counting(1:3, inner, "sample", "Outer"))[1:3], c(
    "Outer, about 20 s left in this stage: sample 1 of 3, start 2 of 2",
    "Outer, about 80 s left: sample 2 of 3",
    "Outer, about 60 s left: sample 2 of 3, start 2 of 2"
  ))
  expect_identical(
    shown(with_progress("Fitting", inner())), "Fitting, about 20 s left in this stage: start 2 of 2"
  )
})

test_that("the time left forgets what a checkpoint held, and is not shown once it has passed", {
  wait <- local_clock()
  lines <- shown(lapply_counting(1:100, function(item) wait(10 * (item > 90)), "item", "Work"))
  expect_identical(lines[length(lines) - 1], "Work, about 20 s left: item 99 of 100")
  lines <- shown(lapply_counting(c(1, 600), unit = "item", function(seconds) {
    wait(seconds)
    show_progress()
  }))
  expect_identical(lines, "Computing, 10 min so far: item 2 of 2")
})

test_that("a search's time left follows from how its statistic falls, if it does", {
  wait <- local_clock()
  search <- function(excess, after = 0) {
    report <- new_progress()$report
    shown(with_progress("Fitting", {
      for (step in seq_along(excess)) {
        wait(10)
        report(-10 * step, excess[step], step)
      }
      wait(after)
      show_progress()
    }))
  }
  # Before step 9 it would be 0.5, so eight steps are taken.
  times <- c(paste(c(10, 20), "s so far"), paste("about", c(50, 40), "s left in this stage"))
  expect_identical(search(5 * 10^(7:4), after = 31), c(
    paste0("Fitting, ", times, ": step ", 1:4, ", log-likelihood -", 1:4, "0.000"),
    "Fitting, 71 s so far: step 4, log-likelihood -40.000"
  ))
  expect_identical(grepl("so far", search(c(100, 300, 90, 250, 80))), rep(TRUE, 5))
  expect_identical(grepl("so far", search(rep(Inf, 4))), rep(TRUE, 4))
})

test_that("a long pass of the core shows its share", {
  wait <- local_clock()
  lines <- shown(with_progress("Predicting", {
    wait(1800)
    show_progress(0.25, 1800)
  }))
  expect_identical(lines, "Predicting, about 90 min left in this stage: 25% of the data")
  calls <- new.env()
  local_internals(show_progress = function(share, seconds) {
    calls$shares <- c(calls$shares, share)
    # The core's own clock must make the next call due.
    if (length(calls$shares) < 4) Sys.sleep(0.11)
  })
  withr::local_options(optant.progress = Inf)
  Sys.sleep(0.11)
  core_pass <- predict(clean_fits$mixed)
  expect_true(any(calls$shares > 0) && all(calls$shares < 1))
  # An error there, or a handler that leaves, unwinds the core.
  local_internals(show_progress = function(share, seconds) message("leave"))
  Sys.sleep(0.11)
  expect_identical(
    tryCatch(predict(clean_fits$mixed, threads = 2), message = conditionMessage), "leave\n"
  )
  expect_identical(suppressMessages(predict(clean_fits$mixed)), core_pass)
})

test_that("an error takes the display away", {
  wait <- local_clock()
  fail <- function(item) if (item == 3) stop("failed") else wait(10)
  expect_error(shown(lapply_counting(1:3, fail, "item")), "failed")
  expect_null(under_way$stages)
  expect_identical(cli::cli_progress_num(), 0L)
})

test_that("fits and verbs report, and their results are the same", {
  fit <- logit()
  local_clock(tick = 10)
  expect_shows <- function(code, text) {
    lines <- shown(code)
    expect_match(lines, text, all = FALSE)
  }
  expect_shows(watched <- logit(), "^Fitting, .*: step 1, log-likelihood")
  expect_identical(coef(watched), coef(fit))
  expect_shows(
    fit_latent_class(
      choice ~ cost | 0, trips, "trip", "mode", "id", classes = 1:2, control = list(starts = 2)
    ),
    "^Fitting, .*: 2 classes, start 2 of 2, step 1,"
  )
  expect_shows(bootstrap(fit, 3), "^Resampling, about .* left: sample 2 of 3")
  expect_shows(cross_validate(fit, 2), "^Cross-validating, .*: fold 2 of 2")
  expect_shows(simulate(fit, 3), "^Simulating, about .* left: simulation 2 of 3")
  halves <- transform(trips, half = id %% 2)
  expect_shows(elasticities(fit, "cost", halves, by = "half"), "^Forecasting, .*: segment 2 of 2")
  expect_shows(
    simulation_error(clean_fits$mixed, times = 3), "left in this stage: randomisation 2 of 3"
  )
  skip_if_not_installed("posterior")
  short <- list(warmup = 10, iterations = 10)
  expect_shows(
    sampled <- unmixed(logit(method = "bayes", control = short)), "^Fitting, .*% of the draws"
  )
  expect_shows(unmixed(continue_sampling(sampled, 5)), "^Sampling, .*% of the draws")
  expect_shows(posterior_check(sampled, replicates = 3), "^Checking, .*: statistic 2 of 3")
  expect_shows(shares(sampled), "left.*: point")
})
