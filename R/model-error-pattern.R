# The structure of a probit's error covariance (Train 2009, section 5.2).
#
# But for factors, a structure is linear: a constant matrix plus parameters times others. Only the
# covariance of the differences against the reference matters, so its entries are what is reported:
# as many of them as determine the rest.

#' The structure that `covariance` describes
#'
#' Gives the `names` of the parameters, and `terms`, whose columns are the constant and then each
#' parameter's matrix, as vectors. `errors` is the same before differencing, where that is known.
#' @param covariance String or matrix.
#' @param labels Character vector of the alternatives.
#' @param reference String.
#' @noRd
read_error_structure <- function(covariance, labels, reference) {
  rivals <- setdiff(labels, reference)
  pattern <- if (is.matrix(covariance)) {
    read_pattern(covariance, labels, rivals)
  } else {
    named_pattern(covariance, labels, rivals)
  }
  size <- length(labels)
  entries <- matrix("0", size, size, dimnames = list(labels, labels))
  entries[rownames(pattern), rownames(pattern)] <- pattern
  constant <- suppressWarnings(as.numeric(entries))
  free <- unique(entries[is.na(constant)])
  check_parameter_count(length(free), "Give the covariance more structure.")
  errors <- cbind(replace(constant, is.na(constant), 0), outer(c(entries), free, `==`))
  difference <- outer(rivals, labels, `==`) - rep(labels == reference, each = length(rivals))
  terms <- matrix(
    apply(errors, 2, function(term) difference %*% matrix(term, size) %*% t(difference)),
    ncol = ncol(errors)
  )
  sets_scale <- any(terms[, 1] != 0)
  check_pattern_identified(terms, c("the fixed entries", in_code(free)), sets_scale)

  below <- which(lower.tri(diag(length(rivals)), diag = TRUE))
  reported <- below[qr(t(terms[below, -1, drop = FALSE]))$pivot[seq_along(free)]]
  change <- solve(rbind(c(1, 0 * seq_along(free)), terms[reported, , drop = FALSE]))
  if (!sets_scale) {
    # The first difference's variance is 1, and joins the constant.
    change <- change[, -1, drop = FALSE]
    reported <- reported[-1]
  }
  list(
    rivals = rivals,
    names = c(
      outer(rivals, rivals, function(row, column) paste0("cov.", column, ":", row))
    )[reported],
    terms = zapsmall(terms %*% change),
    errors = if (nrow(pattern) == size) zapsmall(errors %*% change),
    sets_scale = sets_scale, is_full = !sets_scale && length(free) == length(below)
  )
}

#' The pattern of one of the named structures
#' @param name Any object.
#' @param labels,rivals Character vectors: all alternatives, and all but the reference.
#' @noRd
named_pattern <- function(name, labels, rivals) {
  check_option(name, c("full", "diagonal", "independent", "factor"), "covariance")
  if (name == "full") {
    return(read_pattern(matrix(NA, length(rivals), length(rivals)), labels, rivals))
  }
  pattern <- matrix("0", length(labels), length(labels), dimnames = list(labels, labels))
  diag(pattern) <- if (name == "diagonal" && length(labels) > 2) paste0(
    "variance.", labels
  ) else "v"
  pattern
}

#' Check a user's pattern; gives it as text, with a name for each free entry
#' @param pattern Matrix.
#' @param labels,rivals Character vectors: all alternatives, and all but the reference.
#' @noRd
read_pattern <- function(pattern, labels, rivals) {
  own <- if (nrow(pattern) == length(labels)) labels else rivals
  if (any(dim(pattern) != length(own)) || !is.atomic(pattern) || any(is.infinite(pattern))) {
    abort(
      "argument", "A pattern for `covariance` must be a matrix of names or finite numbers: ",
      length(labels), " by ", length(labels), " for the errors, or ", length(rivals), " by ",
      length(rivals), " for their differences."
    )
  }
  named <- match_labels(rownames(pattern) %||% colnames(pattern) %||% own, own, "`covariance`")
  columns <- match_labels(colnames(pattern) %||% named, own, "`covariance`")
  text <- if (is.logical(pattern)) ifelse(pattern, NA, "0") else as_text(c(pattern))
  text <- matrix(text, length(own))[match(own, named), match(own, columns), drop = FALSE]
  entry <- paste0(own[pmin(row(text), col(text))], ":", own[pmax(row(text), col(text))])
  text[is.na(text)] <- entry[is.na(text)]
  if (anyDuplicated(named) || anyDuplicated(columns) || any(text != t(text))) {
    abort(
      "argument", "A pattern for `covariance` must be symmetric, and name each alternative once."
    )
  }
  structure(text, dimnames = list(own, own))
}

