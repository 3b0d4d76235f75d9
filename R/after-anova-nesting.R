# Evidence that one model is no special case of another. Each check gives its reason, or NULL; a
# model can be written in many ways, so none objects where it cannot tell.

#' Why neither of a pair of fits is a special case of the other; or NULL
#' @param pair List from `pair_fits()`.
#' @noRd
why_not_nested <- function(pair) {
  sizes <- vapply(pair, function(side) count_parameters(side$fit), 1)
  small <- pair[[which.min(sizes)]]
  large <- pair[[3 - which.min(sizes)]]
  models <- list(small$fit$model, large$fit$model)
  do.call(other_errors, models) %||% do.call(other_tastes, models) %||%
    do.call(other_parameters, models) %||% other_columns(small, large) %||%
    if (sizes[1] == sizes[2] && abs(small$fit$loglik - large$fit$loglik) > 1e-4) {
      "they have equally many parameters"
    }
}

#' What tells a kernel's errors from those of others: a list of
#'
#' * `family`: their distribution. Only kernels of one family can be special cases of one another.
#' * `nests`, `needed_nests`: the sets of alternatives that it can correlate, and that it does.
#' * `entries`, `needed_entries`: how many parameters of the errors' covariance it can stand in for
#'   at most, if that is known; and how many it has.
#' * `mimics_nests`, `mimics_tastes`: TRUE if it can stand in for any nest, or for random constants.
#' @param model A model.
#' @noRd
describe_errors <- function(model) {
  UseMethod("describe_errors", kernel_kind(kernel_of(model)))
}

#' A kernel is a family of its own, unless it says otherwise
#' @export
#' @inheritParams describe_errors
#' @noRd
describe_errors.kernel <- function(model) {
  list(family = kernel_of(model)$kind)
}

#' The number of points on which a mixing's tastes lie; NULL if they lie on no fixed number
#' @param model A model.
#' @noRd
count_points <- function(model) {
  UseMethod("count_points", mixing_kind(model))
}

#' @export
#' @inheritParams count_points
#' @noRd
count_points.mixing <- function(model) {
  NULL
}

#' A reason in the distribution of the errors, or in the dynamics
#' @param small,large Models.
#' @noRd
other_errors <- function(small, large) {
  own <- describe_errors(small)
  theirs <- describe_errors(large)
  if (!identical(own$family, theirs$family)) {
    return("their errors have different distributions")
  }
  setting <- function(model) rows_of(model)$dynamics[c("discount", "horizon", "transitions")]
  if (!identical(setting(small), setting(large))) {
    return("they differ in their discount, horizon or transitions")
  }
  if (isTRUE(own$needed_entries > theirs$entries)) {
    return("the smaller's errors have the freer covariance")
  }
  for (set in if (!isTRUE(theirs$mimics_nests)) setdiff(own$needed_nests, theirs$nests)) {
    return(paste("only the smaller has a nest of", enumerate(in_quotes(set))))
  }
}

#' A reason in the random tastes
#' @inheritParams other_errors
#' @noRd
other_tastes <- function(small, large) {
  if (ncol(class_index(small)) > (count_points(large) %||% 1)) {
    return("the smaller has more classes")
  }
  shapes <- function(model) {
    spreads <- model$parameters$kind == "spread" & is_free(model$parameters)
    columns <- model$columns[model$parameters$slot[spreads], ]
    setNames(columns$distribution, columns$name)
  }
  own <- shapes(small)
  theirs <- shapes(large)
  if (length(own) == 0 || isTRUE(describe_errors(large)$mimics_tastes)) {
    return(NULL)
  }
  if (length(theirs) > 0 && !identical(small$mixing$by_person, large$mixing$by_person)) {
    return("tastes last over a person's choices in only one of them")
  }
  # A column that the other model lacks may be one of its own under another name.
  has_others <- !all(names(theirs) %in% small$columns$name)
  is_lost <- ifelse(
    names(own) %in% large$columns$name, !(own == theirs[names(own)]) %in% TRUE, !has_others
  )
  for (name in names(own)[is_lost]) {
    return(paste0("only in the smaller is ", in_code(name), " ", own[[name]]))
  }
}

#' A reason in the parameters beside the coefficients of utility
#' @inheritParams other_errors
#' @noRd
other_parameters <- function(small, large) {
  own <- small$parameters[!small$parameters$kind %in% c("mean", "shift", "spread"), ]
  theirs <- large$parameters
  held <- theirs$fixed[match(own$name, theirs$name)]
  # A name that the larger lacks tells nothing if it names its columns, or copies, in another way.
  is_named_alike <- identical(small$columns$name, large$columns$name) &&
    identical(theirs$name, one_class(large)$parameters$name)
  scaled_by <- function(model) all.vars(utility_of(model)$pieces$scale$terms)
  is_unique <- own$kind == "correlation" |
    own$kind == "scale" & !any(scaled_by(small) %in% scaled_by(large))
  is_lost <- is_free(own) & (
    !own$kind %in% theirs$kind[is_free(theirs)] |
      is_named_alike & is_unique & !own$name %in% theirs$name
  )
  for (name in own$name[is_lost | !is.na(held) & !(own$fixed == held) %in% TRUE]) {
    return(paste("the larger cannot have the smaller's", in_code(name)))
  }
}

