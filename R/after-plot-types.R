# One function for each type of plot; ?plot.optant_fit says what they show.

#' @param fit A fit.
#' @param level Number.
#' @noRd
plot_coefficients <- function(fit, level) {
  table <- tidy.optant_fit(fit, TRUE, level)
  table$term <- in_order(table$term, TRUE)
  ends <- abs(table[c("estimate", "conf.low", "conf.high")])
  table$panel <- size_panels(do.call(pmax, c(ends, na.rm = TRUE)))
  plot_intervals(table, "term", "Estimate", level) +
    ggplot2::facet_wrap("panel", ncol = 1 + (max(table$panel) > 4), scales = "free") +
    ggplot2::theme(strip.text = ggplot2::element_blank())
}

#' Number some sizes' panels, so that none is under a tenth of the largest on its axis
#' @param sizes Numeric vector.
#' @noRd
size_panels <- function(sizes) {
  panel <- ifelse(sizes > 0, NA, 1L)
  number <- 0L
  while (anyNA(panel)) {
    number <- number + 1L
    panel[is.na(panel) & sizes >= max(sizes[is.na(panel)]) / 10] <- number
  }
  panel
}

#' @param fit A fit.
#' @noRd
plot_tastes <- function(fit) {
  own <- individual_coef(fit)
  population <- taste_population(fit)(fit$coefficients)
  tastes <- population$tastes
  if (is.null(fit$model$mixing$draws)) {
    return(plot_points(population, unique(own$term)))
  }
  curves <- do.call(rbind, lapply(unique(own$term), function(term) {
    ends <- range(
      smooth_quantiles(tastes[, term], population$weight, c(0.005, 0.995)),
      own$mean[own$term == term]
    )
    quartiles <- smooth_quantiles(tastes[, term], population$weight, c(0.25, 0.75))
    # Silverman's rule, halved; R's own rules leave the weights out.
    spread <- usable_unit(if (diff(quartiles) > 0) diff(quartiles) / 1.34 else diff(ends) / 5)
    curve <- stats::density(
      tastes[, term], 0.45 * spread * nrow(tastes)^-0.2,
      weights = population$weight, from = ends[1], to = ends[2]
    )
    data.frame(term = term, mean = curve$x, density = curve$y)
  }))
  as_density <- do.call(ggplot2::aes, list(y = str2lang("ggplot2::after_stat(density)")))
  own$term <- in_order(own$term)
  curves$term <- in_order(curves$term)
  canvas(own, x = "mean") +
    ggplot2::geom_histogram(as_density, bins = 30, fill = "grey75") +
    ggplot2::geom_line(columns_as(y = "density"), curves, colour = plot_colour) +
    ggplot2::facet_wrap("term", scales = "free") +
    ggplot2::labs(
      x = "Coefficient", y = "Density", caption = "Line: the population. Bars: people's own means."
    )
}

#' @param fit A fit.
#' @param variable String.
#' @noRd
plot_elasticities <- function(fit, variable) {
  table <- elasticities(fit, variable)
  table[c("alternative", "changed", "text")] <- list(
    in_order(table$alternative, TRUE), in_order(table$changed), sprintf("%.2f", table$estimate)
  )
  canvas(table, x = "changed", y = "alternative", fill = "estimate", label = "text") +
    ggplot2::geom_tile(colour = "white") +
    ggplot2::geom_text() +
    ggplot2::scale_fill_gradient2(low = "#d6604d", high = "#4393c3") +
    ggplot2::labs(
      x = paste("Whose", variable, "changes"), y = "Whose share moves", fill = "Elasticity"
    ) +
    if (!is.null(table$level)) ggplot2::facet_wrap("level")
}

