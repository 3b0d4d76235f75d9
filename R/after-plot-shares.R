# The plots of shares; ?plot.optant_fit says what they show.

#' The plot of type "shares"
#' @param fit A fit.
#' @param variable,alternative,level As in `plot.optant_fit()`.
#' @param scenario List of those of `newdata`, `baseline` and `by` that were given.
#' @noRd
plot_shares <- function(fit, variable, alternative, level, scenario) {
  if (is.null(variable) && is.null(alternative)) {
    return(plot_scenario(fit, level, scenario))
  }
  for (name in setdiff(names(scenario), "newdata")) {
    abort("unsupported", in_code(name), " does not work with `variable` or `alternative`.")
  }
  plot_share_curves(fit, variable, alternative, level, scenario$newdata)
}

#' A scenario's shares, or their changes
#' @inheritParams plot_shares
#' @noRd
plot_scenario <- function(fit, level, scenario) {
  table <- shares(fit, scenario$newdata, scenario$by, level = level, baseline = scenario$baseline)
  labels <- lapply(table[seq_len(ncol(table) - 4)], as_text)
  last <- length(labels)
  table$product <- in_order(labels[[last]], TRUE)
  if (last > 1) {
    named <- unname(Map(paste, names(labels), "=", labels))
    table$segment <- in_order(do.call(paste, c(named[-last], sep = ", ")))
  }
  what <- if (is.null(scenario$baseline)) "Share" else "Change in share"
  plot_intervals(table, "product", what, level) + if (last > 1) ggplot2::facet_wrap("segment")
}

#' The shares as a variable is set to each of a range of values
#' @param newdata Data frame, or `NULL`.
#' @inheritParams plot_shares
#' @noRd
plot_share_curves <- function(fit, variable, alternative, level, newdata) {
  check_supports(fit, "type = \"shares\"")
  sample <- read_scenario(fit, newdata)
  change <- without_messages(list_changes(fit$model, sample, variable, FALSE))[[1]]
  if (!is.null(change$level)) {
    abort(
      "unsupported",
      "type = \"shares\" needs a numeric `variable`. For a factor, use marginal_effects()."
    )
  }
  if (is.null(alternative) && !change$at_once) {
    abort(
      "argument", in_code(variable),
      " differs between alternatives. Say whose to set in `alternative`."
    )
  }
  rows <- if (is.null(alternative)) {
    seq_along(sample$rows)
  } else {
    which(
      sample$alternative %in% match_labels(alternative, levels(sample$alternative), "`alternative`")
    )
  }
  rows <- rows[!is.na(sample$data[[variable]][rows])]
  if (length(rows) == 0) abort("data", "That `alternative` has no ", in_code(variable), ".")
  ends <- stats::quantile(sample$data[[variable]][rows], c(0.01, 0.99))
  data <- scenario_data(fit, newdata)
  table <- do.call(rbind, lapply(seq(ends[1], ends[2], length.out = 15), function(value) {
    values <- replace(data[[variable]], sample$rows[rows], value)
    cbind(value, shares(fit, replace(data, variable, list(values)), level = level))
  }))
  table$alternative <- in_order(table$alternative)
  canvas(
    table, x = "value", y = "estimate", ymin = "conf.low", ymax = "conf.high", fill = "alternative"
  ) +
    ggplot2::geom_ribbon(alpha = 0.2) +
    ggplot2::geom_line(columns_as(colour = "alternative")) +
    ggplot2::labs(
      x = paste0(variable, if (!is.null(alternative)) paste(" of", enumerate(alternative))),
      y = "Share", colour = NULL, fill = NULL
    )
}
