# Nested logit
#
# A million rows, against choicer.

#' Rows of `result()`
bench_nested_logit <- function() {
  data <- simulate_nested()
  terms <- paste0("x", 1:10)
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
