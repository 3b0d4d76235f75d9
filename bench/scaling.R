# Scale
#
# How time and memory grow with the people, each fit in a process of its own.

#' Seconds, and megabytes of the data and at the peak, for one panel mixed logit
#' @param people,draws Whole numbers.
measure_panel <- function(people, draws) {
  data <- simulate_choices(people * 10, 4, 6, each = 10, spread = 0.7)
  measure_apart(data, draws = draws, function(data, threads, draws) {
    terms <- paste0("x", 1:6)
    optant::fit_mixed_logit(
      stats::reformulate(terms, "choice"), data, "situation", "alternative", "id",
      random = stats::setNames(rep("normal", 6), terms), draws = draws, threads = threads
    )
  })
}

#' Rows of `result()`
bench_scaling <- function() {
  small <- measure_panel(3000, 500)
  large <- measure_panel(30000, 500)
  memory <- function(work, used) {
    result(
      work, sprintf("%.0f MB", used[["peak"]]), sprintf("data frame: %.0f MB", used[["data"]]),
      sprintf("%.0f%% of the allowance", 100 * used[["peak"]] / (4 * used[["data"]] + 500)),
      "4 times the data, plus 500 MB"
    )
  }
  rbind(
    result(
      "Panel of 30,000 people x 10 situations, six normals, 500 draws",
      sprintf("%.3g s", large[["seconds"]]), sprintf("3,000 people: %.3g s", small[["seconds"]]),
      sprintf("%.1f times as long", large[["seconds"]] / small[["seconds"]]), "at most 12"
    ),
    memory("Peak memory of that fit", large),
    memory("Peak memory, 3,000 people, 500 draws", small),
    memory("Peak memory, 3,000 people, 10,000 draws", measure_panel(3000, 10000))
  )
}
