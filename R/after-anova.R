#' Compare fits by their likelihood ratio
#'
#' Tests each fit against the one before it (Train 2009, section 3.8.2). The fits must be of the
#' same choices. A single fit is tested against equal probabilities for all alternatives.
#'
#' A likelihood ratio test needs one model of each pair to be a special case of the other. If their
#' terms, distributions, nests or errors show that neither is, a warning says why, and the pair gets
#' no test. Two tests are meant for such a pair:
#' * `"vuong"` (Vuong 1989) asks whether the two are equally close to the truth. Its `z` is positive
#'   if the later fit is the closer. It takes the same [units][vcov.optant_fit] as independent that
#'   robust errors do, and has no correction for the number of parameters.
#' * `"ben_akiva_swait"` (Ben-Akiva and Swait 1986) gives a bound on the probability that the model
#'   with the lower adjusted likelihood ratio index would lose by so much, if it were the true one.
#'
#' A standard deviation of zero lies on the edge of its range, so a test of it is conservative.
#' A warning says if two log-likelihoods differ by less than twice their [simulation_error()].
#'
#' @param object An [optant_fit].
#' @param ... More fits.
#' @param test String: `"Chisq"` or `"LRT"`, which are the same; `"vuong"`; or `"ben_akiva_swait"`.
#' @return A data frame of class `anova`, with a row for each fit.
#' @inherit optant-package references
#' @examples
#' small <- fit_logit(choice ~ cost + time, commute, "trip", "mode", "id")
#' anova(small, update(small, . ~ . | income))
#' anova(small, update(small, . ~ cost + log(time)), test = "vuong")
#' @export
anova.optant_fit <- function(object, ..., test = "Chisq") {
  check_option(test, c("Chisq", "LRT", "vuong", "ben_akiva_swait"), "test")
  fits <- list(object, ...)
  check_no_dots(Filter(Negate(is.list), fits[nzchar(names(fits))]), "test", "anova")
  fits <- unname(lapply(fits, open_fit))
  for (fit in fits) check_supports(fit, "anova()")
  is_ratio <- test %in% c("Chisq", "LRT")
  if (!is_ratio && length(fits) == 1) abort("argument", "This `test` compares two fits or more.")
  check_comparable(fits)
  pairs <- Map(pair_fits, fits[-length(fits)], fits[-1])
  for (pair in if (is_ratio) pairs) {
    if (!is.null(pair[[1]]$rows)) next
    inform("The fits' rows cannot be compared. Check that their choices and terms are nested.")
  }
  if (test != "vuong") warn_unless_chi_squared(fits, is_ratio)
  if (length(fits) > 1) warn_within_noise(fits)
  table <- data.frame(
    Parameters = vapply(fits, count_parameters, 1), LogLik = vapply(fits, `[[`, 1, "loglik")
  )
  titles <- vapply(fits, function(fit) paste0(fit$title, ", ", deparse1(fit$formula)), "")
  if (length(fits) == 1) {
    table <- rbind(data.frame(Parameters = 0, LogLik = fits[[1]]$sample$null_loglik), table)
    titles <- c("Equal probabilities", titles)
  }
  table$Df <- c(NA, diff(table$Parameters))
  table <- switch(test,
    vuong = add_vuong_test(table, pairs),
    ben_akiva_swait = add_index_test(table),
    add_ratio_test(table, pairs)
  )
  name <- switch(test, vuong = "Vuong", ben_akiva_swait = "Ben-Akiva and Swait", "Likelihood ratio")
  heading <- c(paste(name, "test\n"), paste0("Model ", seq_along(titles), ": ", titles))
  structure(table, heading = heading, class = c("anova", "data.frame"))
}

#' A table of fits with the likelihood ratio test of each pair that is nested
#' @param table Data frame with `LogLik` and `Df`.
#' @param pairs List of results of `pair_fits()`; empty for a single fit.
#' @noRd
add_ratio_test <- function(table, pairs) {
  statistic <- c(NA, 2 * diff(table$LogLik)) * ifelse(table$Df == 0, NA, sign(table$Df))
  for (index in seq_along(pairs)) {
    reason <- why_not_nested(pairs[[index]])
    if (is.null(reason)) next
    statistic[index + 1] <- NA
    warn(
      "model", "Models ", index, " and ", index + 1, " are not nested: ", reason, ". So a ",
      "likelihood ratio is no test. Use anova() with test = \"vuong\" or \"ben_akiva_swait\"."
    )
  }
  if (any(statistic < -1e-4, na.rm = TRUE) && length(pairs) > 0) {
    warn("model", "A larger model fits worse: the models are not nested, or it missed its peak.")
  }
  table$Chisq <- statistic
  table$`Pr(>Chisq)` <- stats::pchisq(statistic, abs(table$Df), lower.tail = FALSE)
  table
}

#' As `add_ratio_test()`, with Ben-Akiva and Swait's bound
#' @inheritParams add_ratio_test
#' @noRd
add_index_test <- function(table) {
  gain <- c(NA, diff(table$LogLik))
  winner <- sign(gain - table$Df)
  table$z <- winner * sqrt(pmax(winner * (2 * gain - table$Df), 0))
  table$`Pr(>z)` <- stats::pnorm(-abs(table$z))
  table
}

#' Refuse fits whose samples differ in size, and warn of any that did not converge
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
  if (any(vapply(fits, function(fit) !fit$ending %in% c("converged", "not_estimated"), TRUE))) {
    warn("convergence", "A fit did not converge, so the test may mislead.")
  }
}

#' Warn where a likelihood ratio lacks its usual distribution
#' @param fits List of fits.
#' @param is_nested Logical: whether the test is of nested models.
#' @noRd
warn_unless_chi_squared <- function(fits, is_nested) {
  is_pseudo <- function(fit) {
    identical(fit$weight_type, "sampling") || !is.null(fit$clusters) ||
      !estimator_kind(fit$estimator)$has_ratio_test
  }
  if (any(vapply(fits, is_pseudo, TRUE))) {
    warn(
      "model", "A likelihood ratio is chi-squared only for maximum likelihood, without sampling ",
      "weights, clusters or a control function."
    )
  }
  sizes <- vapply(fits, function(fit) count_points(fit$model) %||% 1, 1)
  if (is_nested && any(sizes != sizes[1])) {
    warn(
      "model",
      "Between numbers of classes a likelihood ratio is not chi-squared. Compare their BIC."
    )
  }
}
