# The likelihood of consumers' own choices, with market constants (Train 2009, section 13.2.3).

#' The likelihood of the consumers' choices, with the constants solved inside it
#' @param problem A problem.
#' @param model A model of market shares.
#' @param coordinates List from `market_coordinates()`.
#' @noRd
choice_objective <- function(problem, model, coordinates) {
  weight <- rows_of(model)$markets$agents$counts
  person <- rep(seq_along(weight), each = model$mixing$draws$count %||% 1)
  jacobian <- market_jacobian(coordinates)
  evaluate <- function(point, hessian = FALSE) {
    if (hessian) {
      here <- evaluate(point)
      return(with_differenced_hessian(here, evaluate, coordinates, coordinates$has_kinks))
    }
    state <- problem$solve(point_to_core(coordinates, point), coordinates$free, TRUE)
    sums <- unname(rowsum(state$choices, person, FALSE))
    if (length(state$failed) > 0 || !all(is.finite(sums)) || any(sums[, 1] == 0)) {
      return(list(point = point, loglik = -Inf))
    }
    scores <- (sums[, -1, drop = FALSE] / sums[, 1]) %*% jacobian
    list(
      point = point, loglik = sum(weight * log(sums[, 1] * length(weight) / length(person))),
      scores = scores, unit_loglik = log(sums[, 1]),
      gradient = colSums(weight * scores), outer = crossprod(sqrt(weight) * scores)
    )
  }
  replace(search_objective(problem, coordinates, evaluate), c("units", "choices"), length(weight))
}

#' The `covariance` of the parameters that the consumers' choices gave, and its `axes`
#' @param search List from `search_markets()`.
#' @param coordinates List from `market_coordinates()`.
#' @param model A model of market shares.
#' @noRd
choice_covariance <- function(search, coordinates, model) {
  weight <- rows_of(model)$markets$agents$counts
  inner <- point_covariance(
    search, c(coordinates, evaluate = function(...) search$top),
    new_problem(NULL, NULL, weight, has_sampling_weights = TRUE),
    if (all(weight == weight[1])) "hessian" else "robust"
  )
  if (is.null(inner)) {
    return(list(covariance = NA))
  }
  jacobian <- market_jacobian(coordinates)
  known <- replace(inner, is.na(inner), 0)
  list(
    covariance = replace(jacobian %*% known %*% t(jacobian), is.na(inner), NA),
    axes = jacobian %*% sampling_axes(list(vcov = known))
  )
}
