# From a start to a peak, and the verdict on it.

#' Find a peak; gives its evaluation `top`, with a Hessian, and how the search ended
#' @param objective List from `with_objective()`.
#' @param start Numeric vector.
#' @param control List from `read_control()`.
#' @param iterations Number of steps that are already spent.
#' @param is_moot Function of an evaluation near the peak: whether the search will be done again,
#'   so that it can stop there, without a Hessian or a verdict.
#' @noRd
maximise <- function(objective, start, control, iterations = 0, is_moot = function(top) FALSE) {
  wants_hessian <- control$max_iterations == 0 || objective$is_concave
  here <- objective$evaluate(start, hessian = wants_hessian)
  search <- list(
    top = here, iterations = iterations, statistic = NA_real_, ending = "failed_start"
  )
  if (!is.finite(here$loglik)) {
    return(search)
  }
  for (attempt in seq_len(4)) {
    search <- climb_as_asked(objective, search, control, is_moot)
    if (is_moot(search$top)) {
      return(search)
    }
    search$top <- with_hessian(objective, search$top)
    ran_out <- search$iterations >= control$max_iterations
    better <- if (control$max_iterations > 0) leave_saddle(objective, search$top)
    if (is.null(better) || ran_out || attempt == 4) break
    search$top <- better
  }
  # Where no step helps, it is enough to be a small fraction of a standard error from the top.
  enough <- if (!ran_out) if (is_uneven(objective)) 0.1 else 1e-4
  reached <- is.null(better) && search$statistic < max(control$tolerance, enough)
  search$flat <- flat_directions(search$top, objective)
  search$ending <- if (control$max_iterations == 0) {
    "not_estimated"
  } else if (!reached) {
    if (ran_out) "ran_out" else "stalled"
  } else {
    if (any(search$flat)) "flat" else "converged"
  }
  search
}

#' Carry a search on by the algorithm that `control` names
#' @param objective List from `with_objective()`.
#' @param search List from `climb()`.
#' @param control List from `read_control()`.
#' @inheritParams maximise
#' @noRd
climb_as_asked <- function(objective, search, control, is_moot) {
  carry_on <- function(search, algorithm, tolerance, curvature = NULL, most = Inf) {
    steps <- min(control$max_iterations - search$iterations, most)
    leg <- climb(objective, search$top, algorithm, tolerance, steps, curvature)
    leg$iterations <- leg$iterations + search$iterations
    leg
  }
  if (isTRUE(objective$is_rough)) control$tolerance <- max(control$tolerance, 1e-4)
  if (control$by_em) {
    steps <- min(control$max_iterations - search$iterations, 100)
    leg <- climb_by_em(objective, search$top, max(control$tolerance, 0.1), steps)
    search <- replace(leg, "iterations", leg$iterations + search$iterations)
  }
  if (control$algorithm != "auto") {
    return(carry_on(search, control$algorithm, control$tolerance))
  }
  if (!is.null(objective$large_block) && !is.null(objective$evaluate_roughly)) {
    steps <- min(control$max_iterations - search$iterations, 60)
    if (steps > 0) {
      leg <- climb_in_covariance(objective, search$top, control$tolerance, steps)
      search <- replace(leg, "iterations", leg$iterations + search$iterations)
    }
    control$tolerance <- max(control$tolerance, 0.01)
  } else if (objective$hessian_cost != "low") {
    # BFGS does the walking, and a Hessian sets it right: if there are many draws, one on a few.
    is_dear <- objective$hessian_cost == "high"
    guess <- if (control$max_iterations > 0) guess_curvature(objective, search$top)
    search <- carry_on(search, "bfgs", max(control$tolerance, 0.1), guess)
    if (!is.null(objective$evaluate_roughly) && is_moot(search$top)) {
      return(search)
    }
    if (is.null(guess) && !is_dear) {
      search$top <- with_hessian(objective, search$top)
      search$curvature <- make_positive(-search$top$hessian)
    }
    search <- carry_on(search, "bfgs", control$tolerance / if (is_dear) 10 else 2, search$curvature)
    if (is_dear && isTRUE(objective$is_rough)) control$tolerance <- max(control$tolerance, 0.01)
  } else if (!objective$is_concave && !isTRUE(objective$is_rough)) {
    # Far from the top the Hessian misleads, and the scores do not.
    search <- carry_on(search, "bhhh", max(control$tolerance, 0.1), most = 8)
  }
  carry_on(search, "newton", control$tolerance)
}

