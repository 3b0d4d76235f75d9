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
  count <- min(count, model$mixing$draws$for_centring)
  pilot <- with_mixing(
    model, draws = new_draws(as.integer(count), "sobol", -default_seed), proposals = NULL
  )
  # A fit's last point is visited with several sets of draws, which can share their proposals.
  last <- problem$last_centre
  refinements <- if (has_thin_tails(model)) 2 else 0
  key <- list(problem$design, point, pilot, refinements)
  propose <- function(model) {
    likelihood <- new_core_likelihood(problem$design, model, problem$machine)
    on.exit(core_free_likelihood(likelihood))
    core_adapt(likelihood, point, problem$machine$threads)
  }
  if (!identical(last$key, key)) {
    last$key <- NULL
    last$proposals <- propose(pilot)
    for (round in seq_len(refinements)) {
      many <- with_draws(pilot, count = 2048L, seed = -default_seed - round, plain = 1024L)
      last$proposals <- propose(with_proposals(many, last$proposals))
    }
    last$key <- key
  }
  with_proposals(model, last$proposals)
}

#' Whether a model's steady draws are for tastes that the bulk of a normal may describe badly
#' @inheritParams adapt_draws
#' @noRd
has_thin_tails <- function(model) {
  is_steady(model) && !follows(model) && !has_normal_tastes(model) &&
    !isTRUE(model$mixing$draws$is_unrefined)
}

#' A model whose proposals are found from few draws, which will do on the way to a peak
#' @inheritParams adapt_draws
#' @noRd
with_rough_centring <- function(model) {
  with_draws(model, for_centring = 32 * ceiling(taste_dimensions(model) / 10))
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
#' @param search Function of an objective, a point, the iterations so far, and a function that tells
#'   whether another round will follow an evaluation. It gives a list with the evaluation `top`, and
#'   the `iterations` in all.
#' @param near Number: the squared distance, in standard errors, that counts as staying.
#' @noRd
search_until_centred <- function(problem, model, coordinates, start, search, near) {
  has_strayed <- function(top) {
    move <- top$point - start
    holds_proposals(model) && is.finite(top$loglik) && sum(move * (top$outer %*% move)) >= near
  }
  iterations <- 0
  for (round in seq_len(most_rounds)) {
    found <- with_objective(problem, model, coordinates, centre = start, function(objective) {
      search(objective, start, iterations, function(top) round < most_rounds && has_strayed(top))
    })
    iterations <- found$iterations
    is_centred <- !has_strayed(found$top)
    start <- found$top$point
    if (is_centred) break
  }
  c(found, is_centred = is_centred)
}
