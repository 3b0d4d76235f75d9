#' The covariance of the random coefficients
#'
#' @param fit An [optant_fit] with random tastes.
#' @param transformed Logical. `FALSE` gives the covariance that the `sd.` and `cor.` parameters
#'   describe: that of a lognormal's log, or of a censored coefficient before censoring. `TRUE`
#'   gives that of the coefficients themselves, with what `mean_shift` adds. A
#'   fit of [fit_latent_class()] always gives that.
#' @return A matrix.
#' @examples
#' fit <- fit_mixed_logit(choice ~ cost + time, commute, "trip", "mode", "id",
#'   random = c(cost = "-lognormal", time = "normal"), correlated = TRUE, draws = 64
#' )
#' taste_covariance(fit)
#' taste_covariance(fit, transformed = TRUE)
#' @export
taste_covariance <- function(fit, transformed = FALSE) {
  fit <- open_fit(fit)
  check_supports(fit, "taste_covariance()")
  if (check_flag(transformed, "transformed")) {
    return(population_moments(fit)$covariance)
  }
  stated_covariance(fit)
}

#' @inheritParams stated_covariance
#' @export
#' @noRd
stated_covariance.mixing <- function(fit) {
  model <- fit$model
  random <- varying_columns(model)
  parameters <- model$parameters
  spreads <- parameters$kind %in% c("spread", "correlation")
  dimension <- parameters$factor[spreads] - min(parameters$factor[spreads]) + 1
  factor <- matrix(
    0, length(random), length(random), dimnames = list(model$columns$name[random], NULL)
  )
  factor[cbind(
    match(parameters$slot[spreads], random), dimension
  )] <- core_parameters(model, fit$coefficients)[spreads]
  variance <- c(
    normal = 1, uniform = 1 / 3, triangular = 1 / 6
  )[distributions[model$columns$distribution[random], "shape"]]
  factor %*% (variance * t(factor))
}

#' Quantiles of weighted values, each averaged over a narrow band so that it has a smooth slope
#' @param values,weight Numeric vectors.
#' @param shares Numeric vector of probabilities.
#' @noRd
smooth_quantiles <- function(values, weight, shares) {
  sorted <- order(values, method = "radix")
  reached <- cumsum(weight[sorted]) / sum(weight)
  vapply(shares, function(share) {
    ends <- findInterval(share + c(-0.004, 0.004), reached) + 1
    band <- sorted[ends[1]:ends[2]]
    stats::weighted.mean(values[band], weight[band])
  }, 1)
}
