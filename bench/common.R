# What the benchmarks share. Each returns rows of `result()`.

bench_threads <- 2
last_release <- "f7a2f46"

#' Install a commit into a new library, and give its path
#' @param commit String.
install_commit <- function(commit) {
  folders <- c(source = tempfile("source"), library = tempfile("library"))
  for (folder in folders) dir.create(folder)
  archive <- tempfile(fileext = ".tar")
  stopifnot(system2("git", c("archive", "-o", archive, commit)) == 0)
  utils::untar(archive, exdir = folders[["source"]])
  r_command("INSTALL", "-l", folders[["library"]], folders[["source"]])
  folders[["library"]]
}

#' A library that has the last release: the one that `OPTANT_RELEASE_LIBRARY` names, or a new one
release_library <- function() {
  if (!nzchar(Sys.getenv("OPTANT_RELEASE_LIBRARY"))) {
    Sys.setenv(OPTANT_RELEASE_LIBRARY = install_commit(last_release))
  }
  path <- Sys.getenv("OPTANT_RELEASE_LIBRARY")
  # R would pass over a library without it, and compare this version with itself.
  stopifnot(dir.exists(file.path(path, "optant")))
  path
}

#' A new R process, with optant attached and silent
#' @param libraries Character vector: where it looks for packages.
open_session <- function(libraries) {
  session <- callr::r_session$new(
    callr::r_session_options(libpath = libraries), wait_timeout = 60000
  )
  session$run(function(threads) {
    options(optant.progress = Inf, optant.threads = threads)
    attachNamespace("optant")
    NULL
  }, list(bench_threads))
  session
}

#' Give a process some global variables
#' @param session A `callr::r_session`.
#' @param ... The variables, by name.
put_in <- function(session, ...) {
  invisible(session$run(function(values) is.null(list2env(values, globalenv())), list(list(...))))
}

#' The median seconds of some runs, after one that warms up; the attribute `value` is the last
#' result
#' @param run Function of no arguments.
#' @param times Number of runs.
time_runs <- function(run, times = 5) {
  value <- run()
  seconds <- vapply(seq_len(times), function(index) system.time(run())[["elapsed"]], 1)
  structure(stats::median(seconds), value = value)
}

#' Seconds, and megabytes of the data and at the peak, for a fit in a process of its own
#'
#' They are followed by the numbers in the fit's element `also`, if it has one.
#' @param data Data frame.
#' @param run Function of the data, the threads and `...`, which gives a fit that must converge.
#' @param ... Further arguments for it.
measure_apart <- function(data, run, ...) {
  environment(run) <- globalenv()
  callr::r(function(data, run, ...) {
    loadNamespace("optant")
    seconds <- system.time(fit <- run(data, ...))[["elapsed"]]
    stopifnot(fit$converged)
    # Only Linux tells a process its peak.
    status <- if (file.exists("/proc/self/status")) readLines("/proc/self/status")
    peak <- as.numeric(gsub("[^0-9]", "", grep("^VmHWM", status, value = TRUE)))[1] * 1024
    c(seconds = seconds, data = as.numeric(utils::object.size(data)) / 1e6, peak = peak / 1e6,
      fit[["also"]])
  }, list(data, run, bench_threads, ...))
}

#' Run code without what it prints
#' @param code Expression to evaluate.
quietly <- function(code) {
  utils::capture.output(value <- suppressMessages(code))
  value
}

#' A row of the table of results
#' @param work,ours,theirs,outcome,target Strings.
result <- function(work, ours, theirs, outcome, target) {
  data.frame(
    work, optant = ours, `compared with` = theirs, result = outcome, target, check.names = FALSE
  )
}

#' A row that compares optant's time and log-likelihood with a peer's
#' @param work,peer,target Strings.
#' @param ours,theirs Results of `time_runs()` whose values are log-likelihoods.
#' @param form String: the format of those values.
versus <- function(work, ours, peer, theirs, target, form = "LL %.1f") {
  show <- function(time) sprintf(paste0("%.3g s (", form, ")"), time, attr(time, "value"))
  name <- paste(peer, utils::packageDescription(peer)$Version)
  result(
    work, show(ours), paste0(name, ": ", show(theirs)),
    sprintf("%.1f times as fast", theirs / ours), target
  )
}

#' Choices from a logit with constants and normal attributes x1, x2, ...
#' @param situations,alternatives,variables Whole numbers.
#' @param each Whole number of situations a person.
#' @param spread Number: the standard deviation of the coefficients over people.
simulate_choices <- function(situations, alternatives, variables, each = 1, spread = 0) {
  set.seed(1)
  rows <- situations * alternatives
  data <- data.frame(
    situation = rep(seq_len(situations), each = alternatives), alternative = seq_len(alternatives)
  )
  data$id <- (data$situation - 1L) %/% as.integer(each) + 1L
  utility <- seq(0, 0.5, length.out = alternatives) - log(-log(stats::runif(rows)))
  means <- seq(-0.8, 0.8, length.out = variables)
  for (index in seq_len(variables)) {
    values <- stats::rnorm(rows)
    utility <- utility + stats::rnorm(max(data$id), means[index], spread)[data$id] * values
    data[[paste0("x", index)]] <- values
  }
  best <- max.col(matrix(utility, situations, byrow = TRUE), "first")
  data$choice <- as.integer(data$alternative == best[data$situation])
  data
}

#' 100,000 choices among ten alternatives in three nests, with the attributes x1 to x10
simulate_nested <- function() {
  data <- simulate_choices(1e5, 10, 10)
  terms <- paste0("x", 1:10)
  data$nest <- c(1, 1, 1, 2, 2, 2, 3, 3, 3, 3)[data$alternative]
  lambda <- c(0.5, 0.7, 0.8)[data$nest]
  within <- exp(drop(as.matrix(data[terms]) %*% seq(-0.8, 0.8, length.out = 10)) / lambda)
  group <- 3 * (data$situation - 1) + data$nest
  odds <- within * rowsum(within, group)[group]^(lambda - 1)
  best <- max.col(matrix(odds / stats::rexp(nrow(data)), ncol = 10, byrow = TRUE), "first")
  data$choice <- as.integer(data$alternative == best[data$situation])
  data
}

#' 5,000 choices among ten alternatives, where neighbours have correlated normal errors
simulate_probit <- function() {
  data <- simulate_choices(5000, 10, 4)
  errors <- t(chol(0.6^abs(outer(1:10, 1:10, `-`)))) %*% matrix(stats::rnorm(nrow(data)), 10)
  utility <- errors + drop(as.matrix(data[paste0("x", 1:4)]) %*% c(0.6, -0.4, 0.3, -0.2))
  data$choice <- data$alternative == max.col(t(utility), "first")[data$situation]
  data
}