#' @param fit A fit.
#' @noRd
plot_nests <- function(fit) {
  nodes <- kernel_of(fit$model)$nests
  labels <- unique(nodes$name[nodes$is_leaf])
  by_class <- vapply(nests_by_class(fit$model), node_values, nodes$constant, fit$coefficients)
  values <- drop(by_class %*% if (ncol(by_class) > 1) class_shares(fit)$estimate else 1)
  nodes$x <- vapply(labels_under(nodes), function(under) mean(match(under, labels)), 1)
  nodes$y <- node_heights(nodes)
  # Overlapping nests may share a centre, so a crowded level is spread out evenly.
  for (level in split(seq_len(nrow(nodes)), nodes$y)[-1]) {
    if (anyDuplicated(nodes$x[level])) {
      nodes$x[level[order(nodes$x[level])]] <- seq(1, length(labels), length.out = length(level))
    }
  }
  nodes$text <- ifelse(nodes$is_leaf, nodes$name, sprintf("%s\nlambda %.2f", nodes$name, values))
  nodes[c("to_x", "to_y")] <- nodes[nodes$parent, c("x", "y")]
  shared <- which(nodes$is_leaf & !is.na(nodes$parameter))
  halfway <- data.frame(x = nodes$x + nodes$to_x, y = nodes$y + nodes$to_y)[shared, ] / 2
  halfway$text <- sprintf("%.2f", values[shared])
  canvas(nodes[-1, ], x = "x", y = "y", label = "text") +
    ggplot2::geom_segment(columns_as(xend = "to_x", yend = "to_y"), colour = "grey50") +
    ggplot2::geom_label() +
    ggplot2::geom_label(data = halfway, colour = plot_colour, size = 3) +
    ggplot2::scale_x_continuous(expand = c(0.12, 0)) +
    ggplot2::scale_y_continuous(expand = c(0.1, 0)) +
    ggplot2::theme_void()
}

#' @param fit A fit.
#' @param level Number.
#' @noRd
plot_calibration <- function(fit, level) {
  predicted <- c(fitted(fit))
  weight <- rep_len(stats::weights(fit) %||% 1, length(predicted))
  both <- cbind(size = 1, predicted, observed = predicted + c(stats::residuals(fit)), weight)
  rows <- which(predicted > 0 & weight > 0 & !is.na(both[, "observed"]))
  sums <- rowsum((weight * both)[rows, ], ceiling(12 * rank(predicted[rows]) / length(rows)))
  table <- data.frame(sums[, c("predicted", "observed"), drop = FALSE] / sums[, "size"])
  count <- sums[, "size"]
  if (identical(fit$weight_type, "sampling")) count <- count^2 / sums[, "weight"]
  margin <- stats::qnorm((1 + level) / 2) * sqrt(table$predicted * (1 - table$predicted) / count)
  table[c("low", "high")] <- list(table$observed - margin, table$observed + margin)
  canvas(table, x = "predicted", y = "observed", ymin = "low", ymax = "high") +
    ggplot2::geom_abline(colour = "grey50") +
    ggplot2::geom_pointrange(colour = plot_colour, size = 0.3) +
    ggplot2::coord_equal() +
    ggplot2::labs(x = "Predicted probability", y = "Share of rows chosen")
}

#' @param fit A fit.
#' @param level Number.
#' @noRd
plot_acceptance <- function(fit, level) {
  sample <- reopen(fit)$sample
  answered <- cbind(bid = sample$outcome[, 1], accepted = sample$outcome[, 2])
  bin <- if (length(unique(answered[, 1])) > 20) ceiling(12 * rank(answered[, 1]) / nrow(answered))
  weight <- unit_weights(sample, FALSE, "sampling")
  sums <- rowsum(weight * cbind(answered, 1), bin %||% answered[, 1])
  observed <- data.frame(bid = sums[, 1] / sums[, 3], estimate = sums[, 2] / sums[, 3])
  ends <- range(sample$outcome[, c(TRUE, FALSE)])
  curve <- acceptance_curve(fit, seq(ends[1], ends[2], length.out = 60), level)
  canvas(curve, x = "bid", y = "estimate") +
    ggplot2::geom_ribbon(
      columns_as(ymin = "conf.low", ymax = "conf.high"), alpha = 0.2, fill = plot_colour
    ) +
    ggplot2::geom_line(colour = plot_colour) +
    ggplot2::geom_point(data = observed) +
    ggplot2::coord_cartesian(ylim = 0:1) +
    ggplot2::labs(x = "Bid", y = "Share who accept", caption = "Points: the first answers.")
}

#' @param population List of `tastes` and their `weight`.
#' @param terms Character vector.
#' @noRd
plot_points <- function(population, terms) {
  table <- do.call(rbind, lapply(terms, function(term) {
    values <- population$tastes[, term]
    data.frame(
      term, value = sort(unique(values)), share = c(rowsum(population$weight, values)), floor = 0
    )
  }))
  table$term <- in_order(table$term)
  canvas(table, x = "value", y = "share", ymin = "floor", ymax = "share") +
    ggplot2::geom_pointrange(colour = plot_colour, size = 0.3) +
    ggplot2::facet_wrap("term", scales = "free_x") +
    ggplot2::labs(x = "Coefficient", y = "Share of people")
}
