# A model may be estimated in other terms than it is reported in, where its own would lose digits or
# stall the search. A *basis* has the `sample` and `model` in those terms, and three functions of
# all parameters' values: `to` and `from` its terms, and the `jacobian` of `from`. It `moves` some.

#' The basis in which to estimate a model; NULL if its own will do
#' @param problem A problem.
#' @param model A model.
#' @param estimator An estimator.
#' @noRd
choose_basis <- function(problem, model, estimator) {
  if (has_all_rows(problem)) {
    model_basis(problem$sample, model, estimator_kind(estimator$kind)$moves_origins)
  }
}

#' The basis that a sample calls for, or NULL
#' @param sample A sample.
#' @param model A model.
#' @param moves_origins Flag: whether it may change the columns of utility.
#' @noRd
model_basis <- function(sample, model, moves_origins) {
  UseMethod("model_basis", outcome_kind(model))
}

#' @inheritParams model_basis
#' @export
#' @noRd
model_basis.outcome_decision <- function(sample, model, moves_origins) {
  dynamic_basis(sample, model)
}

#' GMM solves for the linear coefficients, and `reparameterise_origins()` sees to the others
#' @inheritParams model_basis
#' @export
#' @noRd
model_basis.outcome_market <- function(sample, model, moves_origins) {
  NULL
}

#' @inheritParams model_basis
#' @export
#' @noRd
model_basis.outcome <- function(sample, model, moves_origins) {
  periods <- period_basis(sample, model)
  origins <- if (moves_origins) {
    without_controls(origin_basis, periods$sample %||% sample, periods$model %||% model)
  }
  if (is.null(periods) || is.null(origins)) {
    return(periods %||% origins)
  }
  list(
    sample = origins$sample, model = origins$model, moves = periods$moves | origins$moves,
    to = function(values) origins$to(periods$to(values)),
    from = function(values) periods$from(origins$from(values)),
    jacobian = function(values) periods$jacobian(values) %*% origins$jacobian(values)
  )
}

#' A function of a basis, for the values that coef() shows
#' @param convert Function of all parameters' values.
#' @param values Named numeric vector.
#' @param model A model.
#' @noRd
convert_shown <- function(convert, values, model) {
  shown <- !model$parameters$hidden
  replace(values, TRUE, convert(replace(numeric(length(shown)), shown, values))[shown])
}

#' A `start` in the terms of a basis. Where the start is partial, those that the basis moves go.
#' @param start Named numeric vector, or `NULL`.
#' @param basis List from `choose_basis()`.
#' @inheritParams convert_shown
#' @noRd
start_in_basis <- function(start, basis, model) {
  parameters <- model$parameters
  moved <- parameters$name[basis$moves & is.na(parameters$fixed)]
  if (!all(moved %in% names(start))) {
    return(start[!names(start) %in% moved])
  }
  values <- start[parameters$name]
  values[is.na(values)] <- 0
  replace(start, moved, setNames(basis$to(values), parameters$name)[moved])
}

#' Results that were found in a basis, in the model's own terms
#' @param results List from `new_results()`.
#' @inheritParams start_in_basis
#' @noRd
from_basis <- function(results, basis, model) {
  shown <- !model$parameters$hidden
  found <- results$coefficients
  jacobian <- basis$jacobian(replace(numeric(length(shown)), shown, found))
  jacobian <- jacobian[shown, shown, drop = FALSE]
  results$coefficients <- convert_shown(basis$from, found, model)
  held <- !is.na(model$parameters$fixed[shown])
  results$coefficients[held] <- model$parameters$fixed[shown][held]
  for (row in seq_len(NROW(results$peaks))) {
    peak <- unlist(results$peaks[row, names(found)])
    results$peaks[row, names(found)] <- as.list(convert_shown(basis$from, peak, model))
  }
  before <- results$vcov
  unknown <- drop((jacobian != 0) %*% is.na(diag(before))) > 0
  results$vcov[] <- jacobian %*% replace(before, is.na(before), 0) %*% t(jacobian)
  results$vcov[] <- (results$vcov + t(results$vcov)) / 2
  results$vcov[outer(unknown, !held) | outer(!held, unknown)] <- NA
  axes <- sampling_axes(list(vcov = before, converged = results$converged))
  if (!is.null(axes)) results$axes <- jacobian %*% axes
  if (!is.null(results$simulation)) {
    # A coefficient's noise is as large, beside its error, as that of any that it is made of.
    ratio <- results$simulation$sd / sqrt(diag(before))
    ratio <- apply(jacobian != 0, 1, function(parts) max(ratio[parts], 0, na.rm = TRUE))
    results$simulation$sd <- unname(ifelse(unknown, 0, ratio * sqrt(diag(results$vcov))))
    results$simulation$bias <- drop(jacobian %*% results$simulation$bias)
  }
  results
}
