#' Test hypotheses on a fit
#'
#' `wald_test()` tests restrictions on the coefficients, with the fit's own covariance. For the
#' likelihood ratio test, see [anova()][anova.optant_fit].
#'
#' The other two ask whether a plain logit is enough (Train 2009, sections 3.3.2 and 6.5).
#' `iia_test()` is Hausman and McFadden's: if irrelevant alternatives do not matter, the estimates
#' stay the same without some of them. `mixing_test()` is McFadden and Train's: it adds, for each
#' coefficient, half the square of its variable's distance from the expected value in the situation,
#' and tests that those add nothing.
#'
#' @param fit An [optant_fit].
#' @param hypothesis Named numeric vector of values for coefficients; or their names, for zeros; or
#'   a one-sided formula, or a list of them, whose values should be zero, such as `~ time / cost -
#'   0.2`.
#' @param drop Atomic vector: the alternatives to leave out.
#' @param terms Character vector: terms of part 1 whose coefficients may vary. `NULL` means all.
#' @return An object of class `htest`, with a chi-squared statistic.
#' @inherit optant-package references
#' @examples
#' fit <- fit_logit(choice ~ cost + time, intercity, "id", "mode")
#' wald_test(fit, ~ time / cost - 20)
#' iia_test(fit, drop = "car")
#' mixing_test(fit)
#' @order 1
#' @export
wald_test <- function(fit, hypothesis) {
  fit <- open_fit(fit)
  plan <- plan_inference(fit, "delta")
  values <- at_points(
    plan, read_hypothesis(if (!missing(hypothesis)) hypothesis, names(fit$coefficients))
  )
  variance <- tcrossprod(delta_slopes(values))
  if (!isTRUE(all(diag(variance) > 0)) || length(dependent_columns(variance)) > 0) {
    abort(
      "identification",
      "The hypothesis cannot be tested: a restriction follows from the others, or is on ",
      "a coefficient without a standard error."
    )
  }
  chi_squared_test(values[, 1], variance, "Wald test", fit)
}

#' A hypothesis as a function of the coefficients that should give zeros
#' @param hypothesis Any object.
#' @param known Character vector: the coefficients.
#' @noRd
read_hypothesis <- function(hypothesis, known) {
  if (is.character(hypothesis)) hypothesis <- setNames(numeric(length(hypothesis)), hypothesis)
  if (is.numeric(hypothesis) && length(hypothesis) > 0) {
    check_known(
      names(read_values(hypothesis, "hypothesis")), known, "`hypothesis`",
      "a coefficient of the fit"
    )
    return(function(coefficients) coefficients[names(hypothesis)] - hypothesis)
  }
  formulas <- if (is.list(hypothesis) && length(hypothesis) > 0) hypothesis else list(hypothesis)
  figures <- lapply(formulas, read_figure, known, "`hypothesis`")
  function(coefficients) unlist(lapply(figures, function(figure) figure(coefficients)))
}

#' The test that some estimates are zero
#' @param values Numeric vector.
#' @param variance Matrix: their covariance.
#' @param method String: the test's name.
#' @param fit A fit.
#' @noRd
chi_squared_test <- function(values, variance, method, fit) {
  scale <- sqrt(abs(diag(variance)))
  statistic <- sum(values / scale * solve(variance / tcrossprod(scale), values / scale, tol = 0))
  structure(class = "htest", list(
    statistic = c(chisq = statistic), parameter = c(df = length(values)),
    p.value = stats::pchisq(statistic, length(values), lower.tail = FALSE), method = method,
    data.name = deparse1(fit$formula)
  ))
}
