# The plain logit with very many constants or dummies. A pass over its rows is cheap, and its
# Hessian is dear, so the search guesses the curvature, from its diagonal or from a sample of the
# situations, and learns the rest from gradients (Nocedal 1980). The exact Hessian judges where that
# ends and gives the covariance, or else guides the next steps.

#' Whether a model is estimated in this way
#' @inheritParams estimate_model
#' @noRd
is_indexed_logit <- function(problem, model, request) {
  is_plain <- c(
    model$parameters$kind == "mean", kernel_of(model)$kind == "logit", model$mixing$kind == "none",
    is.null(c(model$price, model$map, problem$strata)), has_all_rows(problem)
  )
  if (!all(is_plain) || is.null(problem$design)) {
    return(FALSE)
  }
  # `check_column_count()` lets a larger model through only if it has no obstacle.
  nrow(model$parameters) > most_parameters ||
    (core_indexed_suits(problem$design) && is.null(indexed_obstacle(request, rows_of(model)$kind)))
}

#' The results of such a model; warns if it did not converge
#' @inheritParams search_likelihood
#' @noRd
estimate_indexed_logit <- function(problem, model, estimator) {
  control <- estimator$control
  logit <- open_indexed_logit(problem, model, estimator)
  search <- search_indexed_logit(logit, indexed_start(logit, estimator), control)
  vcov <- NULL
  if (search$ending != "failed_start") {
    if (is.null(search$dependence)) vcov <- logit$invert()
    if (control$max_iterations > 0) search <- judge_flatness(search, vcov, logit)
    if (!is.null(vcov) && estimator$vcov != "hessian") {
      vcov <- indexed_covariance(vcov, logit, search$top$point, estimator$vcov)
    }
  }
  coordinates <- logit$coordinates
  warn_unless_converged(search, coordinates$names, names(estimator$start))
  unknown <- if (is.null(vcov)) coordinates$free else coordinates$free[search$flat]
  vcov <- vcov %||% new_square(model$parameters$name)
  if (length(unknown) > 0) vcov[unknown, coordinates$free] <- vcov[coordinates$free, unknown] <- NA
  new_results(
    setNames(point_to_reported(coordinates, search$top$point), model$parameters$name), vcov,
    search$ending, search$iterations, loglik = search$top$loglik, statistic = search$statistic,
    at_bound = character(), at_edge = character(),
    peaks = structure(list_peaks(list(search), coordinates, model), best = NULL)
  )
}

#' The first point: what the user gave, and constants that about match the numbers of choices
#' @param logit List from `open_indexed_logit()`.
#' @inheritParams search_likelihood
#' @noRd
indexed_start <- function(logit, estimator) {
  given <- given_values(logit$model, estimator$start)
  point <- to_point(logit$coordinates, replace(given, is.na(given), 0))
  open <- logit$is_constant & is.na(given[logit$coordinates$free])
  here <- if (any(open) && estimator$control$max_iterations > 0) logit$evaluate(point)
  if (is.null(here$gradient)) {
    return(point)
  }
  with_rest <- function(counts) pmax(c(logit$choices - sum(counts), counts), 1e-12 * logit$choices)
  shifts <- log(with_rest((here$bend + here$gradient)[open]) / with_rest(here$bend[open]))
  replace(point, open, shifts[-1] - shifts[1])
}

#' A search as from `maximise()`. It leaves the information at its top factored, or else has the
#' `dependence` that prevents that.
#' @param start Numeric vector of coordinates.
#' @param control List from `read_control()`.
#' @inheritParams indexed_start
#' @noRd
search_indexed_logit <- function(logit, start, control) {
  search <- list(
    top = logit$evaluate(start), iterations = 0, statistic = NA_real_, ending = "failed_start"
  )
  if (!is.finite(search$top$loglik)) {
    return(search)
  }
  near <- approach_by_sample(logit, search$top, min(control$max_iterations, 10))
  search[c("top", "iterations")] <- near[c("top", "iterations")]
  solve <- near$solve
  is_factored <- FALSE
  repeat {
    steps <- min(logit$steps_for_hessian, control$max_iterations - search$iterations)
    leg <- climb_by_memory(logit, search$top, solve, control$tolerance / 10, steps)
    if (is_factored && leg$iterations == 0) break
    search$top <- leg$top
    search$iterations <- search$iterations + leg$iterations
    search$dependence <- logit$factor(leg$top$point)
    is_factored <- TRUE
    if (is.null(search$dependence)) {
      solve <- logit$solve
    } else {
      if (control$max_iterations > 0) refuse_if_collinear(logit, search$dependence)
      solve <- logit$solve_roughly
    }
    search$statistic <- sum(leg$top$gradient * do.call(solve, list(leg$top$gradient, leg$top)))
    if (search$statistic < control$tolerance) break
  }
  ran_out <- search$iterations >= control$max_iterations
  search$ending <- if (control$max_iterations == 0) {
    "not_estimated"
  } else if (search$statistic < max(control$tolerance, if (!ran_out) 1e-4)) {
    "converged"
  } else {
    if (ran_out) "ran_out" else "stalled"
  }
  search
}

