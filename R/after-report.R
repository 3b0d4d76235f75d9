# What summaries ask of a fit's kinds. Each kind answers in its own after-report-*.R.

#' What one of a fit's kinds has to report: a list with any of these places
#'
#' * `tables`: functions of the fit, each named for the element of the summary that it gives.
#' * `printers`: functions of the summary and the digits, each named for the element that it prints.
#' * `headline`: the lines that end `print()`.
#' * `sample`: a clause on what each unit of the sample holds.
#' * `measures`, `glance`: lines on how well the model fits, and the columns of `glance()`.
#' * `method`: lines on the estimation.
#' * `setting`, `notes`: lines that help to read the coefficients, and comments on their values.
#' @param kind The fit's kind of outcome, kernel, mixing or estimator.
#' @param fit A fit, or what a summary keeps of it. Only `tables` are given the whole.
#' @noRd
report <- function(kind, fit) {
  UseMethod("report")
}

#' What all of a fit's kinds report, joined place by place. Of two tables with one name, the later
#' kind's counts.
#' @inheritParams report
#' @noRd
gather_reports <- function(fit) {
  model <- fit$model
  kinds <- list(
    outcome_kind(model), kernel_kind(kernel_of(model)), mixing_kind(model),
    estimator_kind(fit$estimator)
  )
  places <- do.call(c, lapply(kinds, function(kind) report(kind, fit)))
  lapply(split(unname(places), names(places)), do.call, what = c)
}

#' @export
#' @inheritParams report
#' @noRd
report.outcome <- function(kind, fit) {
  utility <- utility_of(fit$model)
  is_counted <- isTRUE(fit$sample$has_counts) && fit$sample$nobs > fit$sample$situations
  has_base <- utility$constants || length(utility$pieces$by_person$columns) > 0
  list(
    headline = loglik_line(fit, if (is_counted) "choice" else unit_name(rows_of(fit$model))),
    sample = paste("with", paste(unique(fit$sample$set_sizes), collapse = " to "), "alternatives"),
    setting = if (has_base) reference_line(fit$model)
  )
}

#' @export
#' @inheritParams report
#' @noRd
report.kernel <- function(kind, fit) {
  list(notes = kernel_notes(fit$model, fit$coefficients))
}

#' @export
#' @inheritParams report
#' @noRd
report.mixing <- function(kind, fit) {
  list(tables = list(tastes = describe_tastes))
}

#' @export
#' @inheritParams report
#' @noRd
report.estimator <- function(kind, fit) {
  report_search(fit)
}

#' How an estimator's table of coefficients is made and shown: a list of
#'
#' * `table`: a function of the fit and its standard errors, which gives a matrix.
#' * `tidy`: the columns that `tidy()` takes, under its names for them.
#' * `options`: the names of the further arguments of `print`.
#' * `print`: a function of the table, the digits and those.
#' * `text`: a function of the table and the digits, which gives a matrix of text for a document.
#' @inheritParams report
#' @noRd
coefficient_format <- function(fit) {
  UseMethod("coefficient_format", estimator_kind(fit$estimator))
}

#' Each estimate with its z test
#' @export
#' @inheritParams report
#' @noRd
coefficient_format.estimator <- function(fit) {
  columns <- c(
    estimate = "Estimate", std.error = "Std. Error", statistic = "z value", p.value = "Pr(>|z|)"
  )
  known <- names(formals(stats::printCoefmat))
  list(
    table = function(fit, error) {
      z <- fit$coefficients / error
      `colnames<-`(cbind(fit$coefficients, error, z, 2 * stats::pnorm(-abs(z))), unname(columns))
    },
    tidy = columns, options = known,
    print = function(table, digits, ...) {
      options <- utils::modifyList(list(digits = digits, na.print = ""), list(...))
      do.call(stats::printCoefmat, c(list(table), options[names(options) %in% known]))
    },
    text = function(table, digits) {
      text <- cbind(
        with_digits(table[, 1:2, drop = FALSE], digits), sprintf("%.2f", table[, 3]),
        format.pval(round(table[, 4], 3), eps = 0.001)
      )
      text[is.na(table[, 2]), -1] <- ""
      `colnames<-`(text, c("Estimate", "Std. error", "z", "p"))
    }
  )
}

#' A fit's table of coefficients, in which a fixed one has no standard error
#' @param fit A fit.
#' @noRd
coefficient_table <- function(fit) {
  is_fixed <- names(fit$coefficients) %in% fixed_coefficients(fit$model)
  coefficient_format(fit)$table(fit, ifelse(is_fixed, NA, sqrt(diag(fit$vcov))))
}

#' The names of the coefficients that are held fixed
#' @param model A model.
#' @noRd
fixed_coefficients <- function(model) {
  model$parameters$name[!model$parameters$hidden & !is.na(model$parameters$fixed)]
}

#' Numbers as text, with their trailing zeros
#' @param values Numeric vector or matrix.
#' @param digits Whole number of significant digits.
#' @noRd
with_digits <- function(values, digits) {
  formatC(values, digits = digits, format = "fg", flag = "#")
}
