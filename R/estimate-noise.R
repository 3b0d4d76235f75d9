# How far other draws would move a fit. Near the solution, an estimate is a sum of the units' own
# *moves*, and units have independent draws. So the variance is a sum over units, and a few
# randomisations measure it as well as dozens of whole fits would.

#' The variance over randomisations of the summed moves, with their `mean` as an attribute; or NULL
#' if it is not wanted, or unknown
#' @param model A model.
#' @param estimator An estimator.
#' @param units Number of units.
#' @param find_moves Function of a model. It gives a matrix with a row for each unit, or NULL.
#' @noRd
noise_variance <- function(model, estimator, units, find_moves) {
  if (!measures_noise(model, estimator)) {
    return(NULL)
  }
  is_shared <- shares_sequence(model$mixing$draws)
  times <- estimator$randomisations %||% min(2 + if (is_shared) Inf else 600 %/% units, 8)
  mean <- squares <- 0
  with_progress("Computing", for (time in seq_len(times)) {
    report_share(sprintf("randomisation %d of %d", time, times), (time - 1) / times)
    moves <- find_moves(other_draws(model, time))
    if (is.null(moves) || !all(is.finite(moves))) {
      return(NULL)
    }
    surprise <- (if (is_shared) rbind(colSums(moves)) else moves) - mean
    mean <- mean + surprise / time
    squares <- squares + crossprod(surprise) * (time - 1) / time
  })
  structure(squares / (times - 1), mean = colSums(mean))
}

#' Whether an estimation is to measure its simulation error
#' @inheritParams noise_variance
#' @noRd
measures_noise <- function(model, estimator) {
  !is.null(model$mixing$draws) && (is_own_search(estimator) || !is.null(estimator$randomisations))
}

#' Whether an estimation searches, and on the user's data rather than a resample
#' @inheritParams noise_variance
#' @noRd
is_own_search <- function(estimator) {
  estimator$control$max_iterations > 0 && !isTRUE(estimator$is_resample)
}

#' A model with another randomisation of its draws
#' @param model A model.
#' @param time Whole number: which one.
#' @param count Whole number of draws.
#' @noRd
other_draws <- function(model, time, count = model$mixing$draws$count) {
  draws <- model$mixing$draws
  with_draws(
    model, count = count, type = if (draws$type == "halton") "randomized_halton" else draws$type,
    seed = as.integer((draws$seed + 7919 * 104729 * time) %% .Machine$integer.max)
  )
}

#' The noise of a search: the variance of its point's coordinates, and then of the log-likelihood
#'
#' Its attribute `of_gradient` is the variance of what the search made zero.
#' @param problem A problem.
#' @param model A model.
#' @param estimator An estimator.
#' @param found List with a `search` and its `coordinates`.
#' @param find_slopes Function of a model, its objective and its evaluation at the point, which
#'   gives each unit's term of what the search made zero.
#' @param small List from `small_spreads()`, or NULL.
#' @noRd
search_noise <- function(problem, model, estimator, found,
                         find_slopes = function(model, objective, here) here$scores,
                         small = NULL) {
  top <- found$search$top
  if (!is.finite(top$loglik)) {
    return(NULL)
  }
  noise <- noise_variance(model, estimator, length(problem$unit_weight), function(model) {
    find_moves <- function(objective) {
      here <- objective$evaluate(top$point, scores = TRUE)
      slopes <- if (is.finite(here$loglik)) find_slopes(model, objective, here)
      if (!is.null(slopes)) {
        problem$unit_weight * cbind(slopes, here$unit_loglik, slopes_further_out(small, objective))
      }
    }
    with_objective(problem, model, found$coordinates, find_moves, centre = top$point, cache = 0)
  })
  if (is.null(noise)) {
    return(NULL)
  }
  own <- seq_along(top$point)
  kept <- c(own, length(own) + 1)
  to_moves <- diag(length(kept))
  to_moves[own, own] <- newton_matrix(top, found$coordinates, small$places)
  moves <- to_moves %*% noise[kept, kept, drop = FALSE] %*% to_moves
  for (index in seq_along(small$places)) {
    moves[own, own] <- moves[own, own] + small_spread_noise(small, index, top, noise)
  }
  # The total over a shared sequence says little of the units' own logs.
  has_bias <- estimator_kind(estimator$kind)$takes_logs && !shares_sequence(model$mixing$draws)
  weight <- if (has_bias) typical_weight(problem$unit_weight) else Inf
  structure(moves, weight = weight, of_gradient = noise[own, own, drop = FALSE])
}

#' Whether all people take their draws from one sequence, and so are not independent
#' @param draws List from `read_draws()`, or NULL.
#' @noRd
shares_sequence <- function(draws) {
  isTRUE(grepl("halton", draws$type))
}

#' What turns a change in the gradient into a move of the peak; parameters on a bound stay
#' @param top An evaluation, with its Hessian.
#' @param bounds List with `lower` and `upper`.
#' @param held Integer vector: other coordinates that stay.
#' @noRd
newton_matrix <- function(top, bounds, held = NULL) {
  inside <- replace(is_inside(top$point, bounds), held, FALSE)
  inverse <- diag(0, length(inside))
  if (any(inside)) {
    inverse[inside, inside] <- chol2inv(
      chol(make_positive(-top$hessian[inside, inside, drop = FALSE]))
    )
  }
  inverse
}

#' A fit's element `simulation`, from the noise of a search
#' @param noise Matrix from `search_noise()`, or NULL.
#' @param point Numeric vector.
#' @param coordinates List from `new_coordinates()`.
#' @param model A model.
#' @noRd
report_noise <- function(noise, point, coordinates, model) {
  if (is.null(noise)) {
    return(NULL)
  }
  jacobian <- reported_jacobian(coordinates, point)[!model$parameters$hidden, , drop = FALSE]
  jacobian <- rbind(cbind(jacobian, 0), c(0 * point, 1))
  describe_noise(jacobian %*% noise %*% t(jacobian), attr(noise, "weight"))
}

#' Each coefficient's `sd` over randomisations and its `bias`, and the `loglik`'s sd
#'
#' The log of a simulated probability is too low by half its variance. The slope of that is the
#' covariance of a unit's score and log-likelihood, which so gives the bias (Train 2009, 10.5).
#' @param noise Matrix: the variance of the coefficients, and then of the log-likelihood.
#' @param weight Number from `typical_weight()`; Inf if the estimator takes no logs.
#' @noRd
describe_noise <- function(noise, weight) {
  last <- nrow(noise)
  sd <- unname(sqrt(pmax(diag(noise), 0)))
  list(sd = sd[-last], bias = -unname(noise[-last, last]) / weight, loglik = sd[last])
}

#' What divides a sum with squared weights, to give about the sum with plain ones
#' @param weight Numeric vector.
#' @noRd
typical_weight <- function(weight) {
  sum(weight^2) / sum(weight)
}

#' Each coefficient's simulation error and bias over its standard error; 0 where that is unknown
#' @param results Results, or a fit.
#' @noRd
noise_ratios <- function(results) {
  ratios <- sqrt((results$simulation$sd^2 + results$simulation$bias^2) / diag(results$vcov))
  replace(ratios, !is.finite(ratios), 0)
}
