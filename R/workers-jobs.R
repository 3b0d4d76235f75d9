# Jobs that each need all the data: starts, chains and resamples. A *task* is a function of a job,
# and of whatever all jobs share.

#' A way to `run(jobs, checkpoint, unit)`, here or on workers, which must be `close()`d
#'
#' `unit` is what the display of progress calls a job.
#' @param workers Environment from `open_workers()`, or NULL.
#' @param task String: the task's name.
#' @param ... What the jobs share, by the names of the task's arguments. A `problem` or a `request`
#'   needs its `model` too, and on a worker has that worker's machine.
#' @noRd
open_jobs <- function(workers, task, ...) {
  key <- new_key()
  size <- max(length(workers$cluster), 1)
  if (!is.null(workers)) {
    shared <- list(...)
    if (!is.null(shared$problem)) shared$problem <- pack_problem(shared$problem)
    if (!is.null(shared$request)) shared$request <- stored_request(shared$request, shared$model)
    ask_workers(workers, "hold_shared", rep(list(list(key, shared, workers$machine)), size))
  }
  run_wave <- function(wave) {
    if (is.null(workers)) {
      return(lapply(wave, task, ...))
    }
    ask_workers(workers, "run_held", lapply(wave, list, key, task))
  }
  list(
    run = function(jobs, checkpoint = NULL, unit = "start") {
      waves <- unname(split(jobs, (seq_along(jobs) - 1) %/% size))
      run_once <- function(wave) remember(checkpoint, wave, run_wave(wave))
      do.call(c, lapply_counting(waves, run_once, unit, sizes = lengths(waves)))
    },
    close = function() if (!is.null(workers)) release(workers, key)
  )
}

#' On a worker, keep what all jobs share
#' @param key String.
#' @param shared Named list.
#' @param settings List: the `machine` of `open_workers()`.
#' @noRd
hold_shared <- function(key, shared, settings) {
  machine <- worker_machine(settings)
  if (!is.null(shared$problem)) {
    shared$problem <- unpack_problem(shared$problem, shared$model, machine)
  }
  if (!is.null(shared$request)) shared$request <- on_machine(shared$request, machine)
  held[[key]] <- shared
  NULL
}

#' On a worker, do one job
#' @param job Any object.
#' @param key,task Strings.
#' @noRd
run_held <- function(job, key, task) {
  do.call(task, c(list(job), held[[key]]), quote = TRUE)
}
