# The slopes of demand by all fixed coefficients, from as many predictions as there are
# alternatives, where the kernel has a `slope_shortcut()`.

#' The columns whose coefficients are the same for everyone, and only add to utility
#' @param model A model.
#' @noRd
additive_columns <- function(model) {
  if (!is.null(c(model$price, utility_of(model)$pieces$scale))) {
    return(integer())
  }
  is_shown <- !model$columns$hidden & model$columns$term != threshold_term
  intersect(common_columns(model), which(is_shown))
}

#' @inheritParams common_columns
#' @export
#' @noRd
common_columns.mixing <- function(model) {
  integer()
}

#' @inheritParams common_columns
#' @export
#' @noRd
common_columns.mixing_continuous <- function(model) {
  which(tabulate(model$parameters$slot, nrow(model$columns)) == 1)
}

#' @export
#' @noRd
common_columns.mixing_none <- common_columns.mixing_continuous

#' @inheritParams slope_shortcut
#' @export
#' @noRd
slope_shortcut.kernel <- function(model) {
  NULL
}

#' Whether `demand_by_slopes()` applies, and takes fewer predictions than a plan has points
#' @param model A model.
#' @param sample A sample.
#' @param plan A plan.
#' @noRd
gains_by_slopes <- function(model, sample, plan) {
  plan$errors == "delta" && ncol(plan$points) > 1 && length(model$simplexes) == 0 &&
    !is.null(slope_shortcut(model)) &&
    length(additive_columns(model)) > 3 * nlevels(sample$alternative)
}

#' A sample whose generic additive columns are in its offset, and kept as the values `aside`. A
#' prediction then costs the same however many they are.
#' @inheritParams gains_by_slopes
#' @noRd
set_aside <- function(sample, model, plan) {
  values <- sample$values
  columns <- intersect(additive_columns(model), seq_along(values$generic))
  # The core needs one column.
  if (length(columns) == nrow(model$columns)) columns <- columns[-1]
  values$aside <- values$generic[columns]
  values$generic[columns] <- NULL
  estimates <- plan$points[model$columns$name[columns], 1]
  added <- drop(as_columns(values$aside, length(sample$rows)) %*% estimates)
  with_columns(sample, values, offset = (sample$offset %||% 0) + added)
}

#' Each alternative's demand at each of a plan's points, which are near enough for it to be linear
#' @param sample List from `set_aside()`.
#' @inheritParams gains_by_slopes
#' @noRd
demand_by_slopes <- function(model, sample, plan) {
  estimates <- plan$points[, 1]
  moves <- plan$points - estimates
  steps <- apply(abs(moves), 1, max, na.rm = TRUE)
  aside <- match(names(sample$values$aside), names(estimates))
  model <- without_columns(model, match(names(sample$values$aside), model$columns$name))
  columns <- additive_columns(model)
  additive <- match(model$columns$name[columns], names(estimates))
  others <- setdiff(which(steps > 0), c(aside, additive))
  along <- diag(steps, length(steps))[, others, drop = FALSE]
  points <- cbind(estimates, estimates + along, estimates - along)
  plan <- with_points(plan, points[setdiff(seq_along(estimates), aside), , drop = FALSE], model)
  probability <- summarise_predictions(model, sample, plan, identity)
  count <- nlevels(sample$alternative)
  has_label <- outer(as.integer(sample$alternative), seq_len(count), `==`)
  weight <- sample$weight[sample$situation]
  demand <- crossprod(weight * has_label, probability)
  slopes <- matrix(0, count, length(estimates))
  slopes[, others] <- delta_slopes(demand) * rep(delta_step / steps[others], each = count)

  by_row <- slope_shortcut(model)(function(rows) {
    raised <- with_columns(sample, offset = sample$offset + 2^-20 * rows)
    after <- summarise_predictions(model, raised, estimates_only(plan), identity)
    weight * c(after - probability[, 1]) * 2^20
  }, has_label)
  slopes[, additive] <- times_columns(by_row, model, sample)[, columns]
  slopes[, aside] <- crossprod(by_row, as_columns(sample$values$aside, length(weight)))
  demand[, 1] + slopes %*% moves
}

#' The cross-product of a matrix with the columns of utility
#' @param by_row Numeric matrix, by row of the sample.
#' @inheritParams gains_by_slopes
#' @noRd
times_columns <- function(by_row, model, sample) {
  values <- sample$values
  sources <- c(list(1), utility_sources(values))
  products <- matrix(0, ncol(by_row), nrow(model$columns))
  for (index in seq_along(values$generic)) {
    products[, index] <- crossprod(by_row, values$generic[[index]])
  }
  for (term in utility_of(model)$specific) {
    column <- term$column[as.integer(sample$alternative)]
    column[is.na(column)] <- 0
    sums <- rowsum(by_row * term$sign * sources[[term$source + 1]], column)
    own <- as.integer(rownames(sums))
    products[, own[own > 0]] <- t(sums[own > 0, , drop = FALSE])
  }
  products
}
