# Mixed logit
#
# The Electricity panel with six normal coefficients and 1,000 plain Sobol draws, against logitr.
# The time of optant includes measuring its simulation error.

#' Rows of `result()`
bench_mixed_logit <- function() {
  wide <- get(utils::data("Electricity", package = "mlogit", envir = environment()))
  long <- optant::long_choices(wide, "choice")
  long$choice <- as.integer(long$choice)
  terms <- c("pf", "cl", "loc", "wk", "tod", "seas")
  each <- function(value) stats::setNames(rep(value, 6), terms)
  do.call(rbind, lapply(c(FALSE, TRUE), function(correlated) {
    ours <- time_runs(function() {
      optant::fit_mixed_logit(
        choice ~ pf + cl + loc + wk + tod + seas | 0, long, "situation", "alternative", "id",
        random = each("normal"), correlated = correlated, draws = 1000, threads = bench_threads
      )$loglik
    })
    theirs <- time_runs(times = 1, function() {
      quietly(logitr::logitr(
        long, "choice", "situation", terms,
        randPars = each("n"), panelID = "id", correlation = correlated, numDraws = 1000,
        numThreads = bench_threads, numCores = 1, vcov = TRUE, predict = FALSE
      ))$logLik
    })
    work <- paste0("Electricity panel, six ", if (correlated) "correlated ", "normals, 1,000 draws")
    versus(work, ours, "logitr", theirs, "20 with AVX-512, 12 with AVX2")
  }))
}
