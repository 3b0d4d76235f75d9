# What simulation does to a peak's curvature: how far it moves the standard errors, and whether it
# is all the curvature that there is.

#' What a search found, with its `noise` and `sharpness`, and its ending in the light of those
#' @param found List with a `search` and its `coordinates`.
#' @inheritParams search_likelihood
#' @noRd
judge_simulation <- function(found, problem, model, estimator) {
  small <- if (measures_noise(model, estimator)) small_spreads(found, problem, model)
  found$noise <- search_noise(problem, model, estimator, found, small = small)
  if (is_own_search(estimator)) {
    found$sharpness <- measure_sharpness(found, problem, model)
    found$search <- judge_curvature(found, problem, model)
  }
  found
}

#' What a search found, with its `error_noise` if a request needs that
#' @param found List from `judge_simulation()`.
#' @inheritParams estimate_model
#' @noRd
with_error_noise <- function(found, problem, model, request) {
  is_wanted <- !is.null(request$estimator$randomisations) ||
    (has_auto_draws(request) && found$search$ending == "converged")
  if (is_wanted && !is.null(found$noise)) {
    found$error_noise <- error_noise(found, problem, model, request$estimator)
  }
  found
}

#' The share by which each standard error varies over randomisations; 0 where it has none
#' @inheritParams judge_simulation
#' @noRd
error_noise <- function(found, problem, model, estimator) {
  top <- found$search$top
  shown <- !model$parameters$hidden
  jacobian <- reported_jacobian(found$coordinates, top$point)[shown, , drop = FALSE]
  log_errors <- function(here) {
    if (estimator$vcov == "bhhh") here$hessian <- -here$outer
    inverse <- newton_matrix(here, found$coordinates)
    if (estimator$vcov == "robust") inverse <- inverse %*% here$outer %*% inverse
    log(pmax(rowSums(jacobian %*% inverse * jacobian), 0)) / 2
  }
  change <- function(time, count) {
    other <- other_draws(model, time, count)
    needs_hessian <- estimator$vcov != "bhhh"
    here <- evaluate_once(problem, other, found$coordinates, top$point, hessian = needs_hessian)
    if (is.null(if (needs_hessian) here$hessian else here$outer)) here <- top
    difference <- unname(log_errors(here) - log_errors(top))
    replace(difference, !is.finite(difference), 0)
  }
  count <- count_for_hessian(model)
  is_smooth <- is_steady(model) == follows(model) || has_cumulants(model)
  # Ordered GHK has few draws to begin with, and each Hessian costs a gradient a parameter.
  compares_once <- is_guided(model) && !has_exact_hessian(model) && count < 1024
  # A Hessian is dear. Noise falls at least as the root of the draws, so a few can often clear it.
  if (is.null(estimator$randomisations) && count >= 256 && is_smooth && !compares_once) {
    few <- max(count %/% 16L, 64L)
    at_most <- abs(change(1, few)) * sqrt(few / count)
    if (max(at_most) < enough_for_errors / 2) {
      return(at_most)
    }
  }
  times <- seq_len(estimator$randomisations %||% 1)
  changes <- lapply_counting(times, function(time) change(time, count), "randomisation")
  changes <- cbind(0, do.call(cbind, changes))
  spread <- apply(changes, 1, stats::sd)
  if (length(times) > 1 || compares_once || max(spread) < enough_for_errors / 2) {
    return(spread)
  }
  apply(cbind(changes, change(2, count)), 1, stats::sd)
}

#' A search whose ending is "flat" if its curvature in some direction is only simulation noise
#'
#' People's draws differ, so a simulated likelihood has peaks even where the true one is level. But
#' there every person's true score is zero. The product of their scores under two sets of draws has
#' no noise in its mean, and so tells what the data know.
#' @inheritParams judge_simulation
#' @noRd
judge_curvature <- function(found, problem, model) {
  search <- found$search
  coordinates <- found$coordinates
  point <- search$top$point
  moves <- is_inside(point, coordinates) | coordinates$mirrored
  if (search$ending != "converged" || is.null(found$noise) || !any(moves)) {
    return(search)
  }
  noise <- attr(found$noise, "of_gradient")[moves, moves, drop = FALSE]
  axes <- eigen(-search$top$hessian[moves, moves, drop = FALSE], symmetric = TRUE)
  curvature <- pmax(abs(axes$values), 1e-9 * problem$choices)
  # Other draws would move the peak by a visible share of a unit of utility, or it has next to none.
  is_slight <- function(directions) {
    directions <- sweep(directions, 2, sqrt(colSums(directions^2)), `/`)
    bend <- colSums(curvature * crossprod(axes$vectors, directions)^2)
    jitter <- sqrt(pmax(colSums(directions * noise %*% directions), 0))
    bend < pmax(50 * jitter, 1e-5 * problem$choices, 0.01)
  }
  slight <- is_slight(axes$vectors)
  if (!any(slight)) {
    return(search)
  }
  # At a spread of zero its scores vanish too, however well the data determine it.
  is_involved <- rowSums(axes$vectors[, slight, drop = FALSE]^2) > 0.01
  lifted <- coordinates$mirrored & replace(moves, moves, is_involved)
  point[lifted] <- pmax(point[lifted], 0.7)
  whitening <- sweep(axes$vectors, 2, sqrt(curvature), `/`)
  # Few draws clear most fits; more of them decide the rest.
  few <- max(model$mixing$draws$count, 128L)
  counts <- c(if (few > 256) 128L, few, max(few, min(8 * few, 8192)))
  for (pass in seq_along(counts)) {
    count <- counts[pass]
    known <- true_information(problem, model, coordinates, point, count)[moves, moves, drop = FALSE]
    if (is.null(known)) {
      return(search)
    }
    shares <- eigen(crossprod(whitening, known %*% whitening), symmetric = TRUE)
    directions <- whitening %*% shares$vectors
    variance <- colSums(directions^2)
    # The data give under a tenth of the curvature, and leave more than a unit of utility open;
    # or they leave thirty units open.
    limit <- pmax(pmin(0.1, variance), variance / 1000)
    if (pass < length(counts)) limit <- pmax(6 * limit, variance / 10)
    # Fewer draws than the fit's clear it only by the most that is ever asked of so few.
    if (count < few) limit <- 6 * variance
    is_empty <- shares$values < limit & is_slight(directions)
    if (!any(is_empty)) {
      return(search)
    }
  }
  # These owe much of their variance to the empty directions.
  owed <- rowSums(directions[, is_empty, drop = FALSE]^2) / rowSums(directions^2)
  replace(search, c("ending", "flat"), list("flat", replace(moves, moves, owed > 0.2 * max(owed))))
}

#' The scores' outer product, free of simulation noise; NULL if it cannot be computed
#' @param point Numeric vector.
#' @param count Number of draws.
#' @inheritParams with_objective
#' @noRd
true_information <- function(problem, model, coordinates, point, count) {
  model <- with_draws(model, type = kernel_of(model)$draw_type %||% "sobol")
  if (can_centre(model) && !is_steady(model)) {
    model <- with_draws(
      model, adaptive = TRUE, steady = TRUE, is_unrefined = TRUE, plain = as.integer(count %/% 2)
    )
  }
  scores <- lapply(1:2, function(time) {
    other <- other_draws(model, time, as.integer(count))
    evaluate_once(problem, other, coordinates, point, scores = TRUE)$scores
  })
  if (!any(vapply(scores, is.null, TRUE))) {
    product <- crossprod(problem$unit_weight * scores[[1]], scores[[2]])
    (product + t(product)) / 2
  }
}
