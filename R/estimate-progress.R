#' A display of progress that appears only if a fit takes long; has `report()`, `say()` and
#' `close()`
#' @noRd
new_progress <- function() {
  delay <- if (isTRUE(getOption("knitr.in.progress"))) Inf else getOption("optant.progress", 2)
  state <- new.env()
  state$due <- seconds_now() + delay
  state$steps <- 0
  report <- function(loglik) {
    state$steps <- state$steps + 1
    say(sprintf("step %d, log-likelihood %.3f", state$steps, loglik))
  }
  say <- function(status) {
    if (seconds_now() < state$due) {
      return(invisible())
    }
    state$bar <- state$bar %||% cli::cli_progress_bar(
      format = "{cli::pb_spin} Fitting: {cli::pb_status}", .auto_close = FALSE, .envir = state
    )
    cli::cli_progress_update(id = state$bar, status = status, force = TRUE, .envir = state)
    # A log file gets a line for each update, so it gets fewer.
    state$due <- seconds_now() + if (cli::is_dynamic_tty()) 0.2 else 10
  }
  close <- function() {
    if (!is.null(state$bar)) cli::cli_progress_done(state$bar)
    state$bar <- NULL
  }
  list(report = report, say = say, close = close)
}

#' A clock, in seconds
#' @noRd
seconds_now <- function() {
  proc.time()[["elapsed"]]
}
