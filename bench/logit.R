# Logit
#
# A million rows, against choicer.

#' Rows of `result()`
bench_logit <- function() {
  data <- simulate_choices(1e5, 10, 10)
  terms <- paste0("x", 1:10)
  ours <- time_runs(function() {
    formula <- stats::reformulate(terms, "choice")
    optant::fit_logit(formula, data, "situation", "alternative", threads = bench_threads)$loglik
  })
  choicer::set_num_threads(bench_threads)
  theirs <- time_runs(times = 3, function() {
    fit <- quietly(choicer::run_mnlogit(data, "situation", "alternative", "choice", terms))
    stopifnot(all(diag(stats::vcov(fit)) > 0))
    as.numeric(stats::logLik(fit))
  })
  versus(
    "Logit, 100,000 situations x 10 alternatives x 10 variables", ours, "choicer", theirs, "10"
  )
}