#' Newton's steps by the Hessian of a sample of the situations, where its root is cheap
#' @inheritParams indexed_start
#' @inheritParams climb
#' @return A list of the `top`, the `iterations`, and the best way to `solve` for a step there.
#' @noRd
approach_by_sample <- function(logit, here, steps) {
  near <- list(top = here, iterations = 0, solve = logit$solve_roughly)
  for (step in seq_len(if (is.null(logit$guiding_share)) 0 else steps)) {
    if (!is.null(logit$factor(near$top$point, share = logit$guiding_share))) {
      return(replace(near, "solve", list(logit$solve_roughly)))
    }
    leg <- climb_by_memory(logit, near$top, logit$solve, 1, 1)
    near <- list(top = leg$top, iterations = near$iterations + leg$iterations, solve = logit$solve)
    if (leg$iterations == 0) break
  }
  near
}

#' As `climb()`, by BFGS with no matrix: it keeps its steps, and corrects a first guess by them
#' @param solve Function of a gradient and the present evaluation: the guess at the step.
#' @inheritParams climb
#' @noRd
climb_by_memory <- function(objective, here, solve, tolerance, steps) {
  memory <- list()
  iterations <- 0
  repeat {
    direction <- remembered_direction(here, memory, solve)
    statistic <- sum(direction * here$gradient)
    if (!isTRUE(statistic >= tolerance) || iterations >= steps) break
    there <- line_search(objective, here, direction, FALSE)
    if (is.null(there)) break
    step <- list(move = there$point - here$point, fall = here$gradient - there$gradient)
    step$bend <- sum(step$move * step$fall)
    if (step$bend > 1e-10 * there$first_slope) memory <- utils::head(c(list(step), memory), 40)
    here <- there
    iterations <- iterations + 1
    objective$report(here$loglik, statistic / tolerance, iterations)
  }
  list(top = here, iterations = iterations)
}

#' The direction of BFGS, by two loops over the steps that it remembers
#' @param memory List of steps, the last first.
#' @inheritParams climb_by_memory
#' @noRd
remembered_direction <- function(here, memory, solve) {
  direction <- here$gradient
  shares <- numeric(length(memory))
  for (age in seq_along(memory)) {
    shares[age] <- sum(memory[[age]]$move * direction) / memory[[age]]$bend
    direction <- direction - shares[age] * memory[[age]]$fall
  }
  direction <- solve(direction, here)
  for (age in rev(seq_along(memory))) {
    step <- memory[[age]]
    direction <- direction + (shares[age] - sum(step$fall * direction) / step$bend) * step$move
  }
  direction
}

#' A search that tells which coordinates are `flat`, as `flat_directions()` does
#' @param search List from `search_indexed_logit()`.
#' @param inverse The inverse of its information; NULL if it has none.
#' @inheritParams indexed_start
#' @noRd
judge_flatness <- function(search, inverse, logit) {
  if (is.null(inverse)) {
    share <- search$dependence^2
    search$flat <- share > 0.01 * max(share)
  } else {
    free <- logit$coordinates$free
    variance <- inverse[cbind(free, free)] * logit$size^2
    search$flat <- variance > 1 / (1e-9 * logit$choices)
    if (any(search$flat)) {
      refuse_if_collinear(logit, inverse[free, free[which.max(variance)]] * logit$coordinates$unit)
    }
  }
  if (any(search$flat) && search$ending == "converged") search$ending <- "flat"
  search
}

#' Refuse a direction that is flat at the origin too, and so changes no difference in utility
#' @param direction Numeric vector of coordinates.
#' @inheritParams indexed_start
#' @noRd
refuse_if_collinear <- function(logit, direction) {
  direction <- direction / max(abs(direction))
  origin <- logit$evaluate(0 * direction)
  bend <- sum(direction * (origin$gradient - logit$evaluate(direction)$gradient))
  share <- abs(direction) * logit$size / logit$coordinates$unit
  if (isTRUE(abs(bend) < 1e-10 * sum(direction^2 * origin$bend))) {
    members <- logit$coordinates$free[share > 1e-4 * max(share)]
    refuse_collinear(logit$model, logit$problem$sample, members)
  }
}

#' The covariance of a type that needs the scores, as `point_covariance()` has it; or NULL
#' @param inverse The inverse of the information, which may be overwritten.
#' @param point Numeric vector of coordinates.
#' @param type String: "bhhh" or "robust".
#' @inheritParams indexed_start
#' @noRd
indexed_covariance <- function(inverse, logit, point, type) {
  problem <- logit$problem
  weight <- problem$unit_weight
  units <- list(
    factor = sqrt(weight), group = seq_along(weight),
    are_split = splits_counts(problem$sample, logit$model)
  )
  if (type == "bhhh") {
    return(if (is.null(logit$factor(point, units))) logit$invert())
  }
  if (problem$has_sampling_weights) units$factor <- weight
  if (!is.null(problem$cluster)) {
    count <- length(unique(problem$cluster))
    units <- list(
      factor = weight * sqrt(count / (count - 1)), group = problem$cluster, are_split = FALSE
    )
  }
  logit$sandwich(inverse, point, units)
}
