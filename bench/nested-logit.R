# Nested logit
#
# A million rows, against choicer.

#' Rows of `result()`
bench_nested_logit <- function() {
  data <- simulate_choices(1e5, 10, 10)
  terms <- paste0("x", 1:10)
  data$nest <- c(1, 1, 1, 2, 2, 2, 3, 3, 3, 3)[data$alternative]
  lambda <- c(0.5, 0.7, 0.8)[data$nest]
  within <- exp(drop(as.matrix(data[terms]) %*% seq(-0.8, 0.8, length.out = 10)) / lambda)
  group <- 3 * (data$situation - 1) + data$nest
  odds <- within * rowsum(within, group)[group]^(lambda - 1)
  best <- max.col(matrix(odds / stats::rexp(nrow(data)), ncol = 10, byrow = TRUE), "first")
  data$choice <- as.integer(data$alternative == best[data$situation])

  ours <- time_runs(function() {
    optant::fit_nested_logit(
      stats::reformulate(terms, "choice"), data, "situation", "alternative",
      nests = list(a = 1:3, b = 4:6, c = 7:10), threads = bench_threads
    )$loglik
  })
  choicer::set_num_threads(bench_threads)
  theirs <- time_runs(times = 3, function() {
    fit <- quietly(
      choicer::run_nestlogit(data, "situation", "alternative", "choice", terms, "nest")
    )
    stopifnot(all(diag(stats::vcov(fit)) > 0))
    as.numeric(stats::logLik(fit))
  })
  versus(
    "Nested logit, 100,000 situations x 10 alternatives x 10 variables", ours, "choicer", theirs,
    "5"
  )
}
