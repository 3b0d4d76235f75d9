# Jobs that each need all the data: starts, chains and resamples. A *task* is a function of a job,
# the problem, the model, the request, and whatever else all jobs share.

#' A way to `run(jobs, checkpoint)`, here or on workers, which must be `close()`d
#' @param workers Environment from `open_workers()`, or NULL.
#' @param task String: the task's name.
#' @param problem List from `new_problem()`, or one with only the `sample`.
#' @param model A model.
#' @param request A request.
#' @param ... Further arguments of the task.
#' @noRd
open_jobs <- function(workers, task, problem, model, request, ...) {
  key <- new_key()
  size <- max(length(workers$cluster), 1)
  if (!is.null(workers)) {
    given <- list(
      key, problem$sample, problem$times, model, stored_request(request, model), workers$machine,
      list(...)
    )
    ask_workers(workers, "hold_problem", rep(list(given), size))
  }
  run_wave <- function(wave) {
    if (is.null(workers)) {
      return(lapply(wave, task, problem, model, request, ...))
    }
    ask_workers(workers, "run_held", lapply(wave, list, key, task))
  }
  list(
    run = function(jobs, checkpoint = NULL) {
      waves <- unname(split(jobs, (seq_along(jobs) - 1) %/% size))
      do.call(c, lapply(waves, function(wave) remember(checkpoint, wave, run_wave(wave))))
    },
    close = function() if (!is.null(workers)) release(workers, key)
  )
}

#' On a worker, keep what all jobs share
#' @param key String.
#' @param sample List from `read_choices()`.
#' @param times As for `new_problem()`; or NULL if the jobs need only the sample.
#' @param machine List: the settings of `open_workers()`.
#' @param others List of further arguments.
#' @inheritParams open_jobs
#' @noRd
hold_problem <- function(key, sample, times, model, request, machine, others) {
  request$machine <- worker_machine(machine)
  problem <- if (is.null(times)) {
    list(sample = sample)
  } else {
    new_problem(sample, model, request, times)
  }
  held[[key]] <- c(list(problem = problem, model = model, request = request), others)
  NULL
}

#' On a worker, do one job
#' @param job Any object.
#' @param key,task Strings.
#' @noRd
run_held <- function(job, key, task) {
  do.call(task, c(list(job), held[[key]]), quote = TRUE)
}
