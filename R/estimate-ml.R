# Maximum likelihood, simulated where the model has draws (Train 2009, chapters 8 and 10).

#' @inheritParams estimate_model
#' @export
#' @noRd
estimate_model.estimator_ml <- function(problem, model, request) {
  estimator <- request$estimator
  if (is_indexed_logit(problem, model, request)) {
    return(estimate_indexed_logit(problem, model, estimator))
  }
  found <- search_likelihood(problem, model, estimator)
  found$search <- judge_mixing(found$search, problem, model, found$coordinates)
  found <- judge_simulation(found, problem, model, estimator)
  collect_estimates(with_error_noise(found, problem, model, request), model, estimator)
}

#' Search from each start; gives the best `search`, its `coordinates`, their covariance `inner`, and
#' the `peaks`
#' @param problem A problem.
#' @param model A model.
#' @param estimator An estimator.
#' @noRd
search_likelihood <- function(problem, model, estimator) {
  setup <- prepare_search(in_this_process(problem), model, estimator)
  coordinates <- setup$coordinates
  points <- list_starts(setup, estimator$control$starts %||% setup$starts, model, estimator$seed)
  # A complete start is most likely near the peak already.
  starts <- Map(
    list, point = points, is_far = !setup$is_given | seq_along(points) > 1,
    by_em = setup$by_em || estimator$control$by_em
  )
  # Workers take a start each if there are several, and otherwise some of the people.
  workers <- if (length(starts) > 1 && has_all_rows(problem)) problem$workers
  jobs <- open_jobs(
    workers, "explore_from", problem = problem, model = model, coordinates = coordinates,
    estimator = estimator
  )
  on.exit(jobs$close())
  searches <- jobs$run(starts, problem$checkpoint)
  if (!is.null(workers)) problem <- in_this_process(problem)
  searches <- label_searches(searches, problem, model, coordinates, estimator)
  peaks <- list_peaks(searches, coordinates, model)
  search <- searches[[attr(peaks, "best")]]
  list(search = search, coordinates = coordinates, inner = search$inner, peaks = peaks)
}

#' Searches under one labelling, where a mixing gives the same likelihood under several
#' @param searches List of results of `search_from()`.
#' @inheritParams search_from
#' @noRd
label_searches <- function(searches, problem, model, coordinates, estimator) {
  UseMethod("label_searches", mixing_kind(model))
}

#' @inheritParams label_searches
#' @export
#' @noRd
label_searches.mixing <- function(searches, problem, model, coordinates, estimator) {
  searches
}

#' A search whose ending says so, with a warning, if the data do not bear the model's mixing
#' @param search List from `search_from()`.
#' @inheritParams search_from
#' @noRd
judge_mixing <- function(search, problem, model, coordinates) {
  UseMethod("judge_mixing", mixing_kind(model))
}

#' @inheritParams judge_mixing
#' @export
#' @noRd
judge_mixing.mixing <- function(search, problem, model, coordinates) {
  search
}

#' As `search_from()`, after an approach if the start is far from the peak
#' @param start List of the `point`, whether it `is_far`, and whether to approach `by_em`.
#' @inheritParams search_from
#' @noRd
explore_from <- function(start, problem, model, coordinates, estimator) {
  point <- start$point
  if (start$is_far) {
    point <- approach_on_few_draws(
      point, problem, model, coordinates, estimator$control, start$by_em
    )
  }
  search_from(point, problem, model, coordinates, estimator)
}

#' The search from one start, with the covariance `inner` of its coordinates
#' @param start Numeric vector: a point.
#' @param coordinates List from `new_coordinates()`.
#' @param before Number of iterations that are already spent.
#' @inheritParams search_likelihood
#' @noRd
search_from <- function(start, problem, model, coordinates, estimator, before = 0) {
  climb_to_peak <- function(objective, start, spent, is_moot) {
    # Where a round ends decides the next one's draws, and a stored fit's seeded bootstrap must give
    # what it always gave.
    if (isTRUE(estimator$is_resample)) is_moot <- function(top) FALSE
    search <- maximise(objective, start, estimator$control, max(spent, before), is_moot)
    if (is_moot(search$top)) {
      return(search)
    }
    objective <- with_single_choices(objective, problem, model, coordinates)
    c(search, list(inner = point_covariance(search, objective, problem, estimator$vcov)))
  }
  near <- max(4, length(start) / 2)
  search <- search_until_centred(problem, model, coordinates, start, climb_to_peak, near)
  if (!search$is_centred && search$ending == "converged") search$ending <- "uncentred"
  # The log-likelihood that is reported is the one that these coefficients would give as a start.
  if (holds_proposals(model) && search$iterations > 0) {
    search$top$loglik <- evaluate_once(problem, model, coordinates, search$top$point)$loglik
  }
  search
}

