# Standard errors (Train 2009, section 8.6).

#' The covariance of all parameters, on the scale of coef(); 0 where fixed, and NA where unknown
#' @param search List from `maximise()`.
#' @param objective List from `with_objective()`.
#' @param space List from `new_space()`.
#' @param problem List from `new_problem()`.
#' @param type String: "hessian", "bhhh" or "robust".
#' @noRd
reported_covariance <- function(search, objective, space, problem, type) {
  free <- space$free
  covariance <- diag(0, length(space$template))
  if (length(free) == 0) {
    return(covariance)
  }
  inner <- if (search$outcome != "failed_start") space_covariance(search, objective, problem, type)
  covariance[free, free] <- NA
  if (is.null(inner)) {
    return(covariance)
  }
  core <- space_values(space, search$top$point)
  jacobian <- reporting_jacobian(core, space$whole_blocks)[free, free, drop = FALSE]
  jacobian <- sweep(jacobian, 2, space$unit, `/`)
  reported <- jacobian %*% inner %*% t(jacobian)
  unknown <- !(diag(reported) > 0) | drop((jacobian != 0) %*% search$flat) > 0
  known <- !unknown & !is.na(unknown)
  covariance[free[known], free[known]] <- ((reported + t(reported)) / 2)[known, known]
  covariance
}

#' The covariance of a point's coordinates, or NULL if there is none
#' @param search List from `maximise()`.
#' @param objective List from `with_objective()`.
#' @param problem List from `new_problem()`.
#' @param type String: "hessian", "bhhh" or "robust".
#' @noRd
space_covariance <- function(search, objective, problem, type) {
  top <- search$top
  information <- if (type == "bhhh") top$outer else -top$hessian
  # On a bound the log-likelihood need not curve down; such a parameter then counts as held.
  varies <- top$point > objective$lower | !is.null(try_cholesky(information))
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
  inverse %*% score_variance(top, objective, problem) %*% inverse
}

#' The variance of the summed scores: the middle of the sandwich
#' @param top List from the objective's `evaluate()`.
#' @param objective List from `with_objective()`.
#' @param problem List from `new_problem()`.
#' @noRd
score_variance <- function(top, objective, problem) {
  if (is.null(problem$cluster) && !problem$has_sampling_weights) {
    return(top$outer)
  }
  scores <- problem$unit_weight * objective$evaluate(top$point, scores = TRUE)$scores
  if (is.null(problem$cluster)) {
    return(crossprod(scores))
  }
  totals <- rowsum(scores, problem$cluster)
  crossprod(totals) * nrow(totals) / (nrow(totals) - 1)
}
