# Better draws, until they are good enough: first of a better kind, and for draws = "auto" then more
# of them, until the simulation error is small beside the standard errors.

enough_accuracy <- 0.1
# The share of a standard error by which other draws may change it.
enough_for_errors <- 0.05
usual_max_draws <- 32768

#' Estimate a model, and again with better draws while it needs them; gives `results` and `model`
#' @inheritParams estimate_model
#' @noRd
with_enough_draws <- function(problem, model, request) {
  estimate <- function(model, request) run_estimator(problem, model, request)
  is_auto <- identical(request$mixing$draws, "auto") && !is.null(model$mixing$draws)
  most <- request$estimator$control$max_draws
  if (!is.null(most) && !is_auto) {
    abort("unsupported", "`control$max_draws` needs a simulated model with draws = \"auto\".")
  }
  if (is.null(model$mixing$draws)) {
    return(list(results = estimate(model, request), model = model))
  }
  if (!is.null(most)) model$mixing$draws$count <- as.integer(min(model$mixing$draws$count, most))
  if (may_centre(model, request) && problem$choices / sum(problem$unit_weight) >= many_choices) {
    model$mixing$draws <- following_draws(model$mixing$draws)
  }
  attempt <- hold_verdict(estimate(model, request))
  repeat {
    better <- steadier_draws(model, request, attempt$results) %||%
      if (is_auto) more_draws(model$mixing$draws, attempt$results, most %||% problem$most_draws)
    if (is.null(better)) break
    model$mixing$draws <- better
    attempt <- carry_on_from(attempt$results, model, request, estimate)
  }
  for (verdict in attempt$verdicts) warning(verdict)
  results <- attempt$results
  warn_if_too_sharp(results, model, request)
  if (is_auto && results$converged && shortfall(results) >= 1) {
    warn_of_noise(results, model$mixing$draws$count)
    results[c("converged", "ending")] <- list(FALSE, "too_few_draws")
  }
  list(results = results, model = model)
}

#' An estimation's `results`, with its warnings on convergence kept back as `verdicts`
#' @param code Expression that gives the results.
#' @noRd
hold_verdict <- function(code) {
  held <- list2env(list(verdicts = list()))
  results <- withCallingHandlers(code, optant_warning_convergence = function(verdict) {
    held$verdicts <- c(held$verdicts, list(verdict))
    invokeRestart("muffleWarning")
  })
  list(results = results, verdicts = held$verdicts)
}

#' As `hold_verdict()`, for an estimation that starts where the last one ended
#' @param last The part of a fit that holds results.
#' @inheritParams with_enough_draws
#' @noRd
carry_on_from <- function(last, model, request, estimate) {
  request$estimator$start <- last$coefficients
  request$estimator$control[c("starts", "by_em")] <- list(1, FALSE)
  attempt <- hold_verdict(suppressWarnings(
    without_messages(estimate(model, request)), classes = "optant_warning_data"
  ))
  peaks <- last$peaks
  if (!is.null(peaks)) {
    peaks[1, names(peaks) != "starts"] <- attempt$results$peaks[1, names(peaks) != "starts"]
    attempt$results$peaks <- peaks
  }
  attempt
}

#' The simulation error as a multiple of what is allowed, in the estimates or in their errors
#' @param results The part of a fit that holds results.
#' @noRd
shortfall <- function(results) {
  max(0, noise_ratios(results) / enough_accuracy, results$simulation$of_errors / enough_for_errors)
}

#' Draws with a larger count; NULL if there is no need, or no room
#' @param draws List from `read_draws()`.
#' @param results The part of a fit that holds results.
#' @param most Number of draws.
#' @noRd
more_draws <- function(draws, results, most) {
  if (!results$converged || shortfall(results) < 1 || draws$count >= most) {
    return(NULL)
  }
  # The error falls about as draws^(-2/3); aiming lower spares a further round.
  doublings <- function(shortfall) ceiling(1.5 * log2(shortfall / 0.8))
  # The noise in the errors is known only roughly, so it takes shorter strides.
  wanted <- max(
    min(doublings(max(noise_ratios(results)) / enough_accuracy), 4),
    min(doublings(shortfall(results)), 2)
  )
  replace(draws, "count", as.integer(min(draws$count * 2^wanted, most)))
}

#' Whether a fit's search ended on a peak, even if that was with too few draws
#' @param fit A fit.
#' @noRd
is_on_peak <- function(fit) {
  fit$converged || identical(fit$ending, "too_few_draws")
}

#' Warn that the cap on draws came before the accuracy
#' @param results The part of a fit that holds results.
#' @param count Whole number of draws.
#' @noRd
warn_of_noise <- function(results, count) {
  ratios <- noise_ratios(results)
  of_errors <- results$simulation$of_errors
  worst <- function(values) in_code(names(results$coefficients)[which.max(values)])
  faults <- c(
    if (max(ratios) >= enough_accuracy) {
      paste0(
        "the simulation error of ", worst(ratios), " is still ", sprintf("%.2f", max(ratios)),
        " of its standard error, and the aim is ", enough_accuracy
      )
    },
    if (any(of_errors >= enough_for_errors)) {
      paste0(
        "other draws would change the standard error of ", worst(of_errors), " by about ",
        sprintf("%.0f%%, and the aim is %.0f%%", 100 * max(of_errors), 100 * enough_for_errors)
      )
    }
  )
  warn(
    "simulation", "The fit did not reach its accuracy. At the cap of ", count_of(count, "draw"),
    ", ", paste(faults, collapse = "; "), ". Raise `control$max_draws`, or accept that error."
  )
}
