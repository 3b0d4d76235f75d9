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
#' tables. In R Markdown, a fit or its summary prints as a table.
#'
#' @section Other packages:
#' * **modelsummary** takes `vcov`, such as `~ id`, a matrix or `"HC0"`, and `exponentiate`.
#' * **lmtest**: `coeftest()`, `coefci()`, `lrtest()` and `waldtest()`. A term that is dropped by
#'   name leaves every part of the formula.
#' * **car**: `Anova()` tests each term's coefficients, which for a random term are its means.
#' * **sandwich**: `estfun()` has a row for each [unit][vcov.optant_fit], in the order in which the
#'   data first show them, and as many rows as a count or a frequency weight stands for. It has no
#'   column for a parameter that is fixed or on a bound. For `vcovCL()`, `vcovBS()` and `vcovJK()`,
#'   `cluster` has a value for each row of the data, or for each situation, or in a mixed panel each
#'   person. `vcovHC()` has the types `"HC0"` and `"HC1"`, and after a plain [fit_binary()] also
#'   `"HC2"` and `"HC3"`. Its default is the last of those, or else `"HC0"`.
#' * **marginaleffects** changes a variable in all rows at once, so use `by` with the column of
#'   alternatives. Where rows are alternatives, its grids of typical values are refused: use
#'   [shares()] or [plot()][plot.optant_fit].
#'
#' Version 1.0 of marginaleffects needs R 4.4 or later.
#'
#' @param x An [optant_fit].
#' @param conf.int Logical: whether to add confidence intervals.
#' @param conf.level Number: their coverage.
#' @param newdata Data frame in long form, or `NULL` for the fitted data.
#' @inheritParams summary.optant_fit
#' @param exponentiate Logical: whether to give `exp()` of the estimates and intervals, such as odds
#'   ratios. As in broom, the standard errors stay those of the coefficients.
#' @param data Data frame: as `newdata`, if it is not the fitted data.
#' @param ... Must be empty.
#' @return `tidy()`: a row for each coefficient. `glance()`: one row on the whole fit, in which
#'   `pseudo.r.squared` and `adj.pseudo.r.squared` are the likelihood ratio index and its adjusted
#'   form, and `people` is `NA` without `person`. `augment()`:
#'   the data, with each row's probability in `.fitted`, and for the fitted data `.resid`.
#' @examples
#' fit <- fit_logit(choice ~ cost + time, commute, "trip", "mode", "id")
#' tidy(fit, conf.int = TRUE)
#' glance(fit)
#' head(augment(fit))
#' @export
tidy.optant_fit <- function(x, conf.int = FALSE, conf.level = 0.95, ..., # nolint
                            exponentiate = FALSE, type = NULL, cluster = NULL, vcov = NULL) {
  check_table_dots(list(...), names(formals(tidy.optant_fit)), "tidy")
  check_level(conf.level)
  fit <- with_covariance(open_fit(x), type, cluster, vcov)
  columns <- coefficient_format(fit)$tidy
  table <- coefficient_table(fit)[, columns, drop = FALSE]
  result <- setNames(data.frame(rownames(table), unname(table)), c("term", names(columns)))
  if (check_flag(conf.int, "conf.int")) {
    result[c("conf.low", "conf.high")] <- unname(stats::confint(fit, level = conf.level))
  }
  if (check_flag(exponentiate, "exponentiate")) {
    columns <- intersect(c("estimate", "conf.low", "conf.high"), names(result))
    result[columns] <- exp(result[columns])
  }
  result
}

#' As `check_no_dots()`, unless the caller is one that hands its own dots to every method
#' @inheritParams check_no_dots
#' @noRd
check_table_dots <- function(dots, known, caller) {
  if (length(dots) > 0 && length(frames_of("modelsummary")) == 0) check_no_dots(dots, known, caller)
}

#' The numbers of the frames, among the calls that led here, of a package's functions
#' @param package String.
#' @noRd
frames_of <- function(package) {
  Filter(function(frame) {
    home <- environment(sys.function(frame))
    isNamespace(home) && getNamespaceName(home) == package
  }, seq_len(sys.nframe()))
}

#' @rdname tidy.optant_fit
#' @export
glance.optant_fit <- function(x, ...) {
  fit <- open_fit(x)
  check_table_dots(list(...), character(), "glance")
  as.data.frame(report(estimator_kind(fit$estimator), fit)$glance)
}

#' @rdname tidy.optant_fit
#' @export
augment.optant_fit <- function(x, newdata = NULL, ..., data = NULL) {
  x <- open_fit(x)
  check_no_dots(list(...), c("newdata", "data"), "augment")
  if (!is.null(data) && !is.null(newdata)) abort("argument", "Give `data` or `newdata`, not both.")
  if (!identical(data, x$data)) newdata <- newdata %||% data
  if (!is.null(newdata)) {
    newdata$.fitted <- predict(x, newdata)
    return(newdata)
  }
  data <- if (x$na_action == "na.exclude") stored_data(x) else fitted_data(x)
  data[c(".fitted", ".resid")] <- list(fitted(x), stats::residuals(x))
  data
}
