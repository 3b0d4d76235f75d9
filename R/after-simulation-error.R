#' The simulation error of a fit
#'
#' How much each estimate, and the log-likelihood, would vary if the model were fitted again with
#' other draws of the same kind and number (Train 2009, chapter 10).
#'
#' The fit's equations are computed at its estimates under independent randomisations of the draws,
#' and a Newton step turns each into the estimates that it would give. People have their own draws,
#' so the variance is added up person by person, and 2 to 8 randomisations are enough. Every
#' simulated fit does this as it ends. People share Halton sequences, so those take 8 and give a
#' rougher figure; plain Halton draws are randomised by a shift.
#'
#' Near zero, the likelihood is far from quadratic in a standard deviation, and a Newton step
#' misleads. For an uncorrelated one within two standard errors of zero, maximum likelihood follows
#' the slope as a cubic instead. An estimate of exactly 0 can so have a simulation error.
#'
#' Taking logs of simulated probabilities also brings a bias. It lowers the log-likelihood by about
#' half the square of its error, and its effect on the estimates is found to first order; not for
#' Halton draws, where it is given as 0. `summary()` and `draws = "auto"` count the root of the sum
#' of the squared bias and standard deviation. With few draws and long panels both are understated,
#' as the rare draws that would fit a person best are missing from every randomisation.
#'
#' The standard errors move with the draws too. A maximum likelihood fit with `draws = "auto"`
#' measures that by computing its Hessian under other draws, and `times` does so for any number of
#' draws.
#'
#' For a Bayesian fit, the error is that of each posterior mean: the posterior's standard deviation
#' over the root of the effective sample size. A fit that needs no simulation has errors of 0.
#'
#' @inheritParams bootstrap
#' @param times Whole number of randomisations with which to measure the error anew, or `NULL` for
#'   the fit's own figures.
#' @return A data frame with a row for each coefficient: `term`, `simulation_sd` and `std.error`.
#'   Its attribute `loglik` is the log-likelihood's simulation error, or `NA` where there is none.
#'   The attribute `bias` is each coefficient's, and `of_errors` is the share by which each standard
#'   error would vary, if that was measured.
#' @inherit optant-package references
#' @seealso `vignette("accuracy", package = "optant")`
#' @examples
#' fit <- fit_mixed_logit(choice ~ cost + time, commute, "trip", "mode", "id",
#'   random = c(time = "normal"), draws = 32, threads = 2
#' )
#' simulation_error(fit)
#' @export
simulation_error <- function(fit, times = NULL, threads = NULL, workers = NULL) {
  fit <- open_fit(fit)
  if (!is.null(times)) check_whole(times, "times", 2, 1e4)
  check_supports(fit, if (!is.null(times)) "simulation_error(times)")
  noise <- simulation_noise(fit, times, threads, workers) %||% abort(
    "unsupported", "simulation_error() cannot redraw a grid's points, or draws that came with ",
    "the data. Fit the model again with others, and compare."
  )
  error <- unname(sqrt(diag(fit$vcov)))
  structure(
    data.frame(
      term = names(fit$coefficients), simulation_sd = unname(noise$sd %||% NA_real_),
      std.error = error
    ),
    loglik = noise$loglik %||% NA_real_, bias = rep_len(noise$bias %||% 0, length(error)),
    of_errors = noise$of_errors
  )
}

#' The noise that draws leave in an estimator's results: a list with those of `sd`, `bias`, `loglik`
#' and `of_errors` that are known; NULL if the draws cannot be drawn again
#' @param fit A fit.
#' @param ... The further arguments of `simulation_error()`.
#' @noRd
simulation_noise <- function(fit, ...) {
  UseMethod("simulation_noise", estimator_kind(fit$estimator))
}

#' The fit's own figures, or those of new randomisations
#' @export
#' @inheritParams simulation_error
#' @noRd
simulation_noise.estimator <- function(fit, times = NULL, threads = NULL, workers = NULL, ...) {
  if (is.null(fit$model$mixing$draws)) {
    return(list(sd = 0, loglik = if (!is.null(fit$loglik)) 0))
  }
  if (is.null(times) && !is.null(fit$simulation)) {
    return(fit$simulation)
  }
  check_supports(fit, if (!is.null(workers)) "simulation_error(workers)")
  request <- with_estimator(
    reopen_request(fit, threads, workers), randomisations = times %||% 8,
    control = list(max_iterations = 0)
  )
  as.list(estimate_again(in_silence(read_fitted(request))$sample, fit$model, request)$simulation)
}

#' The line of a summary on the simulation error, or NULL
#' @inheritParams report
#' @noRd
noise_text <- function(fit) {
  if (is.null(fit$simulation)) {
    return(NULL)
  }
  ratios <- noise_ratios(fit)
  paste0(
    "Simulation error: at most ", format(signif(max(ratios), 2), scientific = FALSE),
    " standard errors (", names(fit$coefficients)[which.max(ratios)], ")",
    if (!is.null(fit$simulation$loglik)) {
      paste(
        ";", format(signif(fit$simulation$loglik, 2), scientific = FALSE), "in the log-likelihood"
      )
    },
    if (!is.null(fit$simulation$of_errors)) {
      sprintf("; %.1f%% in a standard error", 100 * max(fit$simulation$of_errors))
    },
    if (shortfall(fit) >= 1) ". More draws would lower it."
  )
}

#' Warn of differences in log-likelihood that other draws could reverse
#' @param fits List of fits.
#' @noRd
warn_within_noise <- function(fits) {
  noise <- vapply(fits, function(fit) {
    (simulation_noise(fit) %||% list(loglik = 0))$loglik %||% NA_real_
  }, 1)
  gap <- abs(diff(vapply(fits, `[[`, 1, "loglik")))
  joint <- sqrt(noise[-1]^2 + noise[-length(noise)]^2)
  for (pair in which(gap < 2 * joint)) {
    warn(
      "simulation", "The log-likelihoods of models ", pair, " and ", pair + 1, " differ by ",
      signif(gap[pair], 2), ", which is within twice their simulation error of ",
      signif(joint[pair], 2), ". Fit them with more draws."
    )
  }
}
