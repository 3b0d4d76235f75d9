# Forecasts from a posterior, which are means over its draws.

#' @inheritParams usual_errors
#' @export
#' @noRd
usual_errors.estimator_bayes <- function(fit) {
  "posterior"
}

#' @inheritParams averaged_points
#' @export
#' @noRd
averaged_points.estimator_bayes <- function(fit, count = NULL) {
  list(model = for_each_draw(fit$model), points = asplit(spaced_draws(fit, count), 1))
}

#' The sampler drew each person's tastes, and kept their sums
#' @inheritParams individual_moments
#' @export
#' @noRd
individual_moments.estimator_bayes <- function(fit, plan, opened) {
  mean_of <- function(name) {
    total <- Reduce(`+`, lapply(fit$posterior$states, `[[`, name))
    t(matrix(total, ncol = nrow(fit$model$columns))) / nrow(fit$replicates)
  }
  rbind(mean_of("taste_sum"), mean_of("taste_squares"))
}
