# A *problem* is the data as an estimator sees them, wherever they are. Every variant of a problem
# is made here.

#' A problem; `open_problem()` makes one from a sample, and `close_problem()` frees it
#' @param sample A sample.
#' @param machine List from `choose_machine()`.
#' @param unit_weight Numeric vector. A *unit* is a person or a situation: a term of the
#'   log-likelihood.
#' @param design Handle from `open_design()`, if this process has the rows and the core takes them.
#' @param log_ways Numeric vector from `unit_log_ways()`.
#' @param description List from `describe_sample()`.
#' @param by_person Flag: whether the units are people.
#' @param has_sampling_weights Flag: whether the weights are other than frequencies.
#' @param cluster,strata Integer vectors, by unit.
#' @param workers Environment from `open_workers()`.
#' @param shards Environment from `new_shards()`, if the workers share the likelihood's units.
#' @param survey List from `survey_columns()`, if only the workers have the rows, and `sample` is a
#'   digest of them.
#' @param checkpoint Environment from `open_checkpoint()`.
#' @param equations,prices,solve For market shares: the equations of GMM, the list from
#'   `read_prices()`, and the function from `open_markets()`.
#' @param most_draws Whole number: where `draws = "auto"` stops, unless `control` says.
#' @param progress List from `new_progress()`.
#' @param last_centre Environment in which `adapt_draws()` keeps its last proposals.
#' @noRd
new_problem <- function(sample, machine, unit_weight, design = NULL, log_ways = NULL,
                        description = NULL, by_person = FALSE, has_sampling_weights = FALSE,
                        cluster = NULL, strata = NULL, workers = NULL, shards = NULL, survey = NULL,
                        checkpoint = NULL, equations = NULL, prices = NULL, solve = NULL,
                        most_draws = usual_max_draws, progress = new_progress(),
                        last_centre = new.env()) {
  list(
    sample = sample, machine = machine, unit_weight = unit_weight, design = design,
    log_ways = log_ways, description = description, choices = description$choices,
    by_person = by_person, has_sampling_weights = has_sampling_weights, cluster = cluster,
    strata = strata, workers = workers, shards = shards, survey = survey, checkpoint = checkpoint,
    equations = equations, prices = prices, solve = solve, most_draws = most_draws,
    progress = progress, last_centre = last_centre
  )
}

#' A problem whose units have other rows or columns; it needs a `close_problem()` of its own
#' @param problem A problem.
#' @param sample A sample.
#' @param model A model.
#' @param weight Numeric vector, by situation.
#' @param stream Integer vector, by person of the sample: whose draws they take, from 0.
#' @noRd
with_design <- function(problem, sample, model, weight = problem$unit_weight[sample$person],
                        stream = seq_len(max(sample$person)) - 1L) {
  revise(
    problem, sample = sample, last_centre = new.env(),
    design = open_design(sample, model, weight, stream, problem$machine),
    shards = if (!is.null(problem$workers)) {
      divide_units(problem$workers, sample, model, problem$unit_weight)
    }
  )
}

#' A problem whose markets are solved with a model's draws
#' @inheritParams with_design
#' @noRd
with_solver <- function(problem, model) {
  revise(problem, solve = open_markets(model, problem$machine))
}

#' Whether this process has all of a problem's rows
#' @inheritParams with_design
#' @noRd
has_all_rows <- function(problem) {
  is.null(problem$survey)
}

#' A problem whose likelihood is computed here, if it can be
#' @inheritParams with_design
#' @noRd
in_this_process <- function(problem) {
  if (has_all_rows(problem)) revise(problem, shards = NULL) else problem
}

#' A problem that keeps no checkpoint
#' @inheritParams with_design
#' @noRd
without_checkpoint <- function(problem) {
  revise(problem, checkpoint = NULL)
}

#' A problem without what belongs to this process, so that it can be sent to a worker
#' @inheritParams with_design
#' @noRd
pack_problem <- function(problem) {
  revise(
    problem, design = NULL, workers = NULL, shards = NULL, checkpoint = NULL, progress = NULL,
    last_centre = NULL
  )
}

#' On a worker, the problem that `pack_problem()` gave
#' @param machine List from `worker_machine()`.
#' @inheritParams with_design
#' @noRd
unpack_problem <- function(problem, model, machine) {
  with_design(revise(problem, machine = machine, progress = new_progress()), problem$sample, model)
}
