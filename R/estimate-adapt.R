# Adaptive importance sampling: each person's draws are centred where their choices put their
# tastes. The proposals are a function of the parameters alone, so a fit need not store them.

most_rounds <- 12

#' A model with each person's `proposals` at some parameters, if its draws are adaptive
#'
#' @param model A model.
#' @param problem A problem.
#' @param core Numeric vector of all parameters, on the core's scale.
#' @noRd
adapt_draws <- function(model, problem, core) {
  if (!isTRUE(model$mixing$draws$adaptive)) {
    return(model)
  }
  point <- point_for_core(core, model, problem$sample)
  if (!all_finite(point)) {
    return(model)
  }
  count <- 2^min(max(ceiling(log2(8 * taste_dimensions(model))), 5), 9)
  pilot <- with_mixing(model, draws = new_draws(as.integer(count), "sobol", -default_seed))
  # A fit's last point is visited with several sets of draws, which can share their proposals.
  last <- problem$last_centre
  key <- list(problem$design, point, pilot)
  if (!identical(last$key, key)) {
    likelihood <- new_core_likelihood(problem$design, pilot, problem$machine)
    on.exit(core_free_likelihood(likelihood))
    last$proposals <- core_adapt(likelihood, point, problem$machine$threads)
    last$key <- key
  }
  with_proposals(model, last$proposals)
}

#' By how many times each person's proposal is more precise than the population, at most
#'
#' @param model A model with `proposals`.
#' @noRd
precisions <- function(model) {
  dimensions <- seq_len(taste_dimensions(model))
  rows <- length(dimensions) + cumsum(dimensions)
  widths <- lapply(rows, function(row) model$mixing$proposals[row, ])
  narrowest <- do.call(pmin, widths)
  ifelse(narrowest > 0, 1 / narrowest^2, 1)
}

#' Repeat a search with the draws centred where the last one ended, until it stays there
#'
#' The result's `is_centred` is `FALSE` if the rounds ran out first.
#'
#' @param problem A problem.
#' @param model A model.
#' @param coordinates List from `new_coordinates()`.
#' @param start Numeric vector: a point.
#' @param search Function of an objective, a point and the iterations so far. It gives a list with
#'   the evaluation `top`, and the `iterations` in all.
#' @param near Number: the squared distance, in standard errors, that counts as staying.
#' @noRd
search_until_centred <- function(problem, model, coordinates, start, search, near) {
  iterations <- 0
  for (round in seq_len(most_rounds)) {
    found <- with_objective(problem, model, coordinates, centre = start, function(objective) {
      search(objective, start, iterations)
    })
    iterations <- found$iterations
    move <- found$top$point - start
    start <- found$top$point
    is_centred <- !holds_proposals(model) || !is.finite(found$top$loglik) ||
      sum(move * (found$top$outer %*% move)) < near
    if (is_centred) break
  }
  c(found, is_centred = is_centred)
}
