# What latent classes and grids report.

#' @export
#' @inheritParams report
#' @noRd
report.mixing_discrete <- function(kind, fit) {
  list(tables = list(tastes = describe_points, classes = class_shares))
}

#' @export
#' @inheritParams report
#' @noRd
report.mixing_classes <- function(kind, fit) {
  # Each class has lambdas of its own, which one tree cannot show.
  tables <- c(NextMethod()$tables, nests = function(fit) NULL)
  list(tables = tables, printers = list(classes = print_classes))
}

#' @export
#' @inheritParams report
#' @noRd
report.estimator_grid <- function(kind, fit) {
  grid <- fit$model$mixing$grid
  report_search(fit, paste0(
    "Grid: ", count_of(grid$size, "point"), ", of which ", length(grid$support$shares),
    " have weight"
  ))
}

#' A whole grid has none, and one that was sampled cannot be drawn again
#' @export
#' @inheritParams simulation_noise
#' @noRd
simulation_noise.estimator_grid <- function(fit, ...) {
  if (identical(fit$request$mixing$draws, "auto")) list(sd = 0, loglik = 0)
}

#' @export
#' @inheritParams count_points
#' @noRd
count_points.mixing_classes <- function(model) {
  model$mixing$classes$count
}

#' @export
#' @inheritParams count_points
#' @noRd
count_points.mixing_grid <- function(model) {
  model$mixing$grid$size
}

#' As `describe_tastes()`, over all classes or points
#' @param fit A fit.
#' @noRd
describe_points <- function(fit) {
  population <- taste_population(fit)(fit$coefficients)
  tastes <- population$tastes[, varying_columns(fit$model), drop = FALSE]
  mean <- colSums(population$weight * tastes)
  data.frame(
    term = as.character(colnames(tastes)), distribution = rep(fit$model$mixing$kind, length(mean)),
    mean = mean, median = vapply(asplit(tastes, 2), smooth_quantiles, 1, population$weight, 0.5),
    sd = sqrt(colSums(population$weight * sweep(tastes, 2, mean)^2)), row.names = NULL
  )
}

#' Print the shares of the classes, and the comparison of their numbers
#' @inheritParams print_tables
#' @noRd
print_classes <- function(x, digits) {
  cat("\nShares of the classes:\n")
  print(x$classes[1:3], digits = digits, row.names = FALSE)
  if (!is.null(x$fit$comparison)) {
    cat("\nNumbers of classes compared:\n")
    print(x$fit$comparison, digits = 6, row.names = FALSE)
  }
}
