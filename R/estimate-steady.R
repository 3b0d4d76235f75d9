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
#' @inheritParams search_likelihood
#' @noRd
may_centre <- function(model, estimator) {
  estimator_kind(estimator$kind)$centres_draws && can_centre(model) &&
    !isFALSE(estimator$control$adaptive)
}

#' A model whose draws follow the parameters; says so if they were plain
#' @param model A model.
#' @noRd
with_following_draws <- function(model) {
  if (!isTRUE(model$mixing$draws$adaptive)) {
    inform(
      "Each person's choices say so much about their tastes that plain draws would miss them, so ",
      "the draws are centred. `control = list(adaptive = FALSE)` keeps them plain."
    )
  }
  with_draws(model, adaptive = TRUE, steady = TRUE, follows = TRUE, for_hessian = NULL)
}

#' A model whose draws are of a kind that suits some results better; or NULL
#' @param results Results.
#' @param is_auto Flag: whether the fit is to reach a given accuracy.
#' @inheritParams search_likelihood
#' @noRd
with_steadier_draws <- function(model, results, estimator, is_auto) {
  if (follows(model) || is.null(results$sharpness) || !may_centre(model, estimator)) {
    return(NULL)
  }
  is_lost <- results$ending == "uncentred" || (is_steady(model) && results$ending == "stalled")
  if (is_lost || is_too_sharp(results, model)) {
    return(with_following_draws(model))
  }
  is_hard <- results$converged && is_auto &&
    (any(results$simulation$of_errors >= enough_for_errors) || shortfall(results) >= 4)
  if (is_hard && !is_steady(model) && has_core_hessian(model)) {
    with_draws(model, steady = TRUE, for_hessian = NULL)
  }
}

#' The mean precision of people's proposals where a search ended; NULL if they can have none
#' @inheritParams judge_simulation
#' @noRd
measure_sharpness <- function(found, problem, model) {
  top <- found$search$top
  if (is.null(model$mixing$draws) || !can_centre(model) || !is.finite(top$loglik)) {
    return(NULL)
  }
  pilot <- with_draws(model, count = 1L, adaptive = TRUE)
  total <- top$precision %||% evaluate_once(problem, pilot, found$coordinates, top$point)$precision
  if (!is.null(total)) total / sum(problem$unit_weight)
}

#' Whether people are too sharp for draws that do not follow; plain ones show it sooner, as noise
#' @inheritParams with_steadier_draws
#' @noRd
is_too_sharp <- function(results, model) {
  is_missed <- !isTRUE(model$mixing$draws$adaptive) && shortfall(results) >= 1
  isTRUE(results$sharpness >= least_sharpness / if (is_missed) 2 else 1)
}

#' Warn of people who are too sharp for draws that may not be centred
#' @inheritParams with_steadier_draws
#' @noRd
warn_if_too_sharp <- function(results, model, estimator) {
  kind <- estimator_kind(estimator$kind)
  if (!follows(model) && is_too_sharp(results, model) && !kind$is_unbiased) {
    warn(
      "simulation", "Each person's choices say so much about their tastes that plain draws miss ",
      "them, and the estimates and their errors may be far off. ",
      if (kind$centres_draws) "Leave `control$adaptive` out." else "Use method = \"ml\"."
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
#' Centring makes the gradient jump a little, so each step is a good share of a standard error. They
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
  with_progress("Computing", for (axis in seq_along(size)) {
    report_share(sprintf("derivative %d of %d", axis, length(size)), (axis - 1) / length(size))
    ends <- lapply(c(1, -1) * size[axis], function(step) {
      there <- evaluate(within_bounds(here$point + step * axes$vectors[, axis], bounds))
      if (is.finite(there$loglik)) there else here
    })
    moves[, axis] <- ends[[1]]$point - ends[[2]]$point
    changes[, axis] <- ends[[1]]$gradient - ends[[2]]$gradient
  })
  inverse <- tryCatch(solve(moves), error = function(error) NULL)
  if (!is.null(inverse)) {
    slopes <- changes %*% inverse
    here$hessian <- (slopes + t(slopes)) / 2
  }
  here
}