#' Move a start close to its peak cheaply, with a fraction of the draws
#' @param control List from `read_control()`.
#' @param by_em Flag: whether to take the steps of EM.
#' @inheritParams search_from
#' @noRd
approach_on_few_draws <- function(start, problem, model, coordinates, control, by_em) {
  count <- model$mixing$draws$count
  if (is.null(count) || control$algorithm != "auto" || control$max_iterations == 0) {
    return(start)
  }
  if (isTRUE(kernel_of(model)$by_factors)) {
    return(approach_factors(start, problem, model, coordinates, control$max_iterations))
  }
  least <- if (identical(kernel_of(model)$simulator, "ghk")) 16L else 64L
  few <- with_draws(model, count = min(count, max(least, as.integer(2^floor(log2(count / 6))))))
  few <- with_rough_centring(few)
  steps <- min(control$max_iterations, 200)
  if (has_cumulants(few) && holds_proposals(few)) {
    return(approach_by_newton(start, problem, few, coordinates, min(steps, 20)))
  }
  approach <- function(objective, start, ...) {
    # A spread that may pass through zero cannot be caught there.
    if (!by_em) objective$lower[coordinates$mirrored] <- -Inf
    here <- objective$evaluate(start)
    if (is.finite(here$loglik) && by_em) {
      here <- climb_by_em(objective, here, 0.5, min(steps, 30))$top
    } else if (is.finite(here$loglik)) {
      here <- climb(objective, here, "bhhh", 10, min(steps, 10))$top
      here <- climb(objective, here, "bfgs", 0.1, steps)$top
    }
    list(top = here)
  }
  near <- search_until_centred(problem, few, coordinates, start, approach, 10 * length(start))
  mirror_point(coordinates, near$top$point)
}

#' As `approach_on_few_draws()`, where the Hessian of few draws is a good one
#'
#' Adding the gradient's length to the curvature keeps a step short until the peak is near.
#' @param steps Whole number: the most.
#' @inheritParams search_from
#' @noRd
approach_by_newton <- function(start, problem, model, coordinates, steps) {
  take_step <- function(objective) {
    objective$lower[coordinates$mirrored] <- -Inf
    here <- objective$evaluate(start, hessian = TRUE)
    if (is.finite(here$loglik)) {
      damping <- diag(sqrt(sum(here$gradient^2)) + 1e-8, length(start))
      direction <- ascent_direction(here, make_positive(-here$hessian) + damping, objective)
      objective$report(here$loglik)
      if (sum(direction * here$gradient) > 2) line_search(objective, here, direction, FALSE)
    }
  }
  for (step in seq_len(steps)) {
    there <- with_objective(problem, model, coordinates, take_step, centre = start)
    if (is.null(there)) break
    start <- there$point
  }
  mirror_point(coordinates, start)
}

#' The results of a search; warns if it did not converge
#' @param found List of the `search` and its `coordinates`; and where they are known, their
#'   covariance `inner`, their `noise`, the `error_noise`, the `sharpness` and the `peaks`.
#' @inheritParams search_likelihood
#' @noRd
collect_estimates <- function(found, model, estimator) {
  search <- found$search
  point <- search$top$point
  coordinates <- found$coordinates
  warn_unless_converged(search, coordinates$names, names(estimator$start))
  shown <- !model$parameters$hidden
  labels <- model$parameters$name
  bounds <- find_bounds(point, coordinates, model)
  new_results(
    setNames(point_to_reported(coordinates, point), labels)[shown],
    reported_covariance(found$inner, search, coordinates, bounds$own)[shown, shown],
    search$ending, search$iterations, loglik = search$top$loglik, statistic = search$statistic,
    at_bound = labels[bounds$own], at_edge = labels[bounds$together],
    peaks = structure(found$peaks %||% list_peaks(list(search), coordinates, model), best = NULL),
    simulation = c(
      report_noise(found$noise, point, coordinates, model),
      if (!is.null(found$error_noise)) list(of_errors = found$error_noise)
    ),
    sharpness = found$sharpness
  )
}

#' The distinct places at which searches ended, best first; attribute `best` is the best search
#' @param searches List of results of `maximise()`.
#' @param coordinates List from `new_coordinates()`.
#' @param model A model.
#' @noRd
list_peaks <- function(searches, coordinates, model) {
  loglik <- vapply(searches, function(search) search$top$loglik, 1)
  converged <- vapply(searches, function(search) search$ending == "converged", TRUE)
  ranked <- order(-loglik)
  gap <- -diff(loglik[ranked])
  peak <- cumsum(c(TRUE, !is.nan(gap) & gap > 1e-4))
  # Of the searches that share a peak, the first that converged stands for it.
  leaders <- vapply(split(ranked, peak), function(own) own[order(!converged[own], own)[1]], 1L)
  shown <- !model$parameters$hidden
  values <- do.call(rbind, lapply(searches[leaders], function(search) {
    setNames(point_to_reported(coordinates, search$top$point), model$parameters$name)[shown]
  }))
  peaks <- c(
    list(loglik = loglik[leaders], starts = tabulate(peak), converged = converged[leaders]),
    setNames(split(unname(values), col(values)), colnames(values))
  )
  structure(as_frame(peaks, length(leaders)), best = leaders[[1]])
}
