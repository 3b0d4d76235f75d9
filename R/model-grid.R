# Tastes on fixed points (Train 2009, section 14.3.1). The core takes the points as a table of
# draws, with means of 0 and spreads of 1. A fit's `grid` has its `support`: the `points` that have
# weight, and their `shares`. Coefficients at which a figure is computed may carry another as an
# attribute.

most_grid_points <- 250000

#' The columns that each name of `grid` covers
#'
#' @param grid Any object.
#' @param columns Data frame from `column_table()`.
#' @noRd
grid_columns <- function(grid, columns) {
  if (is.matrix(grid)) grid <- asplit(grid, 2)
  is_values <- function(values) is.numeric(values) && length(values) > 0 && all(is.finite(values))
  if (!is.list(grid) || length(grid) == 0 || !all(vapply(grid, is_values, TRUE))) {
    abort_value("grid", "a named list of finite numbers, or a data frame of points", grid)
  }
  check_named(grid, "grid", "list(cost = seq(-2, 0, 0.1))")
  covered <- lapply(names(grid), find_columns, columns, "`grid`")
  if (anyDuplicated(unlist(covered))) abort("argument", "`grid` covers a coefficient twice.")
  covered
}

#' A grid's points: a matrix with a column for each coefficient on it, in the model's order
#'
#' @param request A request.
#' @param model A model.
#' @noRd
grid_points <- function(request, model) {
  seed <- request$estimator$seed
  mixing <- request$mixing
  grid <- mixing$grid
  columns <- grid_columns(grid, model$columns)
  source <- rep(seq_along(columns), lengths(columns))[order(unlist(columns))]
  is_listed <- is.data.frame(grid) || is.matrix(grid)
  is_sampled <- !identical(mixing$draws, "auto")
  if (is_listed && (is_sampled || anyDuplicated(source))) {
    abort(
      "unsupported",
      "A data frame in `grid` needs a column for each coefficient, and takes no `draws`."
    )
  }
  values <- if (!is_listed) lapply(grid[source], function(own) sort(unique(own)))
  size <- if (is_listed) {
    nrow(grid)
  } else {
    if (is_sampled) check_whole(mixing$draws, "draws", most = Inf) else prod(lengths(values))
  }
  if (size > most_grid_points) {
    abort(
      "limit", "`grid` has ", count_of(size, "point"), ", and the limit is ",
      with_commas(most_grid_points),
      ". Use fewer values, or sample them with `draws`."
    )
  }
  points <- if (is_listed) {
    unique(as.matrix(as.data.frame(grid))[, source, drop = FALSE])
  } else if (is_sampled) {
    units <- make_draws(size, length(values), 1, mixing$draw_type, seed = seed)
    codes <- Map(
      function(own, unit) as.integer(ceiling(unit * length(own))), values, asplit(units, 2)
    )
    kept <- row_of_each(number_groups(codes))
    do.call(cbind, Map(function(own, code) own[code[kept]], values, codes))
  } else {
    as.matrix(expand.grid(unname(values), KEEP.OUT.ATTRS = FALSE))
  }
  dimnames(points) <- list(NULL, model$columns$name[random_columns(model$columns)])
  points
}

#' Which parameters are the means and standard deviations that a grid's shares imply
#'
#' @param model List from `list_parameters()`.
#' @noRd
grid_moments <- function(model) {
  which(model$columns$distribution[model$parameters$slot] == "grid")
}

#' Parameters with those moments filled in
#'
#' @param values Numeric vector, by parameter.
#' @param support List of `points` and `shares`.
#' @param model A model.
#' @noRd
with_moments <- function(values, support, model) {
  mean <- colSums(support$shares * support$points)
  variance <- colSums(support$shares * sweep(support$points, 2, mean)^2)
  replace(values, grid_moments(model), c(mean, sqrt(pmax(variance, 0))))
}

#' The support at some coefficients
#'
#' @param model A model.
#' @param coefficients Numeric vector.
#' @noRd
support_at <- function(model, coefficients) {
  attr(coefficients, "support") %||% model$mixing$grid$support
}

#' The core's parameters, with a grid's coefficients as 0 plus 1 times the table
#'
#' @param core Numeric vector, by parameter.
#' @param model A model.
#' @noRd
to_table_core <- function(core, model) {
  moments <- grid_moments(model)
  replace(core, moments, model$parameters$kind[moments] == "spread")
}
