#' Any function of the coefficients
#'
#' Computes figures from a fit's coefficients, each with its standard error and interval: a value of
#' time in other units, a sum of two effects, the peak of a quadratic. The default is the delta
#' method, and for a Bayesian fit, all of its draws.
#'
#' @inheritParams shares
#' @param ... One-sided formulas in the names of `coef(fit)`, each named for its figure. A name such
#'   as `(Intercept):bus` goes in backticks. Any other name must be a number where the formula was
#'   written. Beside them, the arguments of [optant_errors].
#' @param type,cluster Another covariance, as in [vcov()][vcov.optant_fit].
#' @return A data frame with `term`, `estimate`, `std.error`, `conf.low` and `conf.high`.
#' @seealso [wtp()]; [wald_test()] tests several figures together.
#' @examples
#' fit <- fit_logit(choice ~ cost + time, commute, "trip", "mode", "id")
#' derive(fit,
#'   value_of_time = ~ 60 * time / cost,
#'   rail_over_bus = ~ `(Intercept):rail` - `(Intercept):bus`
#' )
#' derive(fit, value_of_time = ~ 60 * time / cost, cluster = "id", errors = "krinsky_robb")
#' @export
derive <- function(fit, ..., type = NULL, cluster = NULL) {
  dots <- list(...)
  if (inherits(fit, "formula")) {
    abort("argument", "Give the fit first. A figure cannot be named `f`, `fi` or `fit`.")
  }
  fit <- open_fit(fit)
  is_figure <- vapply(dots, inherits, TRUE, "formula")
  options <- dots[!is_figure]
  for (name in setdiff(names(options), c("", names(formals(plan_inference))))) {
    if (is.character(options[[name]]) || is.language(options[[name]])) {
      abort_value(name, "a formula, such as ~ time / cost", options[[name]])
    }
  }
  if (!any(is_figure)) {
    abort("argument", "derive() needs a formula, as in `value_of_time = ~ time / cost`.")
  }
  fit <- with_covariance(fit, type, cluster)
  plan <- do.call(plan_from_dots, c(list(fit, "derive"), options))
  if (plan$errors == "posterior" && is.null(options[["replicates"]])) {
    plan <- with_points(plan, cbind(fit$coefficients, t(fit$replicates)))
  }
  figures <- lapply(dots[is_figure], read_figure, names(fit$coefficients), "derive()")
  labels <- names(figures) %||% character(length(figures))
  written <- vapply(dots[is_figure], function(formula) deparse1(formula[[2]]), "")
  labels[!nzchar(labels)] <- written[!nzchar(labels)]
  terms <- Map(figure_names, figures, labels, list(fit$coefficients))
  values <- at_points(plan, function(at) {
    as.double(unlist(lapply(figures, function(figure) suppressWarnings(figure(at)))))
  })
  terms <- unname(unlist(terms))
  undefined <- rowSums(is.nan(values)) > 0
  if (any(undefined)) {
    warn(
      "model", enumerate(in_code(terms[undefined])), " cannot be computed at all likely values of ",
      "the coefficients. Its interval leaves the others out."
    )
  }
  with_intervals(list(term = terms), plan, values)
}

#' A formula as a function of the coefficients
#' @param formula Any object.
#' @param known Character vector: the coefficients' names.
#' @param where String: the argument or function that was given it.
#' @noRd
read_figure <- function(formula, known, where) {
  home <- environment(check_one_sided(formula, gsub("`", "", where, fixed = TRUE)))
  unknown <- Filter(
    function(name) !is.numeric(get0(name, home)) && !is.list(get0(name, home)),
    variable_names(formula[[2]])
  )
  check_known(unknown, known, where, "a coefficient of the fit")
  function(coefficients) evaluate_in_data(formula[[2]], as.list(coefficients), home)
}

#' The names of a figure's values; refuses one that is no finite number at the estimates
#' @param figure Function from `read_figure()`.
#' @param label String.
#' @param coefficients Numeric vector.
#' @noRd
figure_names <- function(figure, label, coefficients) {
  value <- suppressWarnings(figure(coefficients))
  if (!is.numeric(value) || length(value) == 0 || !all(is.finite(value))) {
    abort(
      "argument", in_code(label), " must give finite numbers, and at the estimates it gives ",
      describe_value(value), "."
    )
  }
  if (length(value) == 1) label else paste0(label, ".", names(value) %||% seq_along(value))
}
