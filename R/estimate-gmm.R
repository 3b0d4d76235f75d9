# GMM on market shares (Train 2009, sections 13.2.4 and 13.3). An *equation* of demand or cost has
#   basis        its instruments, made orthonormal
#   columns      its regressors, whose coefficients are the rows `linear` of the table of parameters
#   scale        what divides its residuals, so that a first step is free of the price's units
# The linear coefficients are solved for, so the search is over the others alone.

# draws = "auto" stops where the simulated consumers of all markets would be more than this.
most_consumers <- 2^21

#' The units are products in markets. Their shares are solved for only `with_solver()`.
#' @inheritParams open_problem
#' @export
#' @noRd
open_problem.outcome_market <- function(sample, model, request, times = 1, checkpoint = NULL) {
  rows <- length(sample$rows)
  markets <- rows_of(model)$markets
  sorted <- function(values) as_columns(values, rows)[sample$order, , drop = FALSE]
  cluster <- if (!is.null(sample$roles$cluster)) {
    number_clusters(sample$data[sample$roles$cluster])[sample$order]
  }
  units <- list(unit_weight = rep(1, rows), has_sampling_weights = FALSE, cluster = cluster)
  instruments <- sorted(sample$values$instruments)
  equations <- list(demand = demand_equation(units, model, instruments, request))
  prices <- if (!is.null(rows_of(request)$cost)) read_prices(sample, model)
  if (!is.null(prices)) {
    columns <- sorted(sample$values$cost)
    check_not_collinear(columns, "`cost`")
    exogenous <- markets$attributes[, !equations$demand$is_endogenous, drop = FALSE]
    equations$cost <- list(
      basis = orthonormal(independent_columns(cbind(columns, exogenous, instruments))),
      columns = columns, linear = which(model$parameters$kind == "cost"),
      scale = usable_unit(sqrt(mean(qr.resid(qr(columns, tol = 0), prices$price)^2)))
    )
  }
  new_problem(
    sample, request$machine, units$unit_weight, cluster = cluster, equations = equations,
    prices = prices,
    description = list(
      situations = max(sample$situation), nobs = rows,
      set_sizes = range(tabulate(sample$situation)), has_counts = FALSE, dropped = sample$dropped
    ),
    most_draws = min(max(most_consumers %/% length(markets$agents$market), 1), usual_max_draws)
  )
}

#' Refuse regressors that determine one another
#' @param columns Numeric matrix with column names.
#' @param where String.
#' @noRd
check_not_collinear <- function(columns, where) {
  involved <- collinear_columns(columns)
  if (length(involved) > 0) {
    abort(
      "identification", "In ", where, ", ", enumerate(in_code(colnames(columns)[involved]), 12),
      " are collinear or zero. Remove one."
    )
  }
}

#' The equation of demand, with the tests of its instruments
#' @param units List, as for `score_variance()`.
#' @param model A model of market shares.
#' @param instruments Numeric matrix.
#' @param request A request.
#' @noRd
demand_equation <- function(units, model, instruments, request) {
  parameters <- model$parameters
  markets <- rows_of(model)$markets
  attributes <- absorb_effects(markets$attributes, markets$effects)
  is_endogenous <- holds_variables(
    model$columns$term, read_endogenous(utility_of(request)$endogenous)$variables
  )
  is_shown <- !model$columns$hidden & colSums(attributes != 0) > 0
  tastes <- taste_parameters(model)
  linear <- setdiff(which(!model$columns$hidden), tastes)
  exogenous <- attributes[, intersect(which(is_shown & !is_endogenous), linear), drop = FALSE]
  excluded <- absorb_effects(
    instruments[, setdiff(colnames(instruments), colnames(exogenous)), drop = FALSE],
    markets$effects
  )
  check_not_collinear(
    attributes[, linear[is_free(parameters)[linear]], drop = FALSE], "the formula"
  )
  resting <- c(
    intersect(which(is_endogenous), linear), if (is.null(rows_of(request)$choices)) tastes
  )
  needed <- parameters$name[intersect(resting, which(is_free(parameters)))]
  check_instruments(exogenous, excluded, if (request$estimator$control$max_iterations > 0) needed)
  list(
    basis = orthonormal(cbind(exogenous, excluded)), columns = attributes[, linear, drop = FALSE],
    linear = linear, scale = 1, is_endogenous = is_endogenous,
    tests = test_relevance(
      attributes[, is_endogenous & is_shown, drop = FALSE], exogenous, excluded,
      function(terms) score_variance(terms, units),
      is_free = is_free(parameters)[which(is_endogenous & is_shown)]
    )
  )
}

#' The moments, their derivatives by all parameters, and the residuals; `NULL` if there are none
#' @param problem A problem.
#' @param model A model of market shares.
#' @param values Numeric vector of all parameters.
#' @noRd
market_moments <- function(problem, model, values) {
  wanted <- intersect(taste_parameters(model), which(is_free(model$parameters)))
  state <- problem$solve(values, wanted)
  if (length(state$failed) > 0) {
    return(NULL)
  }
  level <- rows_of(model)$markets$attributes %*% state$level
  explained <- list(cbind(state$delta - level, state$jacobian))
  by <- list(wanted)
  if (!is.null(problem$prices)) {
    means <- priced_means(problem, model)
    explained[[2]] <- -find_markups(state, model, problem$prices, means)
    explained[[2]][, 1] <- explained[[2]][, 1] + problem$prices$price
    by[[2]] <- c(wanted, means)
  }
  by_equation <- Map(function(equation, own, by) {
    residuals <- (own[, 1] - drop(equation$columns %*% values[equation$linear])) / equation$scale
    slopes <- matrix(0, ncol(equation$basis), length(values))
    slopes[, c(by, equation$linear)] <- crossprod(
      equation$basis, cbind(own[, -1, drop = FALSE], -equation$columns)
    ) / equation$scale
    list(residuals = residuals, moments = crossprod(equation$basis, residuals), slopes = slopes)
  }, problem$equations, explained, by)
  joined <- function(name, bind) do.call(bind, lapply(unname(by_equation), `[[`, name))
  result <- list(
    moments = joined("moments", c), slopes = joined("slopes", rbind),
    residuals = joined("residuals", cbind)
  )
  if (all_finite(result)) result
}

