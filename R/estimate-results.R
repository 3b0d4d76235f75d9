# *Results* are what an estimator gives, and a fit keeps. Every variant of them is made here.

#' Results
#' @param coefficients Named numeric vector: the parameters that are shown.
#' @param vcov Numeric matrix.
#' @param ending String: how the search ended.
#' @param iterations Whole number of steps, or of draws in each chain.
#' @param grid List: the `support` that was estimated, the grid's `size`, and the `axes` of the
#'   standard errors. The fit keeps it in its model.
#' @param axes,loglik,statistic,at_bound,at_edge,peaks,simulation,sharpness As in a fit.
#' @param replicates,posterior,first_stage,instrument_tests,objective,steps,choice_loglik Likewise.
#' @noRd
new_results <- function(coefficients, vcov, ending, iterations, axes = NULL, loglik = NULL,
                        statistic = NULL, at_bound = NULL, at_edge = NULL, peaks = NULL,
                        simulation = NULL, sharpness = NULL, grid = NULL, replicates = NULL,
                        posterior = NULL, first_stage = NULL, instrument_tests = NULL,
                        objective = NULL, steps = NULL, choice_loglik = NULL) {
  labels <- names(coefficients)
  shape <- list(dim = rep(length(labels), 2), dimnames = list(labels, labels))
  # A copy can take gigabytes.
  if (!identical(attributes(vcov), shape)) {
    vcov <- matrix(vcov, length(labels), dimnames = list(labels, labels))
  }
  iterations <- as.integer(iterations)
  c(mget(names(formals(new_results))), converged = ending == "converged")
}

#' Results that fell short of their accuracy
#' @param results Results.
#' @noRd
with_too_few_draws <- function(results) {
  revise(results, converged = FALSE, ending = "too_few_draws")
}

#' Results that went on from the best of some earlier peaks, with the others
#' @param results Results.
#' @param peaks Data frame from `list_peaks()`, or NULL.
#' @noRd
with_earlier_peaks <- function(results, peaks) {
  if (is.null(peaks)) {
    return(results)
  }
  peaks[1, names(peaks) != "starts"] <- results$peaks[1, names(peaks) != "starts"]
  revise(results, peaks = peaks)
}

#' Results with what a control function adds
#' @param results Results.
#' @param first_stage,instrument_tests Data frames.
#' @noRd
with_instrument_results <- function(results, first_stage, instrument_tests) {
  revise(results, first_stage = first_stage, instrument_tests = instrument_tests)
}

#' Results that were found in a basis, in the model's own terms
#' @param results Results.
#' @param basis List from `model_basis()`.
#' @param model A model.
#' @noRd
from_basis <- function(results, basis, model) {
  shown <- !model$parameters$hidden
  fixed <- model$parameters$fixed[shown]
  held <- !is.na(fixed)
  spread_out <- function(values) replace(numeric(length(shown)), shown, values)
  convert <- function(values) replace(values, TRUE, basis$from(spread_out(values))[shown])
  found <- results$coefficients
  peaks <- results$peaks
  for (row in seq_len(NROW(peaks))) {
    peaks[row, names(found)] <- as.list(convert(unlist(peaks[row, names(found)])))
  }
  jacobian <- basis$jacobian(spread_out(found))[shown, shown, drop = FALSE]
  vcov <- before <- results$vcov
  unknown <- drop((jacobian != 0) %*% is.na(diag(before))) > 0
  vcov[] <- jacobian %*% replace(before, is.na(before), 0) %*% t(jacobian)
  vcov[] <- (vcov + t(vcov)) / 2
  vcov[outer(unknown, !held) | outer(!held, unknown)] <- NA
  axes <- sampling_axes(list(vcov = before, converged = results$converged))
  noise <- results$simulation
  if (!is.null(noise)) {
    # A coefficient's noise is as large, beside its standard error, as that of any it is made of.
    largest <- function(ratio) {
      apply(jacobian != 0, 1, function(sources) max(ratio[sources], 0, na.rm = TRUE))
    }
    noise$sd <- unname(
      ifelse(unknown, 0, largest(noise$sd / sqrt(diag(before))) * sqrt(diag(vcov)))
    )
    noise$bias <- drop(jacobian %*% noise$bias)
    if (!is.null(noise$of_errors)) noise$of_errors <- unname(largest(noise$of_errors))
  }
  revise(
    results, coefficients = replace(convert(found), held, fixed[held]), vcov = vcov, peaks = peaks,
    axes = if (!is.null(axes)) jacobian %*% axes, simulation = noise
  )
}
