# Opening and closing a problem.

#' The problem of estimating a model from a sample; end with `close_problem()`
#' @param sample A sample.
#' @param model A model.
#' @param request A request.
#' @param times Numeric vector, by unit: how often each is counted.
#' @param checkpoint Environment from `open_checkpoint()`, or NULL.
#' @noRd
open_problem <- function(sample, model, request, times = 1, checkpoint = NULL) {
  UseMethod("open_problem", outcome_kind(model))
}

#' @inheritParams open_problem
#' @export
#' @noRd
open_problem.outcome <- function(sample, model, request, times = 1, checkpoint = NULL) {
  by_person <- request$mixing$by_person
  unit_weight <- resampled_weights(
    times, unit_weights(sample, by_person, request$weight_type), sample$strata
  )
  weight <- if (by_person) unit_weight[sample$person] else unit_weight
  problem <- new_problem(
    sample, request$machine, unit_weight, log_ways = unit_log_ways(sample),
    description = describe_sample(sample, weight, model, request$weight_type),
    by_person = by_person,
    has_sampling_weights = request$has_sampling_weights, cluster = unit_clusters(sample, by_person),
    strata = sample$strata, workers = request$workers, checkpoint = checkpoint
  )
  with_design(problem, sample, model, weight)
}

#' A problem's rows in the core's form; NULL if its likelihood is computed in R
#' @inheritParams new_design
#' @noRd
open_design <- function(sample, model, weight, stream, machine) {
  UseMethod("open_design", outcome_kind(model))
}

#' @inheritParams open_design
#' @export
#' @noRd
open_design.outcome <- function(sample, model, weight, stream, machine) {
  new_design(sample, model, weight, stream, machine)
}

#' @inheritParams open_design
#' @export
#' @noRd
open_design.outcome_decision <- function(sample, model, weight, stream, machine) {
  NULL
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
#' @param sample A sample.
#' @noRd
unit_log_ways <- function(sample) {
  log_ways <- count_ways(sample)
  if (!is.null(log_ways)) rowsum(log_ways, sample$person)[, 1]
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
