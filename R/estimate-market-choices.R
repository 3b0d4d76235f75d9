# The likelihood of consumers' own choices, with market constants (Train 2009, section 13.2.3).

#' The likelihood of the consumers' choices, with the constants solved inside it
#' @param problem List from `new_market_problem()`.
#' @param model A model of market shares.
#' @param space List from `market_space()`.
#' @noRd
choice_objective <- function(problem, model, space) {
  weight <- rows_of(model)$markets$agents$counts
  person <- rep(seq_along(weight), each = model$mixing$draws$count %||% 1)
  jacobian <- market_jacobian(space)
  evaluate <- function(point, hessian = FALSE) {
    if (hessian) {
      return(with_differenced_hessian(evaluate(point), evaluate, space, space$has_kinks))
    }
    state <- problem$solve(space_core(space, point), space$free, TRUE)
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
  replace(search_objective(problem, space, evaluate), c("units", "choices"), length(weight))
}

#' The `covariance` of the parameters that the consumers' choices gave, and its `axes`
#' @param search List from `search_markets()`.
#' @param space List from `market_space()`.
#' @param model A model of market shares.
#' @noRd
choice_covariance <- function(search, space, model) {
  weight <- rows_of(model)$markets$agents$counts
  inner <- space_covariance(
    search, c(space, evaluate = function(...) search$top),
    list(unit_weight = weight, has_sampling_weights = TRUE),
    if (all(weight == weight[1])) "hessian" else "robust"
  )
  if (is.null(inner)) {
    return(list(covariance = NA))
  }
  jacobian <- market_jacobian(space)
  known <- replace(inner, is.na(inner), 0)
  list(
    covariance = replace(jacobian %*% known %*% t(jacobian), is.na(inner), NA),
    axes = jacobian %*% sampling_axes(list(vcov = known))
  )
}
