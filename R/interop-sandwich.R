# The scores and bread of package sandwich, for the parameters that are estimated freely.

#' A fit's scores and Hessian, and the derivatives of its free coefficients by the optimiser's
#' @param fit A fit.
#' @param hessian Logical: whether it is needed.
#' @noRd
sandwich_parts <- function(fit, hessian) {
  is_smooth <- !identical(open_fit(fit)$model$kernel$simulator, "ar") && !has_grid(fit$model)
  if (!fit$method %in% c("ml", "em") || !is_smooth || !is.null(fit$instrument_tests)) {
    abort(
      "unsupported",
      "Package sandwich needs the peak of one smooth likelihood. Use this fit's own vcov()."
    )
  }
  result <- evaluate_fit(fit, hessian = hessian)
  space <- result$space
  jacobian <- reported_jacobian(space, result$point)[space$free, , drop = FALSE]
  rownames(jacobian) <- space$names
  c(result, list(jacobian = jacobian))
}

#' @param x A fit.
#' @param ... Ignored.
#' @noRd
#' @exportS3Method sandwich::estfun
estfun.optant_fit <- function(x, ...) { # nolint: object_name_linter.
  parts <- sandwich_parts(x, FALSE)
  parts$weight * parts$scores %*% solve(parts$jacobian, tol = 0)
}

#' @param x A fit.
#' @param ... Ignored.
#' @noRd
#' @exportS3Method sandwich::bread
bread.optant_fit <- function(x, ...) { # nolint: object_name_linter.
  parts <- sandwich_parts(x, TRUE)
  length(parts$weight) * parts$jacobian %*% solve(-parts$hessian, t(parts$jacobian), tol = 0)
}
