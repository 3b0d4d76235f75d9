#' Compare fits by their likelihood ratio
#'
#' Tests each fit against the one before it (Train 2009, section 3.8.2). The fits must be of the
#' same choices, and one of each pair must be a special case of the other. A single fit is tested
#' against equal probabilities for all alternatives.
#'
#' A standard deviation of zero lies on the edge of its range, so a test of it is conservative.
#' A warning says if two log-likelihoods differ by less than twice their [simulation_error()].
#'
#' @param object An [optant_fit].
#' @param ... More fits.
#' @param test String: `"Chisq"` or `"LRT"`, which are the same.
#' @return A data frame of class `anova`, with a row for each fit.
#' @inherit optant-package references
#' @examples
#' small <- fit_logit(choice ~ cost + time, commute, "trip", "mode", "id")
#' anova(small, update(small, . ~ . | income))
#' @export
anova.optant_fit <- function(object, ..., test = "Chisq") {
  check_option(test, c("Chisq", "LRT"), "test")
  fits <- unname(lapply(list(object, ...), open_fit))
  for (fit in fits) check_not_bayes(check_family(fit, "anova()", "dynamic"), "anova()")
  check_comparable(fits)
  if (length(fits) > 1) warn_within_noise(fits)
  loglik <- vapply(fits, `[[`, 1, "loglik")
  size <- vapply(fits, function(fit) attr(logLik(fit), "df"), 1)
  titles <- vapply(fits, function(fit) paste0(fit$title, ", ", deparse1(fit$formula)), "")
  if (length(fits) == 1) {
    loglik <- c(object$sample$null_loglik, loglik)
    size <- c(0, size)
    titles <- c("Equal probabilities", titles)
  }
  df <- c(NA, diff(size))
  statistic <- c(NA, 2 * diff(loglik)) * ifelse(df == 0, NA, sign(df))
  if (any(statistic < -1e-4, na.rm = TRUE) && length(fits) > 1) {
    warn("model", "A larger model fits worse: the models are not nested, or it missed its peak.")
  }
  table <- data.frame(
    size, loglik, df, statistic, stats::pchisq(statistic, abs(df), lower.tail = FALSE)
  )
  names(table) <- c("Parameters", "LogLik", "Df", "Chisq", "Pr(>Chisq)")
  heading <- c("Likelihood ratio test\n", paste0("Model ", seq_along(titles), ": ", titles))
  structure(table, heading = heading, class = c("anova", "data.frame"))
}

#' Refuse fits of different data, and warn where a likelihood ratio is no test
#' @param fits List of fits.
#' @noRd
check_comparable <- function(fits) {
  marks <- vapply(fits, function(fit) c(nobs(fit), fit$sample$null_loglik), c(1, 1))
  if (any(abs(marks - marks[, 1]) > 1e-8 * abs(marks[, 1]))) {
    abort(
      "data", "The fits are not of the same choices: they have ",
      enumerate(with_commas(marks[1, ])),
      " situations, or differ in their alternatives or weights. Fit them to the same rows."
    )
  }
  is_pseudo <- function(fit) {
    identical(fit$weight_type, "sampling") || !is.null(fit$clusters) ||
      !fit$method %in% c("ml", "em") || !is.null(fit$model$endogenous)
  }
  if (any(vapply(fits, is_pseudo, TRUE))) {
    warn(
      "model", "A likelihood ratio is chi-squared only for maximum likelihood, without sampling ",
      "weights, clusters or a control function."
    )
  }
  sizes <- vapply(fits, function(fit) fit$model$classes$count %||% fit$model$grid$size %||% 1, 1)
  if (any(sizes != sizes[1])) {
    warn(
      "model",
      "Between numbers of classes a likelihood ratio is not chi-squared. Compare their BIC."
    )
  }
  if (any(vapply(fits, function(fit) !fit$outcome %in% c("converged", "not_estimated"), TRUE))) {
    warn("convergence", "A fit did not converge, so the test may mislead.")
  }
}
