# The sentences of a summary.

#' How the search ended
#' @inheritParams report
#' @noRd
ending_text <- function(fit) {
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
#' @inheritParams report
#' @param reports List from `gather_reports()`.
#' @noRd
sample_line <- function(fit, reports) {
  rows <- rows_of(fit$model)
  sample <- fit$sample
  causes <- c(
    missing = "with missing values", subset = "outside the subset", single = "with one alternative",
    zero = "without weight"
  )
  paste0(
    "Sample: ", count_of(sample$situations, unit_name(rows)),
    if (!is.null(sample$people)) paste(" of", count_of(sample$people, "person", "people")),
    ", ", reports$sample,
    if (sample$has_counts) paste(";", count_of(round(sample$choices, 1), "choice")),
    sprintf("; %s weights %s", fit$weight_type, rows$roles$weights),
    if (!is.null(rows$population)) "; weighted to the population's shares",
    sprintf("; sampled with the probabilities %s", rows$roles$sampling),
    if (length(sample$dropped) > 0) {
      paste(
        "; dropped", enumerate(paste(with_commas(sample$dropped), causes[names(sample$dropped)]))
      )
    }
  )
}

#' The lines below a summary's tables
#' @inheritParams sample_line
#' @noRd
closing_lines <- function(fit, reports) {
  model <- fit$model
  price <- model$columns$name[model$price]
  unchosen <- unchosen_labels(model)
  fixed <- setdiff(
    fixed_coefficients(model), model$columns$name[model$columns$alternative %in% unchosen]
  )
  c(
    reports$measures, reports$method, unique(reports$setting),
    sprintf("Coefficients other than %s are in its units of money.", price),
    reports$notes, if (length(fixed) > 0) paste("Fixed:", enumerate(fixed, 20)),
    if (length(unchosen) > 0) {
      paste0("No share, by a constant held at ", unchosen_constant, ": ", enumerate(unchosen), ".")
    },
    if (fit$converged) bound_notes(fit)
  )
}

#' The log-likelihood, and of how many observations
#' @inheritParams report
#' @param unit String: what an observation is.
#' @noRd
loglik_line <- function(fit, unit) {
  sprintf("Log-likelihood: %.3f on %s", fit$loglik, count_of(fit$sample$nobs, unit))
}

#' The line that names the reference alternative
#' @param model A model.
#' @noRd
reference_line <- function(model) {
  paste("Reference alternative:", rows_of(model)$reference)
}

#' The lines on standard errors, draws and instruments
#' @inheritParams report
#' @param allowance String: what else the estimator's standard errors take in; or NULL.
#' @param by_person Flag: whether each person has their own draws.
#' @noRd
precision_lines <- function(fit, allowance = NULL, by_person = isTRUE(fit$model$mixing$by_person)) {
  model <- fit$model
  draws <- model$mixing$draws
  source <- c(
    hessian = "from the Hessian", bhhh = "from the scores (BHHH)", robust = "robust",
    posterior = "from the posterior", given = "as given",
    bootstrap = paste(c("from", nrow(fit$replicates), "bootstrap samples"), collapse = " ")
  )
  has_stages <- !is.null(c(utility_of(model)$endogenous, fit$choice_loglik))
  c(
    paste("Standard errors:", toString(c(
      source[[fit$vcov_type]], allowance, if (has_stages) "allowing for the first stage",
      if (!is.null(fit$clusters)) {
        paste("in", with_commas(fit$clusters), "clusters of", rows_of(model)$roles$cluster)
      }
    ))),
    if (!is.null(draws)) {
      paste0(
        "Draws: ", with_commas(draws$count), " (", draws$type,
        if (isTRUE(draws$adaptive) || is_guided(model)) ", adaptive", ") for each ",
        if (by_person) "person" else unit_name(rows_of(model)),
        if (!isTRUE(kernel_of(model)$by_factors)) {
          sprintf("; simulator: %s", kernel_of(model)$simulator)
        }
      )
    },
    noise_text(fit), instrument_lines(fit$instrument_tests)
  )
}

#' The lines on parameters that ended on a bound
#' @inheritParams report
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