#' The linear coefficients that markups depend on
#' @param problem A problem.
#' @param model A model of market shares.
#' @noRd
priced_means <- function(problem, model) {
  if (is.null(problem$prices) || rows_of(model)$markets$pricing != "nash") {
    return(integer())
  }
  intersect(which(colSums(problem$prices$change != 0) > 0), problem$equations$demand$linear)
}

#' The variance of the moments
#' @param problem A problem.
#' @param model A model of market shares.
#' @param residuals Numeric matrix from `market_moments()`.
#' @param type String: the `vcov`.
#' @noRd
moment_variance <- function(problem, model, residuals, type) {
  residuals[, 1] <- absorb_effects(residuals[, 1, drop = FALSE], rows_of(model)$markets$effects)
  bases <- lapply(unname(problem$equations), `[[`, "basis")
  owner <- rep(seq_along(bases), vapply(bases, ncol, 1L))
  basis <- do.call(cbind, bases)
  if (type == "robust") {
    return(score_variance(basis * residuals[, owner], problem))
  }
  crossprod(basis) * crossprod(residuals)[owner, owner] / nrow(basis)
}

#' The GMM objective as a log-likelihood, over the parameters that are not solved for
#' @param problem A problem.
#' @param model A model of market shares.
#' @param coordinates List from `market_coordinates()`.
#' @param solved Integer vector: the parameters that are.
#' @param root Numeric matrix, whose cross-product weights the moments.
#' @noRd
gmm_objective <- function(problem, model, coordinates, solved, root) {
  jacobian <- market_jacobian(coordinates)
  search_objective(problem, coordinates, function(point, ...) {
    values <- point_to_core(coordinates, point)
    result <- market_moments(problem, model, values)
    if (is.null(result)) {
      return(list(point = point, loglik = -Inf))
    }
    slopes <- root %*% result$slopes
    linear <- qr(slopes[, solved, drop = FALSE], tol = 1e-12)
    moments <- drop(root %*% result$moments)
    values[solved] <- values[solved] - qr.coef(linear, moments)
    rest <- qr.resid(linear, cbind(moments, slopes[, coordinates$free, drop = FALSE] %*% jacobian))
    outer <- crossprod(rest[, -1, drop = FALSE])
    list(
      point = point, values = values, loglik = -sum(rest[, 1]^2) / 2, outer = outer,
      hessian = -outer,
      gradient = -drop(rest[, 1] %*% rest[, -1, drop = FALSE])
    )
  })
}

#' An objective for `maximise()`, of which only first derivatives are known
#' @param problem A problem.
#' @param coordinates List from `market_coordinates()`.
#' @param evaluate Function of a point.
#' @noRd
search_objective <- function(problem, coordinates, evaluate) {
  list(
    evaluate = evaluate, lower = coordinates$lower, upper = coordinates$upper, units = 1,
    choices = 1, report = problem$progress$report, hessian_cost = "high", is_concave = FALSE,
    has_kinks = coordinates$has_kinks
  )
}

#' The covariance of all parameters, and the test of the moments that are left over
#' @param problem A problem.
#' @param model A model of market shares.
#' @param result List from `market_moments()`, at the estimates.
#' @param root Numeric matrix of weights.
#' @param varied Integer vector: the parameters that GMM estimated.
#' @param earlier Numeric matrix: the covariance of all parameters from an earlier step.
#' @param type String: the `vcov`.
#' @noRd
gmm_inference <- function(problem, model, result, root, varied, earlier, type) {
  slopes <- result$slopes[, varied, drop = FALSE]
  variance <- moment_variance(problem, model, result$residuals, type)
  sensitivity <- matrix(0, ncol(result$slopes), nrow(slopes))
  sensitivity[varied, ] <- -qr.coef(qr(root %*% slopes, tol = 1e-10), root)
  carried <- diag(nrow(sensitivity)) +
    replace(sensitivity, is.na(sensitivity), 0) %*% result$slopes
  # Moments that no parameter can move are what the test is about.
  spare <- qr.Q(
    qr(slopes, tol = 1e-10), TRUE
  )[, seq_len(nrow(slopes)) > length(varied), drop = FALSE]
  in_all <- variance + result$slopes %*% earlier %*% t(result$slopes)
  list(
    covariance = sensitivity %*% variance %*% t(sensitivity) + carried %*% earlier %*% t(carried),
    sensitivity = sensitivity, carried = carried, variance = variance,
    test = if (ncol(spare) > 0) {
      statistic <- quadratic_form(
        crossprod(spare, result$moments), crossprod(spare, in_all %*% spare)
      )
      test_rows("overidentification", "the moments", statistic, ncol(spare))
    }
  )
}
