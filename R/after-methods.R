# The small methods; ?optant_fit documents them.

#' @param object,x A fit.
#' @param ... Ignored.
#' @noRd
#' @export
coef.optant_fit <- function(object, ...) {
  open_fit(object)$coefficients
}

#' @inheritParams coef.optant_fit
#' @noRd
#' @export
vcov.optant_fit <- function(object, ...) {
  open_fit(object)$vcov
}

#' @inheritParams coef.optant_fit
#' @noRd
#' @export
nobs.optant_fit <- function(object, ...) {
  open_fit(object)$sample$nobs
}

#' @inheritParams coef.optant_fit
#' @noRd
#' @export
logLik.optant_fit <- function(object, ...) {
  fit <- check_family(object, "logLik()", "dynamic")
  free <- sum(is_free(fit$model$parameters)) + length(fit$model$grid$support$shares[-1])
  structure(fit$loglik, df = free, nobs = nobs(fit), class = "logLik")
}

#' @inheritParams coef.optant_fit
#' @noRd
#' @export
formula.optant_fit <- function(x, ...) {
  open_fit(x)$formula
}

#' @param object A fit.
#' @param parm Character or integer vector of coefficients.
#' @param level Number between 0 and 1.
#' @param ... Must be empty.
#' @noRd
#' @export
confint.optant_fit <- function(object, parm = names(coef(object)), level = 0.95, ...) {
  check_no_dots(list(...), c("parm", "level"), "confint")
  if (is.numeric(parm)) parm <- names(coef(object))[parm]
  check_known(parm, names(coef(object)), "`parm`", "a coefficient of the fit")
  check_level(level)
  interval <- stats::confint.default(object, parm, level)
  if (!is.null(object$replicates)) {
    interval[] <- t(
      apply(
        object$replicates[, parm, drop = FALSE], 2, stats::quantile, c(1 - level, 1 + level) / 2
      )
    )
  }
  interval
}

#' Fit a model again, with changes
#'
#' The data are looked up again by their name. If that finds none, as may happen with a stored fit,
#' the fit's own are used.
#'
#' @param object An [optant_fit].
#' @param formula Formula of changes, in which `.` stands for what each part had: `. ~ . + wait`, or
#'   `. ~ . | . + age`.
#' @param ... Arguments to change or add. `NULL` restores an argument's default.
#' @param evaluate Logical: whether to fit the model, or only return the call.
#' @return A fit, or a call.
#' @examples
#' fit <- fit_logit(choice ~ cost + time, commute, "trip", "mode", "id")
#' update(fit, . ~ . | income, reference = "car")
#' @export
update.optant_fit <- function(object, formula = NULL, ..., evaluate = TRUE) {
  call <- open_fit(object)$call
  caller <- parent.frame()
  changed <- object$formula
  if (!is.null(formula)) {
    if (!inherits(formula, "formula")) {
      abort_value("formula", "a formula, such as . ~ . + x", formula)
    }
    changed <- stats::formula(stats::update(Formula::as.Formula(changed), formula))
  }
  call$formula <- changed
  home <- captured_scope(object$model, caller)
  call <- as.call(move_formulas(as.list(call), home))
  data <- tryCatch(eval(call$data, caller), error = identity)
  if (!is.data.frame(data) && !is_file_list(data)) call$data <- object$data %||% object$files$path
  changes <- match.call(expand.dots = FALSE)$...
  check_named(changes, "...", "update(fit, draws = 2000)")
  for (name in names(changes)) {
    if (!is.null(changes[[name]]) || name %in% names(call)) call[[name]] <- changes[[name]]
  }
  if (check_flag(evaluate, "evaluate")) eval(call, caller) else call
}
