# A search in the entries of a large covariance matrix. The log-likelihood is nearly quadratic in
# them, and quartic in a Cholesky factor's, so this takes ten gradients where that takes dozens of
# Hessians. Each step goes to the top of a quadratic, among the matrices with no negative
# eigenvalue.

#' As `climb()` by BFGS, for an objective that has a `large_block`
#' @inheritParams climb
#' @noRd
climb_in_covariance <- function(objective, here, tolerance, steps) {
  form <- covariance_form(objective$large_block, objective)
  # The curvature is clearest where no direction is without variance.
  inflated <- form$from_entries(
    form$to_entries(here$point) + 0.3 * objective$units / objective$choices * form$is_variance
  )
  guide <- objective$evaluate_roughly(inflated)
  iterations <- 0
  statistic <- NA_real_
  if (is.finite(guide$loglik)) curvature <- make_positive(-form$hessian(guide)) else steps <- 0
  own <- form$pull(here)
  for (trial in seq_len(steps)) {
    target <- best_allowed(own, curvature, form$project)
    move <- target - own$point
    statistic <- sum(move * curvature %*% move)
    if (statistic < tolerance) break
    there <- objective$evaluate(form$from_entries(target))
    if (!is.finite(there$loglik)) {
      curvature <- 4 * curvature
      next
    }
    other <- replace(form$pull(there), "point", list(target))
    curvature <- learn_curvature("bfgs", curvature, own, other)
    # After a step that loses, the curvature has learnt to take a shorter one.
    if (sum(move * (own$gradient + other$gradient)) <= 0) next
    here <- there
    own <- other
    iterations <- iterations + 1
    objective$report(here$loglik, statistic / tolerance, iterations)
  }
  list(top = here, iterations = iterations, statistic = statistic)
}

#' Functions between coordinates and *entries*, in which a block's factor gives way to its product
#'
#' Covariances count root 2 times, so that distances are those between the matrices. `project()`
#' gives the nearest allowed entries; `pull()` and `hessian()` give an evaluation's derivatives by
#' them.
#' @param block List from `correlation_block()`, with its `pivot` and its coordinates' `places`.
#' @param bounds List with `lower` and `upper`.
#' @noRd
covariance_form <- function(block, bounds) {
  places <- block$places
  cells <- block_cells(block)
  rows <- cells[, "later"]
  columns <- cells[, "earlier"]
  size <- ifelse(rows == columns, 1, sqrt(2))
  as_matrix <- function(entries) {
    half <- block_factor(block, entries[places] / size)
    half + t(half) - diag(diag(half))
  }
  root_of <- function(entries) {
    spectrum <- eigen(as_matrix(entries), symmetric = TRUE)
    sqrt(pmax(spectrum$values, 0)) * t(spectrum$vectors)
  }
  jacobian <- function(point) {
    factor <- block_factor(block, point[places])
    whole <- diag(length(point))
    whole[places, places] <- size * (outer(rows, rows, `==`) * factor[columns, columns] +
      outer(columns, rows, `==`) * factor[rows, columns])
    whole
  }
  to_entries <- function(point) {
    replace(point, places, size * tcrossprod(block_factor(block, point[places]))[cells])
  }
  pull <- function(here) {
    gradient <- solve(t(jacobian(here$point)), here$gradient, tol = 0)
    list(point = to_entries(here$point), gradient = gradient)
  }
  list(
    is_variance = seq_along(bounds$lower) %in% places[rows == columns], to_entries = to_entries,
    pull = pull,
    from_entries = function(entries) {
      back <- order(block$pivot)
      factor <- t(qr.R(qr(root_of(entries)[, block$pivot], tol = 0)))[back, back]
      within_bounds(replace(entries, places, block_to_positive(block, factor[cells])), bounds)
    },
    project = function(entries) {
      replace(within_bounds(entries, bounds), places, size * crossprod(root_of(entries))[cells])
    },
    hessian = function(here) {
      slopes <- as_matrix(pull(here)$gradient)
      hessian <- here$hessian
      hessian[places, places] <- hessian[places, places] -
        2 * slopes[rows, rows] * outer(columns, columns, `==`)
      inverse <- solve(jacobian(here$point), tol = 0)
      crossprod(inverse, hessian %*% inverse)
    }
  )
}

#' The top of a quadratic within a convex set, by the alternating direction method of multipliers
#'
#' It need not be exact, as the search goes on from there.
#' @param here List with a `point` and the `gradient` there.
#' @param curvature Matrix: minus the quadratic's Hessian.
#' @param project Function that gives the point of the set that is nearest to another.
#' @noRd
best_allowed <- function(here, curvature, project) {
  penalty <- stats::median(diag(curvature)) / 2
  inverse <- chol2inv(chol(curvature + diag(penalty, nrow(curvature))))
  allowed <- here$point
  excess <- here$gradient / penalty
  for (round in seq_len(300)) {
    free <- here$point +
      drop(inverse %*% (here$gradient + penalty * (allowed - excess - here$point)))
    last <- allowed
    allowed <- project(free + excess)
    excess <- excess + free - allowed
    gap <- sum((free - allowed)^2) + sum((allowed - last)^2)
    if (gap < 1e-6 * sum((allowed - here$point)^2)) break
  }
  allowed
}
