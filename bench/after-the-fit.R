# After the fit
#
# Elasticities against the fit that they come from, and the memory of a large prediction.

#' Rows of `result()`
bench_after_the_fit <- function() {
  wide <- get(utils::data("Electricity", package = "mlogit", envir = environment()))
  long <- optant::long_choices(wide, "choice")
  terms <- c("pf", "cl", "loc", "wk", "tod", "seas")
  large <- simulate_choices(1e5, 10, 10)
  formula <- stats::reformulate(paste0("x", 1:10), "choice")
  compare <- function(work, variable, run) {
    fit <- time_runs(run)
    after <- time_runs(
      function() optant::elasticities(attr(fit, "value"), variable, threads = bench_threads)
    )
    result(
      paste("Elasticities with errors:", work), sprintf("%.3g s", after),
      sprintf("the fit: %.3g s", fit),
      sprintf("%.2f times as long", after / fit), "under 1"
    )
  }
  predict_apart <- function(situations) {
    data <- simulate_choices(situations, 10, 2, each = 10)
    fit <- optant::fit_mixed_logit(
      choice ~ x1 + x2, data[1:1e4, ], "situation", "alternative", "id",
      random = c(x1 = "normal"), draws = 500
    )
    measure_apart(data, fit = fit, function(data, threads, fit) {
      list(converged = !anyNA(stats::predict(fit, data, threads = threads)))
    })
  }
  few <- predict_apart(1e5)
  many <- predict_apart(1e6)
  rbind(
    compare("Electricity panel, six normals, 1,000 draws", "pf", function() {
      optant::fit_mixed_logit(
        choice ~ pf + cl + loc + wk + tod + seas | 0, long, "situation", "alternative", "id",
        random = stats::setNames(rep("normal", 6), terms), draws = 1000, threads = bench_threads
      )
    }),
    compare("logit, 100,000 situations x 10 alternatives", "x1", function() {
      optant::fit_logit(formula, large, "situation", "alternative", threads = bench_threads)
    }),
    result(
      "Mixed logit prediction, ten million rows, 500 draws",
      sprintf("%.0f MB, %.3g s", many[["peak"]], many[["seconds"]]),
      sprintf("a million rows: %.0f MB", few[["peak"]]),
      sprintf("%.0f bytes a row more", (many[["peak"]] - few[["peak"]]) / 9),
      "in proportion to the rows"
    )
  )
}