#' Minus a cheap stand-in for the Hessian; NULL if there is none, or it shows no peak
#' @inheritParams leave_saddle
#' @noRd
guess_curvature <- function(objective, here) {
  if (is.null(objective$evaluate_roughly)) {
    return(NULL)
  }
  guess <- objective$evaluate_roughly(here$point)$hessian
  if (is_peak(guess, seq_along(here$point))) -guess
}

#' A better point along a direction that curves upwards, or NULL
#'
#' The gradient is zero at a saddle too, and a spread of zero is nearly always one.
#' @param objective List from `with_objective()`.
#' @param here List from the objective's `evaluate()`, with its Hessian.
#' @noRd
leave_saddle <- function(objective, here) {
  if (length(here$point) == 0 || !is.null(try_cholesky(-here$hessian))) {
    return(NULL)
  }
  direction <- eigen(here$hessian, symmetric = TRUE)$vectors[, 1]
  for (step in c(0.5, -0.5, 0.1, -0.1, 0.02, -0.02)) {
    there <- objective$evaluate(within_bounds(here$point + step * direction, objective))
    if (there$loglik > here$loglik + 1e-6) {
      return(there)
    }
  }
  NULL
}

#' Which parameters move in a direction along which the log-likelihood does not fall
#' @param top List from the objective's `evaluate()`, with its Hessian.
#' @param objective List from `with_objective()`.
#' @noRd
flat_directions <- function(top, objective) {
  inside <- is_inside(top$point, objective)
  flat <- logical(length(inside))
  excess <- -top$hessian[inside, inside, drop = FALSE] - diag(1e-9 * objective$choices, sum(inside))
  if (any(inside) && is.null(try_cholesky(excess))) {
    spectrum <- eigen(excess, symmetric = TRUE)
    is_level <- spectrum$values <= max(0, min(spectrum$values))
    share <- rowSums(spectrum$vectors[, is_level, drop = FALSE]^2)
    flat[inside] <- share > 0.01 * max(share)
  }
  flat
}

#' Warn of a search that did not end on a peak
#' @param search List from `maximise()`.
#' @param names Character vector: the free parameters.
#' @param given Character vector: those whose starts the user gave.
#' @noRd
warn_unless_converged <- function(search, names, given) {
  if (search$ending %in% c("converged", "not_estimated", "too_many_classes")) {
    return(invisible())
  }
  listed <- function(chosen) enumerate(in_code(names[chosen]), 8)
  top <- search$top
  moving <- if (!is.null(top$gradient)) {
    pull <- abs(top$gradient) / sqrt(pmax(top$bend %||% diag(top$outer), .Machine$double.xmin))
    listed(order(-pull)[seq_len(sum(pull >= 0.3 * max(pull)))])
  }
  warn("convergence", "The fit did not converge", switch(search$ending,
    failed_start = paste0(
      ": the log-likelihood cannot be computed at the starting values of ",
      listed(names %in% given | !any(names %in% given)),
      ", and they are not estimates. Give others in `start`."
    ),
    ran_out = paste0(
      " in ", count_of(search$iterations, "iteration"), ": it was still moving in ", moving,
      ". Raise `control$max_iterations`, or give a better `start`."
    ),
    stalled = paste0(
      ": no step improves it, though it still slopes in ", moving,
      ". Try another `start`, or more `control$starts`."
    ),
    uncentred = paste0(
      ": it moved on in each of ", most_rounds, " rounds of centring the draws. Use more `draws`."
    ),
    flat = paste0(
      ": the log-likelihood is flat in ", listed(search$flat), ". The data do not determine ",
      "these, or they predict some choices perfectly. Remove one, or hold it with `fixed`."
    )
  ))
}
