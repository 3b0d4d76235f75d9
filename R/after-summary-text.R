# The sentences of a summary.

#' How the search ended
#' @param fit A fit, or the part of it that a summary keeps.
#' @noRd
convergence_text <- function(fit) {
  steps <- count_of(fit$iterations, "iteration")
  switch(fit$ending,
    converged = sprintf(
      "Converged in %s (%s); g'(-H)^-1 g = %.1e", steps, fit$algorithm, fit$statistic
    ),
    unmixed = "NOT CONVERGED: the chains have not mixed, so these figures may be far off.",
    too_many_classes = "NOT CONVERGED: the data do not bear this many classes.",
    not_estimated = "Not estimated: these are the starting values.",
    failed_start = "NOT CONVERGED: the start failed, and these are not estimates.",
    ran_out = paste0("NOT CONVERGED in ", steps, ": these are not estimates."),
    stalled = "NOT CONVERGED: the search stalled, and these are not estimates.",
    uncentred = "NOT CONVERGED: the centring of the draws did not settle.",
    too_few_draws = "NOT CONVERGED: the draws reached their cap before their accuracy.",
    flat = "NOT CONVERGED: the data do not determine the parameters without errors."
  )
}

#' The size and shape of the sample
#' @param fit A fit, or the part of it that a summary keeps.
#' @noRd
sample_text <- function(fit) {
  sample <- fit$sample
  causes <- c(
    missing = "with missing values", subset = "outside the subset", single = "with one alternative",
    zero = "without weight"
  )
  paste0(
    count_of(sample$situations, unit_name(rows_of(fit$model))),
    if (!is.null(sample$people)) paste(" of", count_of(sample$people, "person", "people")),
    if (is_response(fit$model)) {
      response_text(rows_of(fit$model)$response)
    } else {
      paste0(", with ", paste(unique(sample$set_sizes), collapse = " to "), " alternatives")
    },
    if (sample$has_counts) paste(";", count_of(round(sample$choices, 1), "choice")),
    if (!is.null(rows_of(fit$model)$roles$weights)) {
      paste0("; ", fit$weight_type, " weights ", rows_of(fit$model)$roles$weights)
    },
    if (!is.null(rows_of(fit$model)$population)) "; weighted to the population's shares",
    if (!is.null(rows_of(fit$model)$roles$sampling)) {
      paste("; sampled with the probabilities", rows_of(fit$model)$roles$sampling)
    },
    if (length(sample$dropped) > 0) {
      paste(
        "; dropped", enumerate(paste(with_commas(sample$dropped), causes[names(sample$dropped)]))
      )
    }
  )
}

#' What a response's outcomes are
#'
#' @param response List: a model's element of that name.
#' @noRd
response_text <- function(response) {
  categories <- response$outcomes
  switch(response$kind,
    binary = paste0(", for the probability of ", in_quotes(categories[[1]][2])),
    ordered = paste0(", in ", enumerate(lengths(categories)), " categories"),
    valuation = if (response$answers == 2) ", double-bounded" else ", single-bounded"
  )
}

#' The lines on how well the model fits
#' @param x A summary.
#' @noRd
fit_lines <- function(x) {
  if (is_market(x$fit$model)) {
    return(market_lines(x$fit))
  }
  c(
    sprintf(
      "Log-likelihood%s: %.3f; with equal probabilities %.3f",
      if (is_bayes(x$fit)) " at the posterior mean" else "", x$loglik, x$null_loglik
    ),
    sprintf(
      "Likelihood ratio index: %.4f (adjusted %.4f); AIC: %.1f; BIC: %.1f",
      x$likelihood_ratio_index, x$adjusted_index %||% NA, x$aic, x$bic
    )
  )
}

