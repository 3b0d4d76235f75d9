# A problem is the data as an estimator sees them, wherever they are.

#' All that an estimator needs beside the model; end with `close_problem()`
#' @param sample List from `read_choices()`.
#' @param model A model.
#' @param request A request.
#' @param times Numeric vector, by unit: how often each is counted.
#' @noRd
new_problem <- function(sample, model, request, times = 1) {
  unit_weight <- unit_weights(sample, request$mixing$by_person, request$weight_type)
  unit_weight <- resampled_weights(times, unit_weight, sample$strata)
  weight <- if (request$mixing$by_person) unit_weight[sample$person] else unit_weight
  description <- describe_sample(sample, weight, request)
  list(
    rows = length(sample$rows), checkpoint = request$checkpoint,
    shards = if (!is.null(request$workers)) {
      divide_units(request$workers, sample, model, unit_weight)
    },
    sample = sample, description = description, choices = description$choices,
    times = times, unit_weight = unit_weight, has_sampling_weights = request$has_sampling_weights,
    cluster = unit_clusters(sample, request$mixing$by_person), machine = request$machine,
    design = if (!is_dynamic(model)) {
      new_design(sample, model, weight, seq_len(max(sample$person)) - 1L, request$machine)
    },
    strata = sample$strata, log_ways = unit_log_ways(sample), progress = new_progress(),
    last_centre = new.env()
  )
}

#' Free what a problem holds
#' @param problem A problem.
#' @noRd
close_problem <- function(problem) {
  if (!is.null(problem$design)) core_free_design(problem$design)
  if (!is.null(problem$shards)) close_shards(problem$shards)
  problem$progress$close()
}

#' The log of the number of orders in which each unit's grouped responses could come; or NULL
#' @param sample List from `read_choices()`.
#' @noRd
unit_log_ways <- function(sample) {
  if (!is.null(sample$log_ways)) rowsum(sample$log_ways, sample$person)[, 1]
}

#' A problem that leaves its workers alone, if this process has the data
#' @param problem A problem.
#' @noRd
in_this_process <- function(problem) {
  if (!is.null(problem$design)) problem$shards <- NULL
  problem
}

#' The core's survey of the columns, with the numbers of `rows` and `situations`
#' @param problem A problem.
#' @noRd
survey_columns <- function(problem) {
  problem$survey %||% c(
    core_survey(problem$design, problem$machine$engine, problem$machine$threads),
    list(rows = length(problem$sample$rows), situations = length(problem$sample$person))
  )
}
