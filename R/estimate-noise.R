# How far other draws would move a fit. Near the solution, an estimate is a sum of the units' own
# *moves*, and units have independent draws. So the variance is a sum over units, and a few
# randomisations measure it as well as dozens of whole fits would.

#' The variance over randomisations of the summed moves; or NULL if it is not wanted, or unknown
#' @param model List with `draws`.
#' @param request List from `read_request()`.
#' @param units Number of units.
#' @param find_moves Function of a model. It gives a matrix with a row for each unit, or NULL.
#' @noRd
noise_variance <- function(model, request, units, find_moves) {
  is_wanted <- request$control$max_iterations > 0 && !isTRUE(request$is_resample)
  if (is.null(model$draws) || !(is_wanted || !is.null(request$randomisations))) {
    return(NULL)
  }
  # People share one Halton sequence, so there only the total's variance will do.
  is_shared <- grepl("halton", model$draws$type)
  times <- request$randomisations %||% min(2 + if (is_shared) Inf else 600 %/% units, 8)
  if (model$draws$type == "halton") model$draws$type <- "randomized_halton"
  seed <- model$draws$seed
  mean <- squares <- 0
  for (time in seq_len(times)) {
    model$draws$seed <- as.integer((seed + 7919 * 104729 * time) %% .Machine$integer.max)
    moves <- find_moves(model)
    if (is.null(moves) || !all(is.finite(moves))) {
      return(NULL)
    }
    surprise <- (if (is_shared) rbind(colSums(moves)) else moves) - mean
    mean <- mean + surprise / time
    squares <- squares + crossprod(surprise) * (time - 1) / time
  }
  squares / (times - 1)
}

#' The noise of a search: the variance of its point's coordinates, and then of the log-likelihood
#' @param problem List from `new_problem()`.
#' @param model List from `build_model()`.
#' @param request List from `read_request()`.
#' @param found List with a `search` and its `space`.
#' @param find_slopes Function of a model, its objective and its evaluation at the point, which gives
#'   each unit's part of what the search made zero.
#' @noRd
search_noise <- function(problem, model, request, found,
                         find_slopes = function(model, objective, here) here$scores) {
  top <- found$search$top
  if (!is.finite(top$loglik)) {
    return(NULL)
  }
  noise_variance(model, request, length(problem$unit_weight), function(model) {
    with_objective(problem, model, found$space, centre = top$point, cache = 0, function(objective) {
      here <- objective$evaluate(top$point, scores = TRUE)
      slopes <- if (is.finite(here$loglik)) find_slopes(model, objective, here)
      if (!is.null(slopes)) {
        problem$unit_weight * cbind(slopes %*% newton_matrix(top, found$space), here$unit_loglik)
      }
    })
  })
}

#' What turns a change in the gradient into a move of the peak; parameters on a bound stay
#' @param top An evaluation, with its Hessian.
#' @param bounds List with `lower` and `upper`.
#' @noRd
newton_matrix <- function(top, bounds) {
  inside <- is_inside(top$point, bounds)
  inverse <- diag(0, length(inside))
  if (any(inside)) {
    inverse[inside, inside] <- chol2inv(chol(make_positive(-top$hessian[inside, inside, drop = FALSE])))
  }
  inverse
}

#' A fit's element `simulation`: the `sd` of each coefficient over randomisations, and the `loglik`'s
#' @param noise Matrix from `search_noise()`, or NULL.
#' @param point Numeric vector.
#' @param space List from `new_space()`.
#' @param model List from `build_model()`.
#' @noRd
report_noise <- function(noise, point, space, model) {
  if (is.null(noise)) {
    return(NULL)
  }
  jacobian <- reported_jacobian(space, point)[!model$parameters$hidden, , drop = FALSE]
  own <- seq_along(point)
  variance <- rowSums(jacobian %*% noise[own, own, drop = FALSE] * jacobian)
  list(sd = unname(sqrt(pmax(variance, 0))), loglik = sqrt(noise[length(noise)]))
}

#' Each coefficient's simulation error over its standard error; 0 where that is unknown
#' @param results A fit, or the part of it that holds results.
#' @noRd
noise_ratios <- function(results) {
  ratios <- results$simulation$sd / sqrt(diag(results$vcov))
  replace(ratios, !is.finite(ratios), 0)
}
