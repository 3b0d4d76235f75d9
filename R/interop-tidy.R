#' @importFrom generics tidy
#' @export
generics::tidy

#' @importFrom generics glance
#' @export
generics::glance

#' @importFrom generics augment
#' @export
generics::augment

#' A fit as tidy data frames
#'
#' Methods for the verbs of packages generics and broom, through which modelsummary makes its
#' tables.
#'
#' A fit also works with `coeftest()` and `lrtest()` of lmtest; with the covariance estimators of
#' sandwich, whose scores have a row for each situation, or each person in a panel, in the order of
#' their sorted ids; and with marginaleffects, which changes a variable in all rows at once. In R
#' Markdown, a fit or its summary prints as a table.
#'
#' Version 1.0 of marginaleffects needs R 4.4 or later.
#'
#' @param x An [optant_fit].
#' @param conf.int Logical: whether to add confidence intervals.
#' @param conf.level Number: their coverage.
#' @param newdata Data frame in long form, or `NULL` for the fitted data.
#' @param ... Ignored.
#' @return `tidy()`: a row for each coefficient. `glance()`: one row on the whole fit. `augment()`:
#'   the data, with each row's probability in `.fitted`, and for the fitted data `.resid`.
#' @examples
#' fit <- fit_logit(choice ~ cost + time, commute, "trip", "mode", "id")
#' tidy(fit, conf.int = TRUE)
#' glance(fit)
#' head(augment(fit))
#' @export
tidy.optant_fit <- function(x, conf.int = FALSE, conf.level = 0.95, ...) { # nolint
  table <- summary(x)$coefficients
  result <- data.frame(
    rownames(table), unname(if (is_bayes(x)) table[, -(3:4), drop = FALSE] else table)
  )
  names(result) <- c(
    "term", "estimate", "std.error",
    if (is_bayes(x)) colnames(x$posterior$diagnostics) else c("statistic", "p.value")
  )
  if (check_flag(conf.int, "conf.int")) {
    result[c("conf.low", "conf.high")] <- unname(stats::confint(x, level = conf.level))
  }
  result
}

#' @rdname tidy.optant_fit
#' @export
glance.optant_fit <- function(x, ...) {
  if (is_market(open_fit(x)$model)) {
    return(
      data.frame(
        objective = x$objective, df = sum(is_free(x$model$parameters)), nobs = nobs(x),
        converged = x$converged
      )
    )
  }
  result <- summary(x)
  data.frame(
    logLik = result$loglik, null.logLik = result$null_loglik,
    pseudo.r.squared = result$likelihood_ratio_index,
    AIC = result$aic, BIC = result$bic, df = attr(logLik(x), "df"), nobs = nobs(x),
    converged = x$converged
  )
}

#' @rdname tidy.optant_fit
#' @export
augment.optant_fit <- function(x, newdata = NULL, ...) {
  if (!is.null(newdata)) {
    newdata$.fitted <- predict(x, newdata)
    return(newdata)
  }
  data <- if (open_fit(x)$na_action == "na.exclude") stored_data(x) else fitted_data(x)
  data[c(".fitted", ".resid")] <- list(fitted(x), stats::residuals(x))
  data
}