#' Refuse a pattern whose parameters the covariance of the differences does not determine
#' @param terms Matrix: the differenced constant, and each parameter's differenced matrix.
#' @param names Character vector, by column.
#' @param sets_scale Logical: whether the constant is other than zero.
#' @noRd
check_pattern_identified <- function(terms, names, sets_scale) {
  if (all(terms[1, ] == 0)) {
    abort("identification", "By `covariance`, the first difference of errors has no variance.")
  }
  used <- c(if (sets_scale) 1, seq_along(names)[-1])
  involved <- dependent_columns(crossprod(terms[, used, drop = FALSE]))
  if (length(involved) > 0) {
    abort(
      "identification", "The pattern in `covariance` is not identified: ",
      enumerate(names[used[involved]], 12), " can change without changing any choice, as only ",
      "differences in utility matter, and only up to scale. Make some zero, or equal."
    )
  }
}

#' The matrix that a structure has at some parameters
#' @param terms Matrix from `read_error_structure()`.
#' @param values Numeric vector.
#' @noRd
structure_matrix <- function(terms, values) {
  matrix(terms %*% c(1, values), sqrt(nrow(terms)))
}

#' The covariance of normal errors with any structure; NULL if it determines only the differences'
#' @param structure List from `read_error_structure()` or `read_factor_structure()`.
#' @param values Numeric vector: the structure's parameters.
#' @param differenced Flag: whether each error is less that of the reference.
#' @noRd
error_matrix <- function(structure, values, differenced = TRUE) {
  if (!is.null(structure$factors)) {
    return(factor_matrix(structure, values, differenced))
  }
  terms <- if (differenced) structure$terms else structure$errors
  if (!is.null(terms)) structure_matrix(terms, values)
}

#' Whether some values give normal errors a covariance, or there is no structure to give them one
#' @inheritParams error_matrix
#' @noRd
has_valid_errors <- function(structure, values) {
  if (!is.null(structure$factors)) {
    return(isTRUE(reference_variance(structure, values) > least_own_variance / 2))
  }
  is.null(structure) || !is.null(try_cholesky(error_matrix(structure, values)))
}

#' The rows of the table of parameters for a structure, or for none
#' @inheritParams error_matrix
#' @noRd
structure_parameters <- function(structure) {
  if (!is.null(structure$factors)) {
    return(factor_parameters(structure))
  }
  parameters <- parameter_table(structure$names, "covariance")
  if (nrow(parameters) > 0) parameters$start <- starting_covariance(structure)
  parameters
}

#' Starting values: those nearest to independent errors that make a covariance matrix
#' @param structure List from `read_error_structure()`.
#' @noRd
starting_covariance <- function(structure) {
  terms <- structure$terms
  unit <- diag(length(structure$rivals))
  for (size in c(1, 2, 0.5, 10, 100)) {
    for (target in list((unit + 1) / 2, unit)) {
      values <- qr.coef(qr(terms[, -1, drop = FALSE]), size * c(target) - terms[, 1])
      if (!is.null(try_cholesky(structure_matrix(terms, values)))) {
        return(values)
      }
    }
  }
  values
}

# Nearer than this to a singular covariance, GHK is hardly smoother than accept-reject.
least_error_diagonal <- 0.05

#' The reparameterisation of a structure's parameters
#'
#' A full matrix moves by its Cholesky factor, so that it can end on the edge of the valid ones.
#' @param structure List from `read_error_structure()`.
#' @param members Integer vector: its rows in the table of parameters.
#' @param fixed Numeric vector: the value of each that is held, or NA.
#' @noRd
reparameterise_covariance <- function(structure, members, fixed) {
  if (!is.null(structure$factors)) {
    return(reparameterise_factors(structure, members, fixed))
  }
  root <- function(values) try_cholesky(structure_matrix(structure$terms, values))
  reparameterisation <- list(
    members = members, lower = -Inf, upper = Inf, rescaled = FALSE, from_reported = identity,
    to_core = function(values) if (is.null(root(values))) NA_real_ else values,
    jacobian = function(values) diag(length(values))
  )
  if (structure$is_full && all(is.na(fixed))) {
    order <- length(structure$rivals)
    square <- function(values) lower_part(tcrossprod(lower_matrix(c(1, values), order)))[-1]
    reparameterisation$lower <- ifelse(lower_part(diag(order))[-1] == 1, least_error_diagonal, -Inf)
    reparameterisation$from_reported <- function(values) lower_part(t(root(values)))[-1]
    reparameterisation$to_core <- square
    reparameterisation$jacobian <- square_jacobian(order)
  }
  reparameterisation
}

#' The function that gives the derivatives of the lower triangle of L L' by that of L, both without
#' their first cell, which in L is 1
#' @param order Whole number.
#' @noRd
square_jacobian <- function(order) {
  rows <- lower_part(row(diag(order)))[-1]
  columns <- lower_part(col(diag(order)))[-1]
  in_row <- outer(rows, rows, `==`)
  in_column <- outer(columns, rows, `==`)
  function(values) {
    root <- lower_matrix(c(1, values), order)
    in_row * root[columns, columns] + in_column * root[rows, columns]
  }
}