#' A reason in the columns of utility: the larger's must span the smaller's
#' @param small,large Elements of `pair_fits()`.
#' @noRd
other_columns <- function(small, large) {
  if (is.null(small$rows) || !is.null(utility_of(large$fit$model)$nonlinear)) {
    return(NULL)
  }
  own <- utility_columns(small)
  theirs <- utility_columns(large)
  wanted <- own$free
  basis <- theirs$free
  if (own$is_linear && theirs$is_linear) {
    wanted <- cbind(wanted, "offset or fixed coefficients" = own$offset - theirs$offset)
  } else if (!theirs$is_linear) {
    basis <- theirs$all
  }
  if (nrow(wanted) != nrow(basis)) {
    return(NULL)
  }
  left <- qr.resid(qr(basis, tol = 1e-11), wanted)
  for (name in colnames(wanted)[colSums(left^2) > 1e-10 * colSums(wanted^2) + 1e-16]) {
    is_column <- name %in% colnames(own$free)
    return(paste("the larger lacks the smaller's", if (is_column) in_code(name) else name))
  }
}

#' What moves a fit's utilities: `all` its columns, those that are `free`, and the `offset` that the
#' others add, if utility `is_linear` in them
#' @param side An element of `pair_fits()`.
#' @noRd
utility_columns <- function(side) {
  model <- side$fit$model
  # So many rows can only miss a rare column, and then nothing objects.
  columns <- effective_columns(model, side$opened$sample, utils::head(side$rows, 2e4))
  offset <- columns[, ncol(columns)]
  columns <- columns[, -ncol(columns), drop = FALSE]
  parameters <- one_class(model)$parameters
  held <- parameters$fixed[match(colnames(columns), parameters$name)]
  list(
    all = columns, free = columns[, is.na(held), drop = FALSE],
    offset = offset + drop(columns %*% replace(held, is.na(held), 0)),
    is_linear = is.null(c(count_points(model), model$price, utility_of(model)$nonlinear)) &&
      all(distributions[model$columns$distribution, "sign"] == 0)
  )
}

#' A matrix of the columns of utility and of shifts, and lastly the offset, as far as they affect
#' the outcome
#' @param model A model.
#' @param sample A sample.
#' @param rows Integer vector: the rows to take, in their order.
#' @noRd
effective_columns <- function(model, sample, rows) {
  UseMethod("effective_columns", outcome_kind(model))
}

#' Only differences within a situation matter
#' @export
#' @inheritParams effective_columns
#' @noRd
effective_columns.outcome <- function(model, sample, rows) {
  values <- values_in_rows(sample, rows)
  sources <- c(list(rep(1, length(rows))), utility_sources(values))
  columns <- matrix(0, length(rows), nrow(model$columns), dimnames = list(NULL, model$columns$name))
  columns[, seq_along(values$generic)] <- as.double(unlist(values$generic))
  for (term in utility_of(model)$specific) {
    place <- cbind(seq_along(rows), term$column[as.integer(sample$alternative)[rows]])
    has_column <- !is.na(place[, 2])
    columns[place[has_column, , drop = FALSE]] <- sources[[term$source + 1]][has_column]
  }
  columns <- with_shifts_and_offset(columns, model, sample, rows)
  columns - columns[match(sample$situation[rows], sample$situation[rows]), , drop = FALSE]
}

#' Some rows of each piece's values
#' @inheritParams effective_columns
#' @noRd
values_in_rows <- function(sample, rows) {
  lapply(sample$values, lapply, `[`, rows)
}

#' Columns of utility, then their products with the traits that shift their means, then the offset
#' @param columns Matrix.
#' @inheritParams effective_columns
#' @noRd
with_shifts_and_offset <- function(columns, model, sample, rows) {
  parameters <- one_class(model)$parameters
  shifts <- parameters[parameters$kind == "shift", ]
  traits <- do.call(c, unname(values_in_rows(sample, rows)[shift_pieces(model)]))
  shifted <- vapply(setNames(seq_len(nrow(shifts)), shifts$name), function(index) {
    column <- match(model$columns$name[shifts$slot[index]], colnames(columns))
    (if (is.na(column)) 1 else columns[, column]) * traits[[shifts$factor[index]]]
  }, numeric(length(rows)))
  cbind(columns, shifted, sample$offset[rows] %||% 0)
}
