# Probit
#
# The Mode data, against mlogit; and a large simulated sample.

#' Rows of `result()`
bench_probit <- function() {
  wide <- get(utils::data("Mode", package = "mlogit", envir = environment()))
  long <- optant::long_choices(wide, "choice")
  ours <- time_runs(function() {
    optant::fit_probit(
      choice ~ cost + time, long, "situation", "alternative",
      reference = "bus", draws = 100, threads = bench_threads
    )$loglik
  })
  indexed <- dfidx::dfidx(long, idx = c("situation", "alternative"))
  theirs <- time_runs(times = 1, function() {
    fit <- mlogit::mlogit(
      choice ~ cost + time, indexed, probit = TRUE, R = 100, reflevel = "bus", seed = 1
    )
    summary(fit)$logLik[[1]]
  })

  large <- measure_apart(simulate_probit(), function(data, threads) {
    optant::fit_probit(
      choice ~ x1 + x2 + x3 + x4, data, "situation", "alternative", draws = 500, threads = threads
    )
  })
  rbind(
    versus("Probit on Mode, 100 draws", ours, "mlogit", theirs, "50"),
    result(
      "Probit, 5,000 situations x 10 alternatives, full covariance, 500 draws",
      sprintf("%.3g s, %.0f MB", large[["seconds"]], large[["peak"]]), "", "converged", "converges"
    )
  )
}
