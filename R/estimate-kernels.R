# What a search asks of a kernel. The defaults suit one whose parameters each lie between the bounds
# that their rows of the table give.

#' The kinds of a kernel's parameters in which the likelihood may have several peaks
#' @param model A model.
#' @noRd
peaked_kinds <- function(model) {
  UseMethod("peaked_kinds", kernel_kind(kernel_of(model)))
}

#' @inheritParams peaked_kinds
#' @export
#' @noRd
peaked_kinds.kernel <- function(model) {
  kernel_of(model)$parameters$kind
}

#' A scale only restates the coefficients
#' @inheritParams peaked_kinds
#' @export
#' @noRd
peaked_kinds.kernel_threshold <- function(model) {
  character()
}

#' Refuse starting or fixed values that are each within bounds, but together make no valid kernel
#' @param model A model.
#' @param values Numeric vector of all parameters, on the scale of coef().
#' @noRd
check_kernel_values <- function(model, values) {
  UseMethod("check_kernel_values", kernel_kind(kernel_of(model)))
}

#' @inheritParams check_kernel_values
#' @export
#' @noRd
check_kernel_values.kernel <- function(model, values) {
  invisible()
}

#' @inheritParams check_kernel_values
#' @export
#' @noRd
check_kernel_values.kernel_probit <- function(model, values) {
  structure <- kernel_of(model)$structure
  entries <- values[model$parameters$kind == "covariance"]
  if (!is.null(structure$factors) && !has_valid_errors(structure, entries)) {
    first <- in_code(structure$names[first_rival_cells(structure)])
    abort(
      "argument", "With `start` and `fixed` as they are, the reference's error has no variance: ",
      "that is 1 less ", first[2], " and the square of ", first[1], ". Give them smaller values."
    )
  }
  check_error_matrix(model, values, "`covariance`, `start`", "differences of errors")
}

#' @inheritParams check_kernel_values
#' @export
#' @noRd
check_kernel_values.kernel_threshold <- function(model, values) {
  check_error_matrix(model, values, "`start`", "errors")
}

#' Refuse values that give normal errors no covariance matrix
#' @param arguments,subject Strings: what set the values beside `fixed`, and what has the matrix.
#' @inheritParams check_kernel_values
#' @noRd
check_error_matrix <- function(model, values, arguments, subject) {
  entries <- values[model$parameters$kind == "covariance"]
  if (!has_valid_errors(kernel_of(model)$structure, entries)) {
    abort(
      "argument", "With ", arguments, " and `fixed` as they are, the ", subject,
      " have no valid covariance matrix. Give values that make it positive definite."
    )
  }
}

#' As `bounds_of_block()`, for those of a kernel's parameters that are bounded only together; NULL
#' if it has none
#' @param model A model.
#' @inheritParams bounds_of_block
#' @noRd
kernel_bounds <- function(model, values, reached) {
  UseMethod("kernel_bounds", kernel_kind(kernel_of(model)))
}

#' @inheritParams kernel_bounds
#' @export
#' @noRd
kernel_bounds.kernel <- function(model, values, reached) {
  NULL
}

#' @inheritParams kernel_bounds
#' @export
#' @noRd
kernel_bounds.kernel_probit <- function(model, values, reached) {
  members <- which(model$parameters$kind == "covariance")
  structure <- kernel_of(model)$structure
  if (!is.null(structure$factors)) {
    first <- members[first_rival_cells(structure)]
    is_left <- reference_variance(structure, values[members]) > least_own_variance + 1e-7
    return(list(
      members = first, own = first[2][values[first[2]] < least_own_variance + 1e-7],
      together = first[reached[first[1]] || (reached[first[2]] && !is_left)]
    ))
  }
  # The entries of a singular matrix can each still move either way, unless a variance is 0.
  is_still <- reached[members] & values[members] < 2 * least_error_diagonal^2
  list(
    members = members, own = members[is_still],
    together = members[any(reached[members] & !is_still)]
  )
}

#' @inheritParams kernel_bounds
#' @export
#' @noRd
kernel_bounds.kernel_threshold <- function(model, values, reached) {
  members <- which(model$parameters$kind == "covariance")
  list(members = members, own = members[abs(values[members]) > largest_correlation])
}
