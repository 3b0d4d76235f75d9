# Workers
#
# A panel mixed logit of 100,000 people x 10 situations x 4 alternatives, with six normal
# coefficients and 500 draws. The workers are processes on this machine, with one thread each, and
# their time includes sending them the data. The two fits take turns three times, and the result is
# the median ratio. The bytes are those of one value and gradient.

#' The fit, with the bytes of an evaluation's message and reply
#' @param data Data frame.
#' @param threads Whole number; not used, since each process has one.
#' @param count Whole number of workers, or 0.
fit_large_panel <- function(data, threads, count) {
  options(socketOptions = "no-delay", optant.progress = Inf)
  no_delay <- c("-e", shQuote("options(socketOptions = 'no-delay')"))
  workers <- if (count > 0) parallel::makeCluster(count, rscript_args = no_delay)
  on.exit(if (count > 0) parallel::stopCluster(workers))
  sizes <- new.env()
  note <- function(messages, handle, replies) {
    own <- messages[[1]]$arguments
    if (!identical(own[2], list("evaluate_own")) || any(unlist(own[[3]][3:4]))) {
      return()
    }
    sizes$bytes <- lengths(lapply(list(list(handle, messages[[1]]), replies[[1]]), serialize, NULL))
  }
  suppressMessages(trace(
    "exchange", exit = bquote(.(note)(messages, handle, replies)), print = FALSE,
    where = asNamespace("optant")
  ))
  terms <- paste0("x", 1:6)
  fit <- optant::fit_mixed_logit(
    stats::reformulate(terms, "choice"), data, "situation", "alternative", "id",
    random = stats::setNames(rep("normal", 6), terms), draws = 500, threads = 1, workers = workers
  )
  list(converged = fit$converged, also = c(fit$coefficients, bytes = sizes$bytes))
}

#' Rows of `result()`
bench_workers <- function() {
  data <- simulate_choices(1e6, 4, 6, each = 10, spread = 0.7)
  pairs <- replicate(3, simplify = FALSE, {
    lapply(c(alone = 0, shared = 2), function(n) measure_apart(data, fit_large_panel, count = n))
  })
  ratios <- vapply(pairs, function(pair) pair$alone[["seconds"]] / pair$shared[["seconds"]], 1)
  alone <- pairs[[order(ratios)[2]]]$alone
  shared <- pairs[[order(ratios)[2]]]$shared
  terms <- grep("^(sd[.])?x", names(alone), value = TRUE)
  bytes <- shared[c("bytes1", "bytes2")]
  rbind(
    result(
      "Peak memory in one process", sprintf("%.0f MB", alone[["peak"]]),
      sprintf("data frame: %.0f MB", alone[["data"]]), "", "under 2,000 MB"
    ),
    result(
      "Two workers", sprintf("%.3g s", shared[["seconds"]]),
      sprintf("one thread: %.3g s", alone[["seconds"]]),
      sprintf("%.2f times as fast (%.2f to %.2f)", stats::median(ratios), min(ratios), max(ratios)),
      "1.6"
    ),
    result(
      "Their estimates", "", "one process",
      sprintf("differ by at most %.1e", max(abs(alone[terms] - shared[terms]))), "1e-8"
    ),
    result(
      "Bytes for each evaluation and worker",
      sprintf("%.0f sent, %.0f returned", bytes[1], bytes[2]),
      "", sprintf(
        "100 workers: %.0f kB, or %.1f ms at 1 Gbit/s", sum(bytes) / 10, 800 * sum(bytes) / 1e6
      ), ""
    )
  )
}
