# The small methods; ?optant_fit documents them.

#' @param object,x A fit.
#' @param ... Must be empty.
#' @param complete Logical; no coefficient is ever aliased, so all are given.
#' @noRd
#' @export
coef.optant_fit <- function(object, ..., complete = TRUE) {
  check_no_dots(list(...), character(), "coef")
  check_flag(complete, "complete")
  open_fit(object)$coefficients
}

#' @inheritParams coef.optant_fit
#' @param use.fallback Logical; the number is always known.
#' @noRd
#' @export
nobs.optant_fit <- function(object, ..., use.fallback = FALSE) { # nolint: object_name_linter.
  check_no_dots(list(...), character(), "nobs")
  check_flag(use.fallback, "use.fallback")
  open_fit(object)$sample$nobs
}

#' @inheritParams coef.optant_fit
#' @param REML Logical, which must be FALSE.
#' @noRd
#' @export
logLik.optant_fit <- function(object, ..., REML = FALSE) { # nolint: object_name_linter.
  check_no_dots(list(...), character(), "logLik")
  if (check_flag(REML, "REML")) abort("unsupported", "A choice model has no `REML` likelihood.")
  fit <- open_fit(object)
  check_supports(fit, "logLik()")
  structure(fit$loglik, df = count_parameters(fit), nobs = fit$sample$nobs, class = "logLik")
}

#' A fit's degrees of freedom: its free parameters, and all shares of a grid but one
#' @inheritParams report
#' @noRd
count_parameters <- function(fit) {
  sum(is_free(fit$model$parameters)) + length(fit$model$mixing$grid$support$shares[-1])
}

#' @inheritParams coef.optant_fit
#' @param env Environment, which as.formula() offers to a formula that has none.
#' @noRd
#' @export
formula.optant_fit <- function(x, ..., env = NULL) {
  check_no_dots(list(...), character(), "formula")
  open_fit(x)$formula
}
