# Maximum likelihood, simulated where the model has draws (Train 2009, chapters 8 and 10).

#' Estimate a model; gives the elements of a fit that hold results
#' @param problem A problem.
#' @param model A model.
#' @param request A request.
#' @export
#' @noRd
estimate_model.estimator_ml <- function(problem, model, request) {
  found <- search_likelihood(problem, model, request)
  if (has_classes(model)) found$search <- judge_classes(found$search, problem, model, found$coordinates)
  collect_estimates(judge_simulation(found, problem, model, request), model, request)
}

#' Search from each start; gives the best `search`, its `coordinates` and covariance, and the `peaks`
#' @param problem A problem.
#' @param model A model.
#' @param request A request.
#' @noRd
search_likelihood <- function(problem, model, request) {
  control <- request$estimator$control
  setup <- prepare_search(in_this_process(problem), model, request$estimator)
  coordinates <- setup$coordinates
  count <- control$starts %||% usual_starts(problem, model, setup, control)
  starts <- if (has_classes(model)) {
    scatter_classes(setup, count, model, request$estimator$seed)
  } else {
    scatter_starts(setup$first, count, coordinates, request$estimator$seed)
  }
  # A complete start is most likely near the peak already.
  starts <- Map(list, point = starts, is_far = !setup$is_given | seq_along(starts) > 1)
  # Workers take a start each if there are several, and otherwise some of the people.
  workers <- if (length(starts) > 1 && has_all_rows(problem)) problem$workers
  jobs <- open_jobs(workers, "explore_from", problem = problem, model = model, estimator = request$estimator, coordinates = coordinates)
  on.exit(jobs$close())
  searches <- jobs$run(starts, problem$checkpoint)
  if (!is.null(workers)) problem <- in_this_process(problem)
  if (has_classes(model)) searches <- label_classes(searches, problem, model, coordinates, request)
  peaks <- list_peaks(searches, coordinates, model)
  search <- searches[[attr(peaks, "best")]]
  list(search = search, coordinates = coordinates, inner = search$inner, peaks = peaks)
}

#' As `search_from()`, after an approach if the start is far from the peak
#' @param start List of the `point`, and whether it `is_far`.
#' @inheritParams search_from
#' @noRd
explore_from <- function(start, problem, model, estimator, coordinates) {
  request <- list(estimator = estimator)
  point <- start$point
  if (start$is_far) point <- approach_on_few_draws(problem, model, coordinates, point, request$estimator$control)
  search_from(point, problem, model, coordinates, request)
}

#' The search from one start, with the covariance `inner` of its coordinates
#'
#' @param start Numeric vector: a point.
#' @param coordinates List from `new_coordinates()`.
#' @param before Number of iterations that are already spent.
#' @inheritParams estimate_model
#' @noRd
search_from <- function(start, problem, model, coordinates, request, before = 0) {
  climb_to_peak <- function(objective, start, spent) {
    search <- maximise(objective, start, request$estimator$control, max(spent, before))
    objective <- with_single_choices(objective, problem, model, coordinates)
    c(search, list(inner = point_covariance(search, objective, problem, request$estimator$vcov)))
  }
  search <- search_until_centred(problem, model, coordinates, start, climb_to_peak, near = 4)
  if (!search$is_centred && search$ending == "converged") search$ending <- "uncentred"
  # The log-likelihood that is reported is the one that these coefficients would give as a start.
  if (holds_proposals(model) && search$iterations > 0) {
    search$top$loglik <- evaluate_once(problem, model, coordinates, search$top$point)$loglik
  }
  search
}

#' The elements of a fit that hold results; warns if the search did not converge
#' @param found List of the `search` and its `coordinates`; and where they are known, the covariance
#'   `inner` of the point's coordinates, their `noise` and the `peaks`.
#' @param model A model.
#' @param request A request.
#' @noRd
collect_estimates <- function(found, model, request) {
  search <- found$search
  coordinates <- found$coordinates
  warn_unless_converged(search, coordinates$names, names(request$estimator$start))
  shown <- !model$parameters$hidden
  labels <- model$parameters$name[shown]
  bounds <- find_bounds(search$top$point, coordinates, model)
  covariance <- reported_covariance(found$inner, search, coordinates, bounds$own)[shown, shown]
  list(
    coefficients = setNames(point_to_reported(coordinates, search$top$point)[shown], labels),
    vcov = matrix(covariance, sum(shown), dimnames = list(labels, labels)),
    loglik = search$top$loglik, converged = search$ending == "converged",
    iterations = as.integer(search$iterations), ending = search$ending,
    statistic = search$statistic, at_bound = model$parameters$name[bounds$own],
    at_edge = model$parameters$name[bounds$together],
    peaks = structure(found$peaks %||% list_peaks(list(search), coordinates, model), best = NULL),
    simulation = c(
      report_noise(found$noise, search$top$point, coordinates, model),
      if (!is.null(found$error_noise)) list(of_errors = found$error_noise)
    ),
    sharpness = found$sharpness
  )
}

#' Check that a model can be estimated; gives the coordinates to search, and the first point
#' @param problem A problem.
#' @param model A model.
#' @param request A request.
#' @noRd
prepare_search <- function(problem, model, estimator) {
  request <- list(estimator = estimator)
  if (has_classes(model)) {
    return(prepare_classes(problem, model, request))
  }
  if (is_dynamic(model)) {
    return(prepare_dynamics(problem, model, request))
  }
  estimates <- request$estimator$control$max_iterations > 0
  survey <- survey_columns(problem)
  if (estimates) check_identification(model, problem$sample, survey)
  fixed <- model$parameters$fixed
  given <- ifelse(is.na(fixed), place_values(request$estimator$start, model, "start"), fixed)
  given <- complete_shares(given, model)
  units <- parameter_units(model, problem$sample, survey, given)
  coordinates <- new_coordinates(model, units$parameter)
  first <- to_point(coordinates, starting_values(problem, model, given, units))
  list(
    coordinates = coordinates, first = if (estimates) within_bounds(first, coordinates) else first,
    is_given = !anyNA(given), units = units
  )
}

#' Move a start close to its peak cheaply, with a fraction of the draws
#' @param problem A problem.
#' @param model A model.
#' @param coordinates List from `new_coordinates()`.
#' @param start Numeric vector.
#' @param control List from `read_control()`.
#' @noRd
approach_on_few_draws <- function(problem, model, coordinates, start, control) {
  if (is.null(model$mixing$draws) || control$algorithm != "auto" || control$max_iterations == 0) {
    return(start)
  }
  least <- if (identical(kernel_of(model)$simulator, "ghk")) 16L else 64L
  model$mixing$draws$count <- min(
    model$mixing$draws$count, max(least, as.integer(2^floor(log2(model$mixing$draws$count / 6))))
  )
  steps <- min(control$max_iterations, 200)
  # From afar, a gradient's long steps let one class widen until it has swallowed the others.
  by_em <- control$by_em || has_classes(model)
  approach <- function(objective, start, spent) {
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
  mirror_point(coordinates, search_until_centred(problem, model, coordinates, start, approach, 1)$top$point)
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
  peaks <- data.frame(
    loglik = loglik[leaders], starts = tabulate(peak), converged = converged[leaders]
  )
  structure(cbind(peaks, values), best = leaders[[1]])
}
