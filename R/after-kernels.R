# Where a kernel knows more about a forecast than its probabilities say.

#' The logit's derivatives have a closed form
#' @inheritParams slope_cost
#' @export
#' @noRd
slope_cost.kernel_logit <- function(model, sample) {
  2
}

#' @export
#' @noRd
slope_cost.kernel_ranked <- slope_cost.kernel_logit

#' @export
#' @noRd
slope_cost.kernel_best_worst <- slope_cost.kernel_logit

#' A log-sum's derivatives are the probabilities.
#' @inheritParams has_surplus_slopes
#' @export
#' @noRd
has_surplus_slopes.kernel_logit <- function(model) {
  TRUE
}

#' @export
#' @noRd
has_surplus_slopes.kernel_ranked <- has_surplus_slopes.kernel_logit

#' @export
#' @noRd
has_surplus_slopes.kernel_best_worst <- has_surplus_slopes.kernel_logit

#' These kernels' scores come at little more than the cost of their probabilities
#' @inheritParams slope_cost
#' @export
#' @noRd
slope_cost.kernel_threshold <- slope_cost.kernel_logit

#' @export
#' @noRd
slope_cost.kernel_probit <- slope_cost.kernel_logit

#' @export
#' @noRd
slope_cost.kernel_heteroskedastic <- slope_cost.kernel_logit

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
    covariance <- error_matrix(kernel$structure, coefficients[kernel$structure$names])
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
