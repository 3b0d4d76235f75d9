# The steps of a fit to market shares: the consumers' likelihood if there is one, and then GMM.

#' @inheritParams estimate_model
#' @export
#' @noRd
estimate_model.estimator_gmm <- function(problem, model, request) {
  problem <- with_solver(problem, model)
  estimator <- request$estimator
  has_choices <- !is.null(rows_of(request)$choices)
  parameters <- model$parameters
  free <- which(is_free(parameters))
  values <- market_start(problem, model, estimator)
  by_choices <- if (has_choices) intersect(taste_parameters(model), free)
  earlier <- diag(0, length(values))
  searches <- list()
  if (length(by_choices) > 0) {
    coordinates <- market_coordinates(model, values, by_choices)
    found <- search_markets(choice_objective(problem, model, coordinates), coordinates, estimator)
    values <- point_to_core(coordinates, found$top$point)
    first_step <- choice_covariance(found, coordinates, model)
    earlier[by_choices, by_choices] <- first_step$covariance
    searches <- list(c(found, list(coordinates = coordinates, axes = first_step$axes)))
  }
  searched <- setdiff(
    intersect(c(taste_parameters(model), priced_means(problem, model)), free), by_choices
  )
  solved <- setdiff(free, c(searched, by_choices))
  root <- diag(sum(vapply(problem$equations, function(equation) ncol(equation$basis), 1L)))
  for (step in seq_len(estimator$steps)) {
    if (step == 2) {
      root <- efficient_weights(problem, model, values, estimator$vcov)
    }
    coordinates <- market_coordinates(model, values, searched)
    found <- search_markets(
      gmm_objective(problem, model, coordinates, solved, root), coordinates, estimator, step == 1
    )
    values <- found$top$values
    check_solved_for(values, parameters)
    searches <- c(searches, list(found))
  }
  collect_markets(
    problem, model, estimator, searches,
    list(root = root, earlier = earlier, varied = c(searched, solved)), has_choices
  )
}

#' Starting values, from the plain logit by two-stage least squares
#' @inheritParams search_likelihood
#' @noRd
market_start <- function(problem, model, estimator) {
  parameters <- model$parameters
  markets <- rows_of(model)$markets
  given <- ifelse(
    is.na(parameters$fixed),
    place_signed(estimator$start, parameters, markets$agents, "start"), parameters$fixed
  )
  basis <- problem$equations$demand$basis
  shown <- which(!model$columns$hidden)
  plain <- numeric(nrow(model$columns))
  plain[shown] <- qr.coef(
    qr(crossprod(basis, markets$attributes[, shown, drop = FALSE]), tol = 1e-12),
    crossprod(basis, logit_constants(markets))
  )
  plain[is.na(plain)] <- 0
  law <- distributions[model$columns$distribution, ]
  reach <- 1 / market_units(model)
  signed <- pmax(law$sign * plain, 0.05 / column_sizes(model))
  start <- ifelse(parameters$kind == "spread", 0.5 * reach, 0)
  start[seq_along(plain)] <- ifelse(law$is_log, log(signed), ifelse(law$sign == 0, plain, signed))
  start <- ifelse(is.na(given), start, given)
  check_solved(
    problem$solve(start), model, "the starting values",
    "Give smaller spreads and shifts in `start`."
  )
  start
}

#' The best peak of an objective, from one start or several
#' @param objective List from `search_objective()`.
#' @param coordinates List from `market_coordinates()`.
#' @param estimator An estimator.
#' @param is_far Logical: whether the start may be far from the peak.
#' @noRd
search_markets <- function(objective, coordinates, estimator, is_far = TRUE) {
  control <- estimator$control
  starts <- scatter_starts(
    coordinates$first, if (is_far) control$starts %||% 1 else 1, coordinates, estimator$seed
  )
  searches <- lapply_counting(starts, unit = "start", function(start) {
    if (is_far && any(coordinates$mirrored) && control$max_iterations > 0) {
      # A spread that may pass through zero cannot be caught there.
      open <- replace(objective, "lower", list(-Inf))
      here <- open$evaluate(start)
      if (is.finite(here$loglik)) {
        start <- mirror_point(
          coordinates, climb(open, here, "bfgs", 1e-3, min(control$max_iterations, 100))$top$point
        )
      }
    }
    maximise(objective, start, control)
  })
  best <- searches[[which.max(vapply(searches, function(search) search$top$loglik, 1))]]
  if (best$ending == "failed_start") {
    abort(
      "convergence",
      "The model cannot be computed at the starting values. Give others in `start`; a price's ",
      "coefficient must not be 0."
    )
  }
  warn_unless_converged(best, coordinates$names, names(estimator$start))
  free <- coordinates$free
  c(best, list(at_bound = free[!is_inside(best$top$point, coordinates)], unknown = free[best$flat]))
}

#' Refuse linear coefficients that the instruments leave open
#' @param values Numeric vector of all parameters.
#' @param parameters The table of parameters.
#' @noRd
check_solved_for <- function(values, parameters) {
  if (anyNA(values)) {
    abort(
      "identification", "The instruments are unrelated to ",
      enumerate(in_code(parameters$name[is.na(values)])), ". Find others."
    )
  }
}

#' The root of the weights of a second step
#' @param problem A problem.
#' @param model A model of market shares.
#' @param values Numeric vector of all parameters.
#' @param type String: the `vcov`.
#' @noRd
efficient_weights <- function(problem, model, values, type) {
  result <- market_moments(problem, model, values)
  variance <- moment_variance(problem, model, result$residuals, type)
  if (is.na(quadratic_form(result$moments, variance))) {
    abort(
      "identification", "A second step needs the variance of the ", nrow(variance),
      " moments, and it is singular. ",
      "Use `steps = 1`, fewer instruments, or more clusters."
    )
  }
  t(backsolve(chol(variance), diag(nrow(variance))))
}
