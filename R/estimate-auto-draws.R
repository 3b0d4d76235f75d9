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
  most <- request$estimator$control$max_draws
  count <- model$mixing$draws$count
  if (!is.null(most) && (is.null(count) || !has_auto_draws(request))) {
    abort("unsupported", "`control$max_draws` needs a simulated model with draws = \"auto\".")
  }
  if (is.null(count)) {
    return(list(results = run_estimator(problem, model, request), model = model))
  }
  if (has_auto_draws(request)) model <- with_first_draws(model, request$estimator)
  model <- with_draws(model, count = as.integer(min(model$mixing$draws$count, most)))
  has_many_choices <- may_centre(model, request$estimator) &&
    problem$choices / sum(problem$unit_weight) >= many_choices
  if (has_many_choices) model <- with_following_draws(model)
  first <- NULL
  if (has_large_block(model, request)) {
    first <- outline_covariance(problem, model, request)
    model <- first$model
  }
  fitted <- with_basis(problem, model, request$estimator, function(estimate) {
    improve_draws(model, request, estimate, most %||% problem$most_draws, first$results)
  })
  # Nothing measures a forecast's simulation error, so it takes no fewer draws of tastes than is
  # usual. A kernel's own simulator is smooth, and the least of those numbers does for it.
  usual <- as.integer(min(count, most, if (taste_dimensions(model) == 0) 512))
  is_fewer <- fitted$model$mixing$draws$count < usual
  replace(fitted, "model", list(with_draws(fitted$model, for_forecasts = if (is_fewer) usual)))
}

#' Whether a request leaves the number of draws to the fit
#' @param request A request.
#' @noRd
has_auto_draws <- function(request) {
  identical(request$mixing$draws, "auto")
}

#' A model with the draws on which `draws = "auto"` first tries it
#'
#' A likelihood whose error will be measured starts on fewer than usual.
#' @inheritParams search_likelihood
#' @noRd
with_first_draws <- function(model, estimator) {
  if (!estimator_kind(estimator$kind)$centres_draws || estimator$control$max_iterations == 0) {
    return(model)
  }
  usual <- model$mixing$draws$count
  if (is_guided(model)) {
    # Ordered GHK needs few draws, and its Hessian as many. Factors' weak directions need more.
    count <- if (isTRUE(kernel_of(model)$by_factors)) min(usual, 1024L) else 256L
    return(with_draws(model, count = count))
  }
  count <- min(usual, max(512L, usual %/% 4L))
  with_draws(model, count = count, for_hessian = hessian_draws(count))
}

#' On how many of some draws a Hessian by differences is first tried
#' @param count Whole number of draws.
#' @noRd
hessian_draws <- function(count) {
  as.integer(max(count %/% 4, 128))
}

#' The rounds of `with_enough_draws()`
#' @param estimate Function of a model and a request, which gives results.
#' @param most Number of draws.
#' @param last Results from which to start, or NULL.
#' @inheritParams estimate_model
#' @noRd
improve_draws <- function(model, request, estimate, most, last) {
  is_auto <- has_auto_draws(request)
  attempt <- if (is.null(last)) {
    hold_verdict(estimate(model, request))
  } else {
    carry_on_from(last, model, request, estimate)
  }
  repeat {
    better <- with_steadier_draws(model, attempt$results, request$estimator, is_auto) %||%
      if (is_auto) with_more_draws(model, attempt$results, most)
    if (is.null(better)) break
    model <- better
    attempt <- carry_on_from(attempt$results, model, request, estimate)
  }
  for (verdict in attempt$verdicts) warning(verdict)
  results <- attempt$results
  warn_if_too_sharp(results, model, request$estimator)
  if (is_auto && results$converged && shortfall(results) >= 1) {
    warn_of_noise(results, model$mixing$draws$count)
    results <- with_too_few_draws(results)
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
#' @param last Results.
#' @inheritParams improve_draws
#' @noRd
carry_on_from <- function(last, model, request, estimate) {
  request <- with_estimator(
    request, start = last$coefficients, control = list(starts = 1, by_em = FALSE)
  )
  hold_verdict(with_earlier_peaks(
    suppressWarnings(without_messages(estimate(model, request)), classes = "optant_warning_data"),
    last$peaks
  ))
}

#' The simulation error as a multiple of what is allowed, in the estimates or in their errors
#' @param results Results.
#' @noRd
shortfall <- function(results) {
  max(0, noise_ratios(results) / enough_accuracy, results$simulation$of_errors / enough_for_errors)
}

#' A model with more draws; NULL if there is no need, or no room
#' @param model A model.
#' @param results Results.
#' @param most Number of draws.
#' @noRd
with_more_draws <- function(model, results, most) {
  count <- model$mixing$draws$count
  if (!results$converged || shortfall(results) < 1) {
    return(NULL)
  }
  for_hessian <- count_for_hessian(model)
  has_noisy_errors <- any(results$simulation$of_errors >= enough_for_errors)
  keeps_count <- max(noise_ratios(results)) < enough_accuracy || count >= most
  if (has_noisy_errors && keeps_count && for_hessian < count) {
    return(with_draws(model, for_hessian = count))
  }
  if (count >= most) {
    return(NULL)
  }
  # The error falls about as draws^(-2/3); aiming lower spares a further round.
  doublings <- function(shortfall) ceiling(1.5 * log2(shortfall / 0.8))
  # The noise in the errors is known only roughly, so it takes shorter strides.
  wanted <- max(
    min(doublings(max(noise_ratios(results)) / enough_accuracy), 4),
    min(doublings(shortfall(results)), 2)
  )
  count <- as.integer(min(count * 2^wanted, most))
  if (!is.null(model$mixing$draws$for_hessian)) {
    least <- for_hessian * if (has_noisy_errors) 4L else 1L
    model <- with_draws(model, for_hessian = max(hessian_draws(count), least))
  }
  with_draws(model, count = count)
}

#' Whether a fit's search ended on a peak, even if that was with too few draws
#' @param fit A fit.
#' @noRd
is_on_peak <- function(fit) {
  fit$converged || identical(fit$ending, "too_few_draws")
}

#' Warn that the cap on draws came before the accuracy
#' @param results Results.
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
