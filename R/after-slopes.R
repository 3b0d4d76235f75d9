# The slopes of demand by all fixed coefficients, from as many predictions as there are
# alternatives. The slope of one row's probability by another's utility is the same both ways round,
# so raising an alternative's utility shows how its demand depends on every row.

#' The columns whose coefficients are the same for everyone, and only add to utility
#' @param model A model.
#' @noRd
additive_columns <- function(model) {
  if (!is.null(c(model$price, utility_of(model)$pieces$scale)) || is_discrete(model) ||
    kernel_simulates(model) || is_valuation(model) || length(rows_of(model)$response$outcomes) > 1) {
    return(integer())
  }
  is_alone <- tabulate(model$parameters$slot, nrow(model$columns)) == 1
  which(is_alone & !model$columns$hidden & model$columns$term != threshold_term)
}

#' Whether `demand_by_slopes()` applies, and takes fewer predictions than a plan has points
#' @param model A model.
#' @param sample List from `read_scenario()`.
#' @param plan List from `plan_inference()`.
#' @noRd
gains_by_slopes <- function(model, sample, plan) {
  plan$errors == "delta" && ncol(plan$points) > 1 && length(model$simplexes) == 0 &&
    length(additive_columns(model)) > 3 * nlevels(sample$alternative)
}

#' A sample whose generic additive columns are in its offset, and kept `aside` as a matrix. A
#' prediction then costs the same however many they are.
#' @inheritParams gains_by_slopes
#' @noRd
set_aside <- function(sample, model, plan) {
  columns <- intersect(additive_columns(model), seq_along(sample$values$generic))
  # The core needs one column.
  if (length(columns) == nrow(model$columns)) columns <- columns[-1]
  sample$aside <- as_columns(sample$values$generic[columns], length(sample$rows))
  sample$values$generic[columns] <- NULL
  estimates <- plan$points[model$columns$name[columns], 1]
  replace(sample, "offset", list((sample$offset %||% 0) + drop(sample$aside %*% estimates)))
}

#' A model without the columns that `set_aside()` takes
#' @param columns Integer vector.
#' @inheritParams gains_by_slopes
#' @noRd
without_columns <- function(model, columns) {
  renumber <- function(places) places - findInterval(places, columns)
  model$columns <- take_rows(model$columns, setdiff(seq_len(nrow(model$columns)), columns))
  model$parameters <- take_rows(model$parameters, which(!model$parameters$slot %in% columns))
  model$parameters$slot <- renumber(model$parameters$slot)
  utility_of(model)$specific <- lapply(utility_of(model)$specific, function(term) {
    replace(term, c("source", "column"), list(renumber(term$source), renumber(term$column)))
  })
  model$blocks <- lapply(model$blocks, function(block) {
    replace(block, "members", list(renumber(block$members)))
  })
  model
}

#' Each alternative's demand at each of a plan's points, which are near enough for it to be linear
#' @param sample List from `set_aside()`.
#' @inheritParams gains_by_slopes
#' @noRd
demand_by_slopes <- function(model, sample, plan) {
  estimates <- plan$points[, 1]
  moves <- plan$points - estimates
  steps <- apply(abs(moves), 1, max, na.rm = TRUE)
  aside <- match(colnames(sample$aside), names(estimates))
  model <- without_columns(model, match(colnames(sample$aside), model$columns$name))
  plan$model <- model
  columns <- additive_columns(model)
  additive <- match(model$columns$name[columns], names(estimates))
  others <- setdiff(which(steps > 0), c(aside, additive))
  along <- diag(steps, length(steps))[, others, drop = FALSE]
  points <- cbind(estimates, estimates + along, estimates - along)
  plan$points <- points[setdiff(seq_along(estimates), aside), , drop = FALSE]
  probability <- summarise_predictions(model, sample, plan, identity)
  label <- as.integer(sample$alternative)
  count <- nlevels(sample$alternative)
  weight <- sample$weight[sample$situation]
  demand <- crossprod(weight * outer(label, seq_len(count), `==`), probability)
  slopes <- matrix(0, count, length(estimates))
  slopes[, others] <- delta_slopes(demand) * rep(delta_step / steps[others], each = count)

  raised <- function(rows) {
    sample$offset <- sample$offset + 2^-20 * rows
    after <- summarise_predictions(model, sample, estimates_only(plan), identity)
    weight * c(after - probability[, 1]) * 2^20
  }
  # A response has one utility, which all of its categories share.
  by_row <- if (is_response(model)) {
    raised(TRUE) * outer(label, seq_len(count), `==`)
  } else {
    vapply(seq_len(count), function(own) raised(label == own), weight)
  }
  slopes[, additive] <- times_columns(by_row, model, sample)[, columns]
  slopes[, aside] <- crossprod(by_row, sample$aside)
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
