# Standard errors (Train 2009, section 8.6).

#' The covariance of all parameters, on the scale of coef(); 0 where fixed, and NA where unknown
#' @param inner Matrix: the covariance of the point's coordinates; or NULL if there is none.
#' @param search List from `maximise()`.
#' @param space List from `new_space()`.
#' @noRd
reported_covariance <- function(inner, search, space) {
  varies <- is.na(space$fixed)
  covariance <- diag(0, length(varies))
  covariance[varies, varies] <- NA
  if (is.null(inner)) {
    return(covariance)
  }
  jacobian <- reported_jacobian(space, search$top$point)
  reported <- jacobian %*% inner %*% t(jacobian)
  known <- which(varies & diag(reported) > 0 & drop((jacobian != 0) %*% search$flat) == 0)
  covariance[known, known] <- ((reported + t(reported)) / 2)[known, known]
  covariance
}

#' The covariance of a point's coordinates, or NULL if there is none
#' @param search List from `maximise()`.
#' @param objective List from `with_objective()`.
#' @param problem List from `new_problem()`.
#' @param type String: "hessian", "bhhh" or "robust".
#' @noRd
space_covariance <- function(search, objective, problem, type) {
  if (search$outcome == "failed_start") {
    return(NULL)
  }
  top <- search$top
  information <- if (type == "bhhh") top$outer else -top$hessian
  # On a bound the log-likelihood need not curve down; such a parameter then counts as held.
  varies <- is_inside(top$point, objective) | !is.null(try_cholesky(information))
  information <- information[varies, varies, drop = FALSE]
  root <- try_cholesky(if (any(search$flat)) make_positive(information) else information)
  if (is.null(root)) {
    return(NULL)
  }
  inverse <- diag(0, length(varies))
  inverse[varies, varies] <- chol2inv(root)
  if (type != "robust") {
    return(inverse)
  }
  scores <- objective$evaluate(top$point, scores = TRUE)$scores
  inverse %*% score_variance(scores, problem) %*% inverse
}

#' The variance of the summed scores: the middle of the sandwich
#' @param scores Matrix with a row for each unit.
#' @param problem List from `new_problem()`.
#' @noRd
score_variance <- function(scores, problem) {
  weight <- problem$unit_weight
  if (is.null(problem$cluster)) {
    return(crossprod(scores * if (problem$has_sampling_weights) weight else sqrt(weight)))
  }
  totals <- rowsum(weight * scores, problem$cluster)
  crossprod(totals) * nrow(totals) / (nrow(totals) - 1)
}
