# The plots of a Bayesian fit; ?plot.optant_fit says what they show.

posterior_plots <- c("trace", "autocorrelation", "density")

#' @param fit A fit.
#' @param type String: one of `posterior_plots`.
#' @param variable Character vector of coefficients, or NULL.
#' @noRd
plot_chains <- function(fit, type, variable) {
  sizes <- fit$posterior$diagnostics[, "ess_bulk"]
  free <- which(attr(fit$posterior$diagnostics, "is_free"))
  terms <- variable %||% names(fit$coefficients)[sort(utils::head(free[order(sizes[free])], 12))]
  check_known(terms, names(fit$coefficients)[free], "`variable`", "a coefficient that was sampled")
  table <- data.frame(
    term = in_order(rep(terms, each = nrow(fit$replicates))), chain = factor(draw_chains(fit)),
    draw = seq_len(fit$iterations), value = c(fit$replicates[, terms])
  )
  if (type == "autocorrelation") {
    lags <- min(30, fit$iterations - 1)
    correlations <- apply(
      matrix(table$value, fit$iterations), 2, function(own) stats::acf(own, lags, plot = FALSE)$acf
    )
    table <- table[table$draw <= lags + 1, ]
    table[c("draw", "value")] <- list(table$draw - 1, c(correlations))
  }
  picture <- if (type == "density") {
    canvas(table, x = "value", colour = "chain") + ggplot2::geom_density() +
      ggplot2::labs(x = NULL, y = "Density")
  } else {
    canvas(table, x = "draw", y = "value", colour = "chain") +
      ggplot2::geom_line(alpha = 0.7) +
      ggplot2::labs(
        x = if (type == "trace") "Draw" else "Lag", y = if (type != "trace") "Autocorrelation"
      )
  }
  picture +
    ggplot2::facet_wrap("term", scales = if (type == "autocorrelation") "fixed" else "free") +
    ggplot2::labs(
      colour = "Chain",
      caption = if (is.null(variable) && length(free) > 12) "The 12 that mix most slowly."
    )
}

#' @param fit A fit.
#' @param variable String or NULL.
#' @param level Number.
#' @noRd
plot_check <- function(fit, variable, level) {
  table <- posterior_check(fit, by = variable, level = level)
  table$term <- in_order(table$term, TRUE)
  canvas(table, x = "observed", y = "term", xmin = "conf.low", xmax = "conf.high") +
    ggplot2::geom_linerange(colour = plot_colour, alpha = 0.5) +
    ggplot2::geom_point() +
    ggplot2::labs(
      x = "Share", y = NULL, caption = "Points: the data. Lines: simulations from the posterior."
    )
}
