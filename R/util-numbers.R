# Small tools for numbers and matrices.

#' Units, with 1 for any that is zero or not a number
#' @param unit Numeric vector.
#' @noRd
usable_unit <- function(unit) {
  replace(unit, !is.finite(unit) | unit == 0, 1)
}

#' Which numbers are whole, but for rounding
#' @param values Numeric vector or matrix.
#' @noRd
is_whole <- function(values) {
  abs(values - round(values)) < 1e-8
}

#' Columns as a matrix
#' @param values Named list of numeric vectors.
#' @param rows Whole number: their length.
#' @noRd
as_columns <- function(values, rows) {
  matrix(
    as.double(unlist(values, FALSE, FALSE)), rows, length(values),
    dimnames = list(NULL, names(values))
  )
}

#' A matrix's Cholesky factor, upper triangular; NULL if it is not positive definite
#' @param matrix Symmetric matrix.
#' @noRd
try_cholesky <- function(matrix) {
  tryCatch(chol(matrix), error = function(error) NULL)
}

#' Indices counted from 0, with -1 for NA
#' @param index Integer vector.
#' @noRd
from_zero <- function(index) {
  ifelse(is.na(index), -1L, as.integer(index) - 1L)
}

#' The members of one linear dependence among some columns; none if they are independent
#' @param products Matrix of their cross-products. Columns of zeros are the first to be named.
#' @noRd
dependent_columns <- function(products) {
  zeros <- which(diag(products) == 0)
  if (nrow(products) < 2 || length(zeros) > 0) {
    return(zeros)
  }
  factor <- suppressWarnings(chol(stats::cov2cor(products), pivot = TRUE, tol = 1e-11))
  rank <- attr(factor, "rank")
  if (rank == nrow(products)) {
    return(integer())
  }
  share <- abs(backsolve(factor, factor[seq_len(rank), rank + 1], rank))
  sort(attr(factor, "pivot")[c(which(share > 1e-4 * max(share)), rank + 1)])
}