#' The lines on errors, draws and convergence
#' @param fit A fit, or the part of it that a summary keeps.
#' @noRd
method_lines <- function(fit) {
  if (is_bayes(fit)) {
    return(sampling_text(fit))
  }
  model <- fit$model
  by_person <- isTRUE(model$mixing$by_person) || anyDuplicated(rows_of(model)$markets$agents$market) > 0
  errors <- c(
    hessian = "from the Hessian", bhhh = "from the scores (BHHH)", robust = "robust",
    posterior = "from the posterior", given = "as given",
    bootstrap = paste(c("from", nrow(fit$replicates), "bootstrap samples"), collapse = " ")
  )
  c(
    switch(fit$method,
      recalibrated = "The constants were recalibrated to given shares.",
      em = if (has_grid(model)) {
        paste0(
          "Grid: ", count_of(model$mixing$grid$size, "point"), ", of which ",
          length(model$mixing$grid$support$shares), " have weight"
        )
      } else {
        "Method: EM"
      },
      msm = "Method: simulated moments",
      mss = "Method: simulated scores"
    ),
    paste0(
      "Standard errors: ", errors[[fit$vcov_type]],
      if (fit$method == "sequential") ", allowing for the stages of sequential estimation",
      if (!is.null(c(utility_of(model)$endogenous, fit$choice_loglik))) ", allowing for the first stage",
      if (fit$method %in% c("msm", "mss")) ", with the simulation noise",
      if (!is.null(fit$clusters)) {
        paste0(", in ", with_commas(fit$clusters), " clusters of ", rows_of(model)$roles$cluster)
      }
    ),
    if (!is.null(model$mixing$draws)) {
      paste0(
        "Draws: ", with_commas(model$mixing$draws$count), " (", model$mixing$draws$type,
        if (isTRUE(model$mixing$draws$adaptive)) ", adaptive", ") for each ",
        if (by_person) "person" else unit_name(rows_of(model)),
        if (kernel_simulates(model)) paste0("; simulator: ", kernel_of(model)$simulator)
      )
    },
    noise_text(fit),
    instrument_lines(fit$instrument_tests),
    if (fit$converged && fit$method != "recalibrated") convergence_text(fit)
  )
}

#' The lines that help to read the coefficients
#' @param fit A fit, or the part of it that a summary keeps.
#' @param fixed Character vector: the parameters that were held.
#' @noRd
note_lines <- function(fit, fixed) {
  model <- fit$model
  has_base <- utility_of(model)$constants || length(utility_of(model)$pieces$by_person$columns) > 0 ||
    "error_scale" %in% model$parameters$kind
  c(
    if (has_base && !is_response(model)) paste("Reference alternative:", rows_of(model)$reference),
    if (!is.null(model$price)) {
      paste0(
        "Coefficients other than ", model$columns$name[model$price], " are in its units of money."
      )
    },
    if (is_dynamic(model)) dynamics_text(rows_of(model)$dynamics),
    if (is_bayes(fit)) {
      sprintf(
        "The lambdas all agree with utility maximisation with a posterior probability of %.3f.",
        attr(describe_nests(fit), "probability")
      )
    } else {
      kernel_notes(model, fit$coefficients)
    },
    if (length(fixed) > 0) paste("Fixed:", enumerate(fixed, 20)),
    if (fit$converged) bound_notes(fit)
  )
}

#' The lines on parameters that ended on a bound
#' @param fit A fit, or the part of it that a summary keeps.
#' @noRd
bound_notes <- function(fit) {
  c(
    if (length(fit$at_bound) > 0) {
      has_errors <- !anyNA(diag(fit$vcov)[fit$at_bound])
      paste0(
        "On a bound, ",
        if (has_errors) "where a z value is only a guide" else "and so without a standard error",
        ": ", enumerate(fit$at_bound, 20), "."
      )
    },
    if (length(fit$at_edge) > 0) {
      paste0(
        "Together, ", enumerate(fit$at_edge, 20), " make a covariance matrix that is all but ",
        "singular. The standard errors take it to be so."
      )
    }
  )
}

#' A sentence on the setting of forward-looking choices
#' @param dynamics A model's `dynamics`.
#' @noRd
dynamics_text <- function(dynamics) {
  paste0(
    "Dynamics: ", count_of(length(dynamics$states), "state"), ", a discount of ", dynamics$discount,
    ", and ",
    if (is.finite(dynamics$horizon)) count_of(dynamics$horizon, "period") else "no last period"
  )
}
