# Correlated coefficients. Users see standard deviations and correlations; the core takes the
# Cholesky factor of their covariance. Each is the lower triangle of a matrix, a column at a time.
#
# A block may have a `pivot`: the order in which its coefficients are factored. The factor's entry
# for a pair then multiplies the earlier one's draw, and adds to the later one.

#' The block of parameters that describe one covariance matrix
#' @param index Integer matrix: each parameter's row in the table, on and below the diagonal.
#' @noRd
correlation_block <- function(index) {
  list(order = nrow(index), members = as.integer(lower_part(index)))
}

#' A matrix's lower triangle, diagonal included
#' @param matrix Square matrix.
#' @noRd
lower_part <- function(matrix) {
  matrix[lower.tri(matrix, diag = TRUE)]
}

#' The lower triangular matrix with some values
#' @param values Numeric vector.
#' @param order Number of rows.
#' @noRd
lower_matrix <- function(values, order) {
  matrix <- diag(0, order)
  matrix[lower.tri(matrix, diag = TRUE)] <- values
  matrix
}

#' For each of a block's members, the `later` and the `earlier` of its two coefficients
#' @param block List from `correlation_block()`.
#' @noRd
block_cells <- function(block) {
  shape <- diag(block$order)
  cells <- cbind(later = lower_part(row(shape)), earlier = lower_part(col(shape)))
  turn <- order(block$pivot %||% seq_len(block$order))
  is_reversed <- turn[cells[, 1]] < turn[cells[, 2]]
  cells[is_reversed, ] <- cells[is_reversed, 2:1]
  cells
}

#' A block's factor, with a row for each coefficient and a column for each dimension of the draws
#' @inheritParams block_cells
#' @param values Numeric vector: the block's entries, on the core's scale.
#' @noRd
block_factor <- function(block, values) {
  replace(diag(0, block$order), block_cells(block), values)
}

#' The order that puts first, each time, the coefficient with the most variance left
#' @inheritParams block_factor
#' @noRd
best_pivot <- function(block, values) {
  covariance <- tcrossprod(block_factor(block, values))
  attr(chol(covariance + diag(1e-8 * max(covariance), block$order), pivot = TRUE), "pivot")
}

#' The Cholesky factor; NA if the correlations are impossible
#' @param block List from `correlation_block()`.
#' @param values Numeric vector of its reported parameters.
#' @noRd
block_to_core <- function(block, values) {
  given <- lower_matrix(values, block$order)
  pivot <- block$pivot %||% seq_len(block$order)
  upper <- try_cholesky(`diag<-`(given + t(given), 1)[pivot, pivot, drop = FALSE])
  if (is.null(upper)) {
    return(NA_real_)
  }
  (diag(given) * t(upper)[order(pivot), order(pivot), drop = FALSE])[block_cells(block)]
}

#' Standard deviations and correlations
#' @param block List from `correlation_block()`.
#' @param values Numeric vector: the Cholesky factor.
#' @noRd
block_to_reported <- function(block, values) {
  covariance <- tcrossprod(block_factor(block, values))
  spread <- sqrt(diag(covariance))
  lower_part(`diag<-`(covariance / pmax(tcrossprod(spread), .Machine$double.xmin), spread))
}

#' The derivatives of `block_to_reported()`
#' @param block List from `correlation_block()`.
#' @param values Numeric vector: the Cholesky factor.
#' @noRd
block_jacobian <- function(block, values) {
  cells <- block_cells(block)
  factor <- block_factor(block, values)
  spread <- sqrt(rowSums(factor^2))
  correlation <- tcrossprod(factor / spread)
  mapply(function(row, column) {
    change <- diag(0, block$order)
    change[row, ] <- factor[, column]
    change <- change + t(change)
    growth <- diag(change) / (2 * spread^2)
    of_correlation <- change / tcrossprod(spread) - correlation * outer(growth, growth, `+`)
    lower_part(`diag<-`(of_correlation, growth * spread))
  }, cells[, "later"], cells[, "earlier"], USE.NAMES = FALSE)
}

#' The factor of the same covariance that has no negative diagonal
#' @param block List from `correlation_block()`.
#' @param values Numeric vector: a lower triangular factor.
#' @noRd
block_to_positive <- function(block, values) {
  factor <- block_factor(block, values)
  sweep(factor, 2, ifelse(diag(factor) < 0, -1, 1), `*`)[block_cells(block)]
}
