# *Steady* draws. The usual derivatives of a simulated likelihood are small differences of large
# averages where choices say much about tastes, or where tastes have long tails. With steady draws
# the scores take control variates (src/core/draws/control_variates.h), and the Hessian comes from
# differences of those. If people are also *sharp*, a proposal is so narrow that any step leaves it
# behind, and the draws *follow* the parameters: they are centred anew at every point.

# People are sharp from this mean precision of their proposals, and are taken to be so from this
# many choices each.
least_sharpness <- 20
many_choices <- 200

#' Whether a model's draws may be centred, if they turn out to need it
#' @inheritParams estimate_model
#' @noRd
may_centre <- function(model, request) {
  can_centre(model) && estimator_kind(request$estimator$kind)$centres_draws &&
    !isFALSE(request$estimator$control$adaptive)
}

#' Draws that follow the parameters; says so if they were plain
#' @param draws List from `read_draws()`.
#' @noRd
following_draws <- function(draws) {
  if (!isTRUE(draws$adaptive)) {
    inform(
      "Each person's choices say so much about their tastes that plain draws would miss them, so ",
      "the draws are centred. `control = list(adaptive = FALSE)` keeps them plain."
    )
  }
  draws[c("adaptive", "steady", "follows")] <- TRUE
  draws
}

#' Draws of a kind that suits some results better than the model's; or NULL
#' @param results The part of a fit that holds results.
#' @inheritParams estimate_model
#' @noRd
steadier_draws <- function(model, request, results) {
  if (follows(model) || is.null(results$sharpness) || !may_centre(model, request)) {
    return(NULL)
  }
  is_lost <- results$ending == "uncentred" || (is_steady(model) && results$ending == "stalled")
  if (is_lost || is_too_sharp(results, model)) {
    return(following_draws(model$mixing$draws))
  }
  is_hard <- results$converged && identical(request$mixing$draws, "auto") &&
    (any(results$simulation$of_errors >= enough_for_errors) || shortfall(results) >= 4)
  if (is_hard && !is_steady(model) && !kernel_simulates(model)) replace(model$mixing$draws, "steady", TRUE)
}

#' The mean precision of people's proposals where a search ended; NULL if they can have none
#' @inheritParams judge_simulation
#' @noRd
measure_sharpness <- function(found, problem, model) {
  top <- found$search$top
  if (is.null(model$mixing$draws) || !can_centre(model) || !is.finite(top$loglik)) {
    return(NULL)
  }
  model$mixing$draws[c("count", "adaptive")] <- list(1L, TRUE)
  total <- top$precision %||% evaluate_once(problem, model, found$coordinates, top$point)$precision
  if (!is.null(total)) total / sum(problem$unit_weight)
}

#' Whether people are too sharp for draws that do not follow; plain ones show it sooner, as noise
#' @inheritParams steadier_draws
#' @noRd
is_too_sharp <- function(results, model) {
  is_missed <- !isTRUE(model$mixing$draws$adaptive) && shortfall(results) >= 1
  isTRUE(results$sharpness >= least_sharpness / if (is_missed) 2 else 1)
}

#' Warn of people who are too sharp for draws that may not be centred
#' @inheritParams steadier_draws
#' @noRd
warn_if_too_sharp <- function(results, model, request) {
  if (!follows(model) && is_too_sharp(results, model) && request$estimator$method != "msm") {
    warn(
      "simulation", "Each person's choices say so much about their tastes that plain draws miss ",
      "them, and the estimates and their errors may be far off. ",
      if (request$estimator$method == "mss") "Use method = \"ml\"." else "Leave `control$adaptive` out."
    )
  }
}

#' As `open_likelihood()`, with the draws centred wherever it is evaluated
#' @inheritParams open_likelihood
#' @noRd
open_following_likelihood <- function(problem, model) {
  evaluate <- function(core, ...) {
    centred <- adapt_draws(model, problem, core)
    if (is.null(centred$mixing$proposals)) {
      return(NULL)
    }
    likelihood <- open_likelihood(problem, centred, cache = 0)
    on.exit(likelihood$close())
    likelihood$evaluate(core, ...)
  }
  list(evaluate = evaluate, close = function() NULL)
}

#' An evaluation with the Hessian that long differences of the gradient give
#'
#' Centring makes the gradient jump a little, so each step is a good part of a standard error. They
#' follow the scores' principal axes, whose errors may differ by orders of magnitude.
#' @inheritParams with_differenced_hessian
#' @noRd
with_spanned_hessian <- function(here, evaluate, bounds) {
  if (!is.finite(here$loglik) || length(here$point) == 0) {
    return(here)
  }
  axes <- eigen(here$outer, symmetric = TRUE)
  size <- pmin(0.25 / sqrt(pmax(axes$values, 0)), 0.05)
  # A spread that passes through zero gives the same tastes.
  bounds$lower[bounds$mirrored] <- -Inf
  moves <- changes <- axes$vectors
  for (axis in seq_along(size)) {
    ends <- lapply(c(1, -1) * size[axis], function(step) {
      there <- evaluate(within_bounds(here$point + step * axes$vectors[, axis], bounds))
      if (is.finite(there$loglik)) there else here
    })
    moves[, axis] <- ends[[1]]$point - ends[[2]]$point
    changes[, axis] <- ends[[1]]$gradient - ends[[2]]$gradient
  }
  inverse <- tryCatch(solve(moves), error = function(error) NULL)
  if (!is.null(inverse)) {
    slopes <- changes %*% inverse
    here$hessian <- (slopes + t(slopes)) / 2
  }
  here
}
