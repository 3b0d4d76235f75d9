# Latent classes
#
# Against gmnl, and the memory of the largest grid.

#' Rows of `result()`
bench_latent_class <- function() {
  wide <- get(utils::data("Electricity", package = "mlogit"))
  data <- optant::long_choices(wide, "choice", sep = "")
  formula <- choice ~ pf + cl + loc + wk + tod + seas | 0
  ours <- time_runs(function() {
    optant::fit_latent_class(
      formula, data, "situation", "alternative", "id", classes = 3, control = list(starts = 1),
      threads = bench_threads
    )$loglik
  })
  # gmnl looks for its own functions on the search path.
  quietly(library(gmnl))
  indexed <- mlogit::mlogit.data(wide, "choice", "wide", varying = 3:26, sep = "", id.var = "id")
  theirs <- time_runs(times = 1, function() {
    fit <- quietly(
      gmnl::gmnl(
        choice ~ pf + cl + loc + wk + tod + seas | 0 | 0 | 0 | 1, indexed, model = "lc", Q = 3,
        panel = TRUE
      )
    )
    stopifnot(all(diag(stats::vcov(fit)) > 0))
    as.numeric(stats::logLik(fit))
  })

  grid <- measure_apart(data, formula = formula, function(data, threads, formula) {
    ends <- list(
      pf = c(-3, 0), cl = c(-1.5, 1), loc = c(-2, 8), wk = c(-2, 6), tod = c(-28, 0),
      seas = c(-28, 0)
    )
    values <- Map(
      function(ends, count) seq(ends[1], ends[2], length.out = count), ends, c(10, 10, 5, 5, 10, 10)
    )
    optant::fit_latent_class(
      formula, data, "situation", "alternative", "id", grid = values, threads = threads
    )
  })
  rbind(
    versus("Electricity, 3 latent classes, one start", ours, "gmnl", theirs, "30"),
    result(
      "Electricity, a grid of 250,000 points", sprintf("%.3g s", grid[["seconds"]]), "",
      sprintf("%.0f MB", grid[["peak"]]), "under 2,000 MB"
    )
  )
}
