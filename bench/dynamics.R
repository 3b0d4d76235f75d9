# Dynamic logit
#
# Engine replacement with sparse transitions and a discount of 0.9999. The states divide one range
# of wear ever more finely, and there are ten decisions a state.

#' The time of a fit
#' @param states Whole number.
time_dynamics <- function(states) {
  set.seed(1)
  design <- expand.grid(wear = seq_len(states), action = c("keep", "replace"))
  design$upkeep <- design$wear / states * (design$action == "keep")
  design$new <- as.numeric(design$action == "replace")
  from <- rep(seq_len(states), 3)
  keep <- Matrix::sparseMatrix(
    from, pmin(from + rep(c(0, 1, states / 20), each = states), states),
    x = rep(c(0.3, 0.4, 0.3), each = states)
  )
  fit_to <- function(data, ...) {
    optant::fit_dynamic_logit(
      action ~ upkeep + new, data, "wear", design,
      list(keep = keep, replace = keep[rep(1, states), ]), 0.9999, ...
    )
  }
  data <- data.frame(wear = rep(seq_len(states), 10), action = c("keep", "replace"))
  truth <- fit_to(data, start = c(upkeep = -2, new = -6), control = list(max_iterations = 0))
  keeps <- stats::predict(truth, data)[, "keep"]
  data$action <- ifelse(stats::runif(nrow(data)) < keeps, "keep", "replace")
  time_runs(function() stopifnot(fit_to(data)$converged))
}

#' Rows of `result()`
bench_dynamics <- function() {
  small <- time_dynamics(2000)
  large <- time_dynamics(20000)
  result(
    "20,000 states", sprintf("%.3g s", large), sprintf("2,000 states: %.3g s", small),
    sprintf("%.1f times as long", large / small), "at most 20"
  )
}
