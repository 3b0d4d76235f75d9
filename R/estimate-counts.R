# The single choices that counts stand for. The likelihood sums them by situation, but each is an
# observation of its own to a sandwich, to the bootstrap and to cross-validation.

#' Whether a sample's counts are of independent choices
#'
#' They are not if they share tastes or a first stage's residuals; and fractions are shares.
#' @param sample A sample.
#' @param model A model.
#' @noRd
splits_counts <- function(sample, model) {
  isTRUE(sample$has_counts) && length(varying_columns(model)) == 0 &&
    !isTRUE(model$mixing$by_person) && is.null(utility_of(model)$endogenous) &&
    all(is_whole(sample$outcome))
}

#' Each count above 0: its `place` in the sample's outcome, its `situation` and the `count`
#' @param sample A sample.
#' @noRd
counted_cells <- function(sample) {
  # Grouped responses have a column of successes and one of failures.
  place <- c(outer(sample$order, NROW(sample$outcome) * (seq_len(NCOL(sample$outcome)) - 1), `+`))
  place <- place[sample$outcome[place] > 0]
  situation <- rep(sample$situation, NCOL(sample$outcome))[place]
  sorted <- order(situation)
  list(place = place[sorted], situation = situation[sorted], count = sample$outcome[place[sorted]])
}

#' An objective that can also be evaluated `by_choice()`
#' @param objective List from `with_objective()`.
#' @inheritParams evaluate_by_choice
#' @noRd
with_single_choices <- function(objective, problem, model, coordinates) {
  objective$by_choice <- function(point) evaluate_by_choice(problem, model, coordinates, point)
  objective
}

#' As `counted_cells()`, with the `weight`, `unit_loglik` and `scores` of one choice in each; NULL
#' if the counts do not stand for single choices
#' @param problem A problem.
#' @param model A model.
#' @param coordinates List from `new_coordinates()`.
#' @param point Numeric vector.
#' @noRd
evaluate_by_choice <- function(problem, model, coordinates, point) {
  if (!splits_counts(problem$sample, model)) {
    return(NULL)
  }
  core <- unname(point_to_core(coordinates, point))
  replies <- if (has_all_rows(problem)) {
    list(evaluate_own_choices(list(problem = problem), model, core))
  } else {
    ask_shards(problem$shards, "evaluate_own_choices", without_people(model), core)
  }
  if (any(vapply(replies, is.null, TRUE))) {
    return(NULL)
  }
  cells <- lapply(setNames(nm = names(replies[[1]])), function(field) {
    do.call(if (field == "scores") rbind else c, lapply(replies, `[[`, field))
  })
  cells$scores <- cells$scores %*% point_jacobian(coordinates, point)
  cells
}

#' The work of `evaluate_by_choice()` on the data that one process holds, by the core's parameters
#' @param shard List or environment with the `problem`.
#' @param model A model.
#' @param core Numeric vector of all parameters.
#' @noRd
evaluate_own_choices <- function(shard, model, core) {
  problem <- shard$problem
  sample <- problem$sample
  if (!splits_counts(sample, model)) {
    return(NULL)
  }
  cells <- counted_cells(sample)
  turn <- sequence(tabulate(cells$situation))
  cells$weight <- problem$unit_weight[cells$situation]
  cells$unit_loglik <- numeric(length(turn))
  cells$scores <- matrix(0, length(turn), length(core))
  evaluate <- function(places) {
    single <- with_outcome(sample, replace(replace(sample$outcome, TRUE, 0), places, 1))
    ones <- problem$unit_weight^0
    own <- new_problem(
      single, problem$machine, ones,
      design = open_design(single, model, ones, seq_along(places) - 1L, problem$machine)
    )
    on.exit(close_problem(own))
    likelihood <- open_likelihood(own, model, cache = 0)
    on.exit(likelihood$close(), add = TRUE, after = FALSE)
    likelihood$evaluate(core, scores = TRUE)
  }
  # In turn n, each situation makes its nth kind of choice, or repeats its first.
  for (own in split(seq_along(turn), turn)) {
    situations <- cells$situation[own]
    result <- evaluate(replace(cells$place[turn == 1], situations, cells$place[own]))
    if (is.null(result)) {
      return(NULL)
    }
    cells$unit_loglik[own] <- result$unit_loglik[situations]
    cells$scores[own, ] <- result$scores[situations, ]
  }
  cells
}
