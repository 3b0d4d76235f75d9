#' Plot a fit
#'
#' Draws with ggplot2. `plot()` shows the picture, and `ggplot2::autoplot()` returns it to be
#' changed.
#'
#' | `type` | shows |
#' |---|---|
#' | `"coefficients"` | the estimates, with intervals, on one axis for each order of size |
#' | `"tastes"` | the distribution of each random coefficient, with people's own means |
#' | `"elasticities"` | a heat map of the elasticities by `variable` |
#' | `"shares"` | the shares along `variable`, in `newdata`, or as changes from `baseline` |
#' | `"nests"` | the nests, with their lambdas (averaged over any classes) and allocations |
#' | `"calibration"` | how often rows were chosen, against their predicted probability |
#' | `"acceptance"` | for a valuation, the share who would accept each bid |
#' | `"trace"`, `"autocorrelation"`, `"density"` | each chain of a Bayesian fit |
#' | `"check"` | the shares of [posterior_check()], by `variable` if it is given |
#'
#' @param x,object An [optant_fit].
#' @param type String: one of the types below. `NULL` means the first; for a valuation,
#'   `"acceptance"`; and with `newdata` or `baseline`, `"shares"`.
#' @param variable String: a column of the data. For plots of chains, a character vector of
#'   coefficients; `NULL` means all, or the 12 that mix most slowly.
#' @param alternative For `"shares"`, labels: the alternatives whose variable is set. `NULL` means
#'   all.
#' @param level Number: the coverage of the intervals.
#' @param newdata,baseline,by For `"shares"`, as in [shares()].
#' @param ... For `plot()`, the arguments of `autoplot()`.
#' @return A ggplot, which `plot()` returns invisibly.
#' @examplesIf requireNamespace("ggplot2", quietly = TRUE)
#' fit <- fit_logit(choice ~ cost + time, commute, "trip", "mode", "id")
#' plot(fit)
#' plot(fit, "shares", variable = "cost", alternative = "car")
#' plot(fit, newdata = transform(commute, cost = cost + 2 * (mode == "car")), baseline = commute)
#' @export
plot.optant_fit <- function(x, ...) {
  picture <- autoplot.optant_fit(x, ...)
  print(picture)
  invisible(picture)
}

#' @rdname plot.optant_fit
#' @exportS3Method ggplot2::autoplot
autoplot.optant_fit <- function(object, type = NULL, variable = NULL, # nolint
                                alternative = NULL, level = 0.95, ..., newdata = NULL,
                                baseline = NULL, by = NULL) {
  fit <- open_fit(object)
  check_no_dots(list(...), names(formals(autoplot.optant_fit)), "plot")
  scenario <- Filter(Negate(is.null), list(newdata = newdata, baseline = baseline, by = by))
  type <- check_option(
    type %||% if (length(scenario) > 0) "shares" else outcome_kind(fit$model)$usual_plot,
    c(
      "coefficients", "tastes", "elasticities", "shares", "nests", "calibration", "acceptance",
      posterior_plots, "check"
    ),
    "type"
  )
  check_installed("ggplot2", "plot()")
  unused <- c(
    variable = !is.null(variable) &&
      !type %in% c("elasticities", "shares", posterior_plots, "check"),
    alternative = !is.null(alternative) && type != "shares",
    vapply(scenario, function(given) type != "shares", TRUE)
  )
  if (any(unused)) {
    abort(
      "unsupported", in_code(names(which(unused))[1]), " does not apply to type = ",
      in_quotes(type), "."
    )
  }
  check_level(level)
  if (!missing(level) && type %in% c("tastes", "elasticities", "nests", posterior_plots)) {
    warn_of_idle("level", paste("on type =", in_quotes(type)))
  }
  # Whether shares can be plotted depends on the further arguments.
  if (type != "shares") check_supports(fit, paste("type =", in_quotes(type)))
  switch(type,
    coefficients = plot_coefficients(fit, level),
    tastes = plot_tastes(fit),
    elasticities = plot_elasticities(fit, variable),
    shares = plot_shares(fit, variable, alternative, level, scenario),
    nests = plot_nests(fit),
    calibration = plot_calibration(fit, level),
    acceptance = plot_acceptance(fit, level),
    check = plot_check(fit, variable, level),
    plot_chains(fit, type, variable)
  )
}

plot_colour <- "#2166ac"

#' Aesthetics from the names of columns
#' @param ... Named strings.
#' @noRd
columns_as <- function(...) {
  do.call(ggplot2::aes, lapply(list(...), as.name))
}

#' An empty plot in our style
#' @param data Data frame.
#' @param ... Named strings, as for `columns_as()`.
#' @noRd
canvas <- function(data, ...) {
  ggplot2::ggplot(data, columns_as(...)) +
    ggplot2::theme_minimal() +
    ggplot2::theme(panel.grid.minor = ggplot2::element_blank())
}

#' Estimates with their intervals, one to a line
#' @param table Data frame with `estimate`, `conf.low` and `conf.high`.
#' @param label String: the column that names the lines.
#' @param what String: what is estimated.
#' @param level Number: the coverage of the intervals.
#' @noRd
plot_intervals <- function(table, label, what, level) {
  canvas(table, x = "estimate", y = label, xmin = "conf.low", xmax = "conf.high") +
    ggplot2::geom_vline(xintercept = 0, colour = "grey50") +
    ggplot2::geom_linerange(colour = plot_colour, na.rm = TRUE) +
    ggplot2::geom_point(colour = plot_colour) +
    ggplot2::labs(x = paste0(what, ", with its ", 100 * level, "% interval"), y = NULL)
}

#' Text as a factor that keeps its order
#' @param text Character vector.
#' @param upwards Logical: whether the first should come at the top of an axis.
#' @noRd
in_order <- function(text, upwards = FALSE) {
  factor(text, if (upwards) rev(unique(text)) else unique(text))
}
