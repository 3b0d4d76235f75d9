# Correlated coefficients. Users see standard deviations and correlations; the core takes the
# Cholesky factor of their covariance. Each is the lower triangle of a matrix, a column at a time.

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

#' The Cholesky factor; NA if the correlations are impossible
#' @param block List from `correlation_block()`.
#' @param values Numeric vector of its reported parameters.
#' @noRd
block_to_core <- function(block, values) {
  given <- lower_matrix(values, block$order)
  upper <- try_cholesky(`diag<-`(given + t(given), 1))
  if (is.null(upper)) NA_real_ else lower_part(diag(given) * t(upper))
}

#' Standard deviations and correlations
#' @param block List from `correlation_block()`.
#' @param values Numeric vector: the Cholesky factor.
#' @noRd
block_to_reported <- function(block, values) {
  covariance <- tcrossprod(lower_matrix(values, block$order))
  spread <- sqrt(diag(covariance))
  lower_part(`diag<-`(covariance / pmax(tcrossprod(spread), .Machine$double.xmin), spread))
}

#' The derivatives of `block_to_reported()`
#' @param block List from `correlation_block()`.
#' @param values Numeric vector: the Cholesky factor.
#' @noRd
block_jacobian <- function(block, values) {
  factor <- lower_matrix(values, block$order)
  spread <- sqrt(rowSums(factor^2))
  correlation <- tcrossprod(factor / spread)
  mapply(function(row, column) {
    change <- diag(0, block$order)
    change[row, ] <- factor[, column]
    change <- change + t(change)
    growth <- diag(change) / (2 * spread^2)
    of_correlation <- change / tcrossprod(spread) - correlation * outer(growth, growth, `+`)
    lower_part(`diag<-`(of_correlation, growth * spread))
  }, lower_part(row(factor)), lower_part(col(factor)))
}

#' The factor of the same covariance that has no negative diagonal
#' @param block List from `correlation_block()`.
#' @param values Numeric vector: a lower triangular factor.
#' @noRd
block_to_positive <- function(block, values) {
  factor <- lower_matrix(values, block$order)
  lower_part(sweep(factor, 2, ifelse(diag(factor) < 0, -1, 1), `*`))
}
