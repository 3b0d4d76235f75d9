#' The probability of a rectangle under a multivariate normal
#'
#' Simulates the probability that each element of a normal vector lies between its bounds, by the
#' GHK simulator (Train 2009, section 5.6.3). The result is unbiased, is exact in one dimension, and
#' keeps its relative accuracy far into the tails. To see its error, repeat it with other seeds.
#'
#' @param lower,upper Numeric vectors of bounds, which may be infinite; of length 1, or one for each
#'   dimension.
#' @param mean Numeric vector, likewise.
#' @param sigma Numeric matrix: the covariance, positive definite.
#' @param draws Whole number of draws.
#' @param draw_type String: one of the types in [make_draws()].
#' @param seed Whole number, or `NULL` for a fixed default. R's random number generator is left
#'   alone.
#' @param log Logical: whether to give the log of the probability, which does not underflow.
#' @return A number.
#' @inherit optant-package references
#' @examples
#' sigma <- matrix(0.5, 3, 3) + diag(0.5, 3)
#' ghk(upper = 0, sigma = sigma) # exactly 1/4
#' ghk(lower = 40, sigma = sigma, log = TRUE)
#' @export
ghk <- function(lower = -Inf, upper = Inf, mean = 0, sigma, draws = 8192, draw_type = "sobol",
                seed = NULL, log = FALSE) {
  check_flag(log, "log")
  sigma <- read_sigma(if (!missing(sigma)) sigma)
  size <- check_whole(nrow(sigma), "nrow(sigma)", most = most_error_dimensions)
  given <- list(lower = lower, upper = upper, mean = mean)
  for (name in names(given)) {
    value <- given[[name]]
    if (!is.numeric(value) || anyNA(value) || !length(value) %in% c(1, size)) {
      abort_value(name, paste("one number, or", size), value)
    }
  }
  if (!all(is.finite(mean)) || any(lower > upper)) {
    abort("argument", "`mean` must be finite, and `lower` must not be above `upper`.")
  }
  settings <- draws_for_core(read_draws(draws, draw_type, seed, size), rep("unit", size))
  # The core wants finite bounds, and so many standard deviations are as good as infinite.
  standardise <- function(bound) pmin(pmax((bound - mean) / sqrt(diag(sigma)), -1e100), 1e100)
  lower <- standardise(lower)
  upper <- standardise(upper)
  # The tightest ranges go first, which leaves the least to chance.
  tightest <- order(pmin(upper, -lower), upper - lower)
  root <- chol(stats::cov2cor(sigma)[tightest, tightest])
  packed <- root[upper.tri(root, diag = TRUE)]
  result <- if (any(lower == upper)) {
    -Inf
  } else {
    core_log_rectangle(packed, lower[tightest], upper[tightest], settings, choose_machine()$engine)
  }
  if (log) result else exp(result)
}

#' Check a covariance matrix, and return it
#' @param sigma Any object.
#' @noRd
read_sigma <- function(sigma) {
  if (is_number(sigma)) sigma <- as.matrix(sigma)
  is_valid <- is.matrix(sigma) && is.numeric(sigma) && all(is.finite(sigma)) &&
    isSymmetric(unname(sigma)) && !is.null(try_cholesky(sigma))
  if (!is_valid) abort("argument", "`sigma` must be a symmetric, positive definite matrix.")
  sigma
}
