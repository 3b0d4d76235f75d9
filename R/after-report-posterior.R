# What a Bayesian fit reports.

#' @export
#' @inheritParams report
#' @noRd
report.estimator_bayes <- function(kind, fit) {
  c(report_likelihood(fit, " at the posterior mean"), list(
    tables = list(priors = function(fit) fit$posterior$priors),
    printers = list(priors = print_priors), method = sampling_text(fit$posterior)
  ))
}

#' Each posterior mean with its interval and diagnostics
#' @export
#' @inheritParams report
#' @noRd
coefficient_format.estimator_bayes <- function(fit) {
  columns <- c("Mean", "SD", "2.5%", "97.5%", "R-hat", "ESS", "Tail ESS")
  as_text <- function(table, digits) {
    text <- cbind(
      with_digits(table[, 1:4, drop = FALSE], digits),
      formatC(table[, 5, drop = FALSE], digits = 3, format = "f"),
      formatC(table[, 6:7, drop = FALSE], digits = 0, format = "f")
    )
    replace(text, is.na(table), "")
  }
  list(
    table = function(fit, error) {
      interval <- stats::confint(fit) + 0 * error
      `colnames<-`(cbind(fit$coefficients, error, interval, fit$posterior$diagnostics), columns)
    },
    tidy = setNames(
      columns[-(3:4)], c("estimate", "std.error", colnames(fit$posterior$diagnostics))
    ),
    print = function(table, digits, ...) print(as_text(table, digits), quote = FALSE, right = TRUE),
    text = as_text
  )
}

#' The error of each posterior mean
#' @export
#' @inheritParams simulation_noise
#' @noRd
simulation_noise.estimator_bayes <- function(fit, ...) {
  error <- sqrt(diag(fit$vcov))
  list(sd = ifelse(error == 0, 0, error / sqrt(fit$posterior$diagnostics[, "ess_bulk"])))
}

#' The line on the run
#' @param posterior List: a fit's element of that name.
#' @noRd
sampling_text <- function(posterior) {
  sampling <- posterior$sampling
  paste0(
    "Posterior: ", count_of(sampling$chains, "chain"), " of ",
    count_of(sampling$iterations, "draw"),
    if (sampling$thin > 1) paste(", one in", with_commas(sampling$thin)), ", after a warm-up of ",
    with_commas(sampling$warmup), " (", sampling$sampler, ")",
    if (length(sampling$temperatures) > 1) paste("; temperatures", toString(sampling$temperatures)),
    if (posterior$divergences > 0) paste(";", count_of(posterior$divergences, "path"), "diverged")
  )
}

#' Print the priors, with parameters that share one on the same line
#' @inheritParams print_tables
#' @noRd
print_priors <- function(x, digits) {
  cat("\nPriors:\n")
  for (prior in unique(x$priors$prior)) {
    print_wrapped(enumerate(x$priors$term[x$priors$prior == prior], 12), ": ", prior)
  }
}
