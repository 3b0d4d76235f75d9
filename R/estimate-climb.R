# The one optimiser loop (Train 2009, chapter 8). Every algorithm steps along C^-1 g, for the
# gradient g and its own stand-in C for minus the Hessian.

#' Climb until the statistic g' C^-1 g is small, the steps run out, or no step helps
#' @param objective List from `with_objective()`.
#' @param here List from the objective's `evaluate()`.
#' @param algorithm String.
#' @param tolerance,steps Numbers: when to stop.
#' @param curvature Matrix from which DFP and BFGS start, or NULL for that of BHHH.
#' @noRd
climb <- function(objective, here, algorithm, tolerance, steps, curvature = NULL) {
  is_newton <- algorithm == "newton"
  learns <- algorithm %in% c("dfp", "bfgs")
  iterations <- 0
  stride <- 1
  repeat {
    if (is_newton) here <- with_hessian(objective, here)
    is_fresh <- !learns || is.null(curvature)
    if (is_fresh) curvature <- local_curvature(algorithm, here, objective$units)
    direction <- ascent_direction(here, curvature, objective)
    statistic <- sum(direction * here$gradient)
    if (statistic < tolerance || iterations >= steps) break
    if (algorithm == "steepest") {
      direction <- ascent_direction(
        here, diag(objective$choices, length(direction)), objective
      )
    }
    there <- line_search(objective, here, stride * direction, is_newton)
    # On a kink the gradient never vanishes, and ever smaller steps gain ever less.
    if (is_uneven(objective) && isTRUE(there$gain < 1e-5)) break
    if (is.null(there)) {
      if (is_fresh) break
      curvature <- NULL
      next
    }
    if (learns) curvature <- learn_curvature(algorithm, curvature, here, there)
    if (algorithm == "steepest") stride <- stride * there$step
    here <- there
    iterations <- iterations + 1
    objective$report(here$loglik, statistic / tolerance, iterations)
  }
  list(top = here, iterations = iterations, statistic = statistic, curvature = curvature)
}

#' Whether an objective's gradient has jumps, and so need not vanish at the top
#' @param objective List from `with_objective()`.
#' @noRd
is_uneven <- function(objective) {
  objective$has_kinks || isTRUE(objective$is_rough)
}

#' An evaluation with its Hessian; that of BHHH stands in where the true one is not finite
#' @param objective List from `with_objective()`.
#' @param here List from the objective's `evaluate()`.
#' @noRd
with_hessian <- function(objective, here) {
  if (!is.null(here$hessian)) {
    return(here)
  }
  here$hessian <- objective$evaluate(here$point, hessian = TRUE)$hessian %||% -here$outer
  here
}

#' An algorithm's stand-in for minus the Hessian, from one point alone
#' @param algorithm String.
#' @param here List from the objective's `evaluate()`.
#' @param units Number: the total weight of the scores.
#' @noRd
local_curvature <- function(algorithm, here, units) {
  switch(algorithm,
    newton = -here$hessian,
    bhhh2 = here$outer - tcrossprod(here$gradient) / units,
    here$outer
  )
}

#' Make the curvature agree with how the gradient changed over a step
#' @param algorithm String: "dfp" or "bfgs".
#' @param curvature Matrix.
#' @param here,there Lists from the objective's `evaluate()`.
#' @noRd
learn_curvature <- function(algorithm, curvature, here, there) {
  move <- there$point - here$point
  fall <- here$gradient - there$gradient
  bend <- sum(move * fall)
  expected <- drop(curvature %*% move)
  # Where the function is not concave, an update would not stay positive definite.
  if (bend <= 1e-10 * sum(move * expected) || sum(move * expected) <= 0) {
    return(curvature)
  }
  if (algorithm == "bfgs") {
    return(curvature - tcrossprod(expected) / sum(move * expected) + tcrossprod(fall) / bend)
  }
  crossed <- tcrossprod(fall, expected)
  curvature + ((1 + sum(move * expected) / bend) * tcrossprod(fall) - crossed - t(crossed)) / bend
}

#' The direction C^-1 g, among the parameters that no bound holds back
#' @param here List from the objective's `evaluate()`.
#' @param curvature Matrix.
#' @param bounds List with `lower` and `upper`.
#' @noRd
ascent_direction <- function(here, curvature, bounds) {
  outwards <- (here$point >= bounds$upper) - (here$point <= bounds$lower)
  moves <- outwards * here$gradient <= 0
  repeat {
    direction <- 0 * here$point
    if (!any(moves)) break
    own <- curvature[moves, moves, drop = FALSE]
    root <- try_cholesky(own) %||% chol(make_positive(own))
    direction[moves] <- backsolve(root, backsolve(root, here$gradient[moves], transpose = TRUE))
    if (!any(outwards * direction > 0)) break
    moves[outwards * direction > 0] <- FALSE
  }
  direction
}

#' A matrix as it is if positive definite, and otherwise with its eigenvalues made positive
#' @param matrix Symmetric matrix.
#' @noRd
make_positive <- function(matrix) {
  if (length(matrix) == 0 || !is.null(try_cholesky(matrix))) {
    return(matrix)
  }
  spectrum <- eigen(matrix, symmetric = TRUE)
  sizes <- pmax(abs(spectrum$values), 1e-8 * max(abs(spectrum$values)), 1e-12)
  spectrum$vectors %*% (sizes * t(spectrum$vectors))
}
