# Where a kernel knows more about a forecast than its probabilities say.

#' Under additive errors, the slope of one row's probability by another's utility is the same both
#' ways round. So raising an alternative's utility shows how its demand depends on every row.
#' @inheritParams slope_shortcut
#' @export
#' @noRd
slope_shortcut.kernel_logit <- function(model) {
  function(raised, has_label) apply(has_label, 2, raised)
}

#' @export
#' @noRd
slope_shortcut.kernel_ranked <- slope_shortcut.kernel_logit

#' @export
#' @noRd
slope_shortcut.kernel_best_worst <- slope_shortcut.kernel_logit

#' @export
#' @noRd
slope_shortcut.kernel_nested <- slope_shortcut.kernel_logit

#' @export
#' @noRd
slope_shortcut.kernel_heteroskedastic <- slope_shortcut.kernel_logit

#' A response's categories share one utility, unless it has a sigma or correlations
#' @inheritParams slope_shortcut
#' @export
#' @noRd
slope_shortcut.kernel_threshold <- function(model) {
  if (nrow(kernel_of(model)$parameters) == 0) function(raised, has_label) raised(TRUE) * has_label
}

#' A probit's own errors also rank the alternatives, and may last over time
#' @inheritParams draw_strength
#' @export
#' @noRd
draw_strength.kernel_probit <- function(model, predicted, coefficients, sample) {
  predicted$utility + draw_probit_errors(model, coefficients, sample)
}

#' A probit's errors, by row
#' @inheritParams draw_strength
#' @noRd
draw_probit_errors <- function(model, coefficients, sample) {
  if (is.null(sample$alternative)) {
    return(stats::rnorm(length(sample$rows), sd = sqrt(0.5)))
  }
  kernel <- kernel_of(model)
  size <- nlevels(sample$alternative)
  root <- diag(sqrt(0.5), size)
  if (!kernel$is_independent) {
    covariance <- structure_matrix(kernel$structure$terms, coefficients[kernel$structure$names])
    is_rival <- rows_of(model)$alternatives != rows_of(model)$reference
    root <- chol(covariance) %*% diag(size)[is_rival, , drop = FALSE]
  }
  fresh <- function(count) matrix(stats::rnorm(count * nrow(root)), count) %*% root
  errors <- fresh(length(sample$person))
  rho <- unname(coefficients["rho"])
  if (kernel$serial == "permanent") {
    errors <- sqrt(1 - rho) * errors + sqrt(rho) * fresh(max(sample$person))[sample$person, ]
  } else if (kernel$serial == "ar1") {
    times <- read_periods(with_roles(sample, period = rows_of(model)$roles$period))
    period <- in_period_units(with_periods(sample, times), kernel$period_unit %||% 1)$period
    sorted <- order(sample$person, period)
    for (places in split(seq_along(sorted), sequence(tabulate(sample$person)))[-1]) {
      now <- sorted[places]
      kept <- rho^(period[now] - period[sorted[places - 1]])
      errors[now, ] <- kept * errors[sorted[places - 1], ] + sqrt(1 - kept^2) * errors[now, ]
    }
  }
  errors[cbind(sample$situation, as.integer(sample$alternative))]
}
