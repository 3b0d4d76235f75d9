# What an estimator tells the display of util-progress.R.

#' How a problem reports its progress
#'
#' `report()` is `report_step()`, and `close()` withdraws what was said.
#' @noRd
new_progress <- function() {
  list(report = report_step, close = withdraw_status)
}

#' Report a step of a search
#' @param loglik Number: where it has led.
#' @param excess Number: the measure of convergence before the step, over its tolerance.
#' @param step Whole number: which step it is under this tolerance.
#' @noRd
report_step <- function(loglik, excess = NA, step = 1) {
  stage <- innermost_stage()
  if (is.null(stage)) {
    return(invisible())
  }
  stage$steps <- sum(stage$steps, 1)
  kept <- if (step > 1) seq_along(stage$times) > length(stage$times) - recent_steps + 1
  times <- stage$times <- c(stage$times[kept], seconds_now())
  stage$logs <- c(stage$logs[kept], log(abs(excess)))
  pace <- (times[length(times)] - times[1]) / max(length(times) - 1, 1)
  # A search may end at any step, without a word.
  report_status(
    sprintf("step %d, log-likelihood %.3f", stage$steps, loglik), pace * steps_left(stage$logs),
    3 * pace
  )
}

recent_steps <- 8

#' The steps that a search needs if its measure of convergence goes on falling at the same rate; NA
#' unless it is clearly falling
#' @param logs Numeric vector: before each of the last steps, the log of the measure over its
#'   tolerance.
#' @noRd
steps_left <- function(logs) {
  count <- length(logs)
  if (count < 3 || !all(is.finite(logs))) {
    return(NA)
  }
  step <- seq_len(count) - (count + 1) / 2
  level <- sum(logs) / count
  slope <- sum(step * logs) / sum(step^2)
  error <- sqrt(sum((logs - level - slope * step)^2) / (count - 2) / sum(step^2))
  if (slope >= -2 * error) {
    return(NA)
  }
  max(ceiling((level + slope * step[count]) / -slope) - 1, 1)
}
