# draws = "auto": more draws, until the simulation error is small beside the standard errors.

enough_accuracy <- 0.1
usual_max_draws <- 32768

#' Estimate a model, and again with more draws while it needs them; gives `results` and `model`
#' @param model List with `draws`, if it has any.
#' @param request List from `read_request()`.
#' @param estimate Function of a model and a request, which gives results.
#' @param usual Number: the most draws, unless `control` says.
#' @noRd
with_enough_draws <- function(model, request, estimate, usual = usual_max_draws) {
  is_auto <- identical(request$draws, "auto") && !is.null(model$draws)
  most <- request$control$max_draws
  if (!is.null(most) && !is_auto) {
    abort("unsupported", "`control$max_draws` needs a simulated model with draws = \"auto\".")
  }
  if (!is.null(most)) model$draws$count <- as.integer(min(model$draws$count, most))
  most <- most %||% usual
  results <- estimate(model, request)
  while (is_auto && results$converged && max(noise_ratios(results), 0) >= enough_accuracy) {
    if (model$draws$count >= most) {
      warn_of_noise(results, model$draws$count)
      break
    }
    # The error falls about as draws^(-2/3); aiming lower spares a further round.
    wanted <- (max(noise_ratios(results)) / (0.8 * enough_accuracy))^1.5
    model$draws$count <- as.integer(min(model$draws$count * 2^min(ceiling(log2(wanted)), 4), most))
    request$start <- results$coefficients
    request$control[c("starts", "by_em")] <- list(1, FALSE)
    peaks <- results$peaks
    results <- suppressWarnings(
      without_messages(estimate(model, request)), classes = "optant_warning_data"
    )
    if (!is.null(peaks)) {
      peaks[1, names(peaks) != "starts"] <- results$peaks[1, names(peaks) != "starts"]
      results$peaks <- peaks
    }
  }
  list(results = results, model = model)
}

#' Warn that the cap on draws came before the accuracy
#' @param results The part of a fit that holds results.
#' @param count Whole number of draws.
#' @noRd
warn_of_noise <- function(results, count) {
  ratios <- noise_ratios(results)
  warn(
    "simulation", "At the cap of ", count_of(count, "draw"), ", the simulation error of ",
    in_code(names(results$coefficients)[which.max(ratios)]), " is still ",
    sprintf("%.2f", max(ratios)), " of its standard error, and the aim is ", enough_accuracy,
    ". Raise `control$max_draws`, or accept that error."
  )
}
