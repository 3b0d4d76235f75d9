# The likelihood of a probit whose draws are of its factors.
#
# Rotating the factors changes no probability, but it does change how the draws fall. Only a few
# loadings fix the rotation, so that noise would swamp what the data say of it. The core is
# therefore given loadings that are turned as near as they can be to those at which the draws were
# centred, and the simulated likelihood depends on the errors' covariance alone.

#' As `open_likelihood()`, for such a model, whose kernel's parameters are the last of all
#' @inheritParams open_likelihood
#' @noRd
open_factor_likelihood <- function(problem, model, centre, cache) {
  structure <- kernel_of(model)$structure
  own <- which(model$parameters$kind == "covariance")
  others <- seq_len(own[1] - 1)
  is_free_to_turn <- all(is.na(model$parameters$fixed[own[structure$cells[, -1]]]))
  turn <- function(core, towards) turn_factors(structure, core[own], towards[own])
  widen <- function(core, turned) c(core[others], turned$values)
  if (anyNA(centre)) centre <- NULL
  likelihood <- open_own_likelihood(
    problem, with_free_factors(model), if (!is.null(centre)) widen(centre, turn(centre, centre)),
    cache
  )
  evaluate <- function(core, hessian = FALSE, scores = FALSE, ...) {
    if (!all(is.finite(core)) || !has_valid_errors(structure, core[own])) {
      return(NULL)
    }
    towards <- centre %||% core
    turned <- turn(core, towards)
    result <- likelihood$evaluate(widen(core, turned), hessian, scores, ...)
    if (is.null(result)) {
      return(NULL)
    }
    by_values <- result$gradient[seq_along(result$gradient) >= own[1]]
    pull <- function(rows) {
      is_own <- seq_len(ncol(rows)) >= own[1]
      cbind(rows[, !is_own, drop = FALSE], rows[, is_own, drop = FALSE] %*% turned$jacobian)
    }
    result$gradient <- drop(pull(rbind(result$gradient)))
    result$outer <- pull(t(pull(result$outer)))
    if (scores) result$scores <- pull(result$scores)
    if (hessian) {
      if (is_free_to_turn) by_values <- slopes_at_peak(structure, turned$values, by_values)
      bend <- central_difference(function(values) {
        by_values %*% turn_factors(structure, values, towards[own])$jacobian
      }, core[own])
      result$hessian <- pull(t(pull(result$hessian)))
      result$hessian[own, own] <- result$hessian[own, own] + (bend + t(bend)) / 2
    }
    result
  }
  list(evaluate = evaluate, close = likelihood$close)
}

#' The derivatives by all the values, with those by free loadings as they are at a peak
#'
#' There they are zero, but for what the first rival's take from the reference's variance. Other
#' draws leave some slope, which with the rotation's own curvature would swamp a weak Hessian.
#' @param structure List from `read_factor_structure()`.
#' @param values,slopes Numeric vectors: as from `turn_factors()`, and the derivatives by those.
#' @noRd
slopes_at_peak <- function(structure, values, slopes) {
  cells <- structure$cells
  is_first <- rownames(cells)[row(cells)] == structure$rivals[1]
  by_reference <- slopes[which(is.na(cells[, 1]))]
  c(ifelse(col(cells) == 1, slopes, 2 * by_reference * is_first * values))
}

#' Every alternative's variance and turned loadings, as `values`, and their `jacobian`
#' @param structure List from `read_factor_structure()`.
#' @param values,towards Numeric vectors of the structure's parameters.
#' @noRd
turn_factors <- function(structure, values, towards) {
  cells <- structure$cells
  table <- factor_table(structure, values)
  loadings <- table[, -1, drop = FALSE]
  target <- factor_table(structure, towards)[, -1, drop = FALSE]
  target <- target - rep(colMeans(target), each = nrow(target))
  turn <- nearest_rotation(crossprod(loadings, target))
  table[, -1] <- loadings %*% turn$rotation

  jacobian <- matrix(0, length(cells), length(values))
  jacobian[cbind(match(seq_along(values), cells), seq_along(values))] <- 1
  first <- first_rival_cells(structure)
  jacobian[which(is.na(cells[, 1])), first] <- c(-2 * values[first[1]], -1)
  place <- which(!is.na(cells[, -1, drop = FALSE]), arr.ind = TRUE)
  factors <- seq_len(structure$factors)
  # A loading moves one row of the matrix that the rotation is nearest to.
  moves <- outer(rep(factors, length(factors)), place[, 2], `==`) *
    t(target[place[, 1], rep(factors, each = length(factors)), drop = FALSE])
  directly <- outer(c(row(loadings)), place[, 1], `==`) *
    t(turn$rotation[place[, 2], c(col(loadings)), drop = FALSE])
  jacobian[-seq_len(nrow(cells)), cells[, -1, drop = FALSE][place]] <- directly +
    kronecker(diag(length(factors)), loadings) %*% turn$jacobian %*% moves
  list(values = c(table), jacobian = jacobian)
}

#' The `rotation` that is nearest to a square matrix, and its `jacobian`, with both as vectors
#' @param square Numeric matrix.
#' @noRd
nearest_rotation <- function(square) {
  order <- nrow(square)
  parts <- svd(square)
  # A reflection would come and go with a factor that has next to no loadings.
  signs <- c(rep(1, order - 1), sign(det(parts$u) * det(parts$v)))
  left <- parts$u * rep(signs, each = order)
  sums <- pmax(outer(signs * parts$d, signs * parts$d, `+`), 1e-10)
  axes <- kronecker(parts$v, left)
  skew <- t(axes) - t(axes)[c(t(matrix(seq_len(order^2), order))), , drop = FALSE]
  list(rotation = tcrossprod(left, parts$v), jacobian = axes %*% (skew / c(sums)))
}
