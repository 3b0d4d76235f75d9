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

#' A reason in the distribution of the errors, or in the dynamics
#' @param small,large Lists from `build_model()`.
#' @noRd
other_errors <- function(small, large) {
  family <- function(model) {
    link <- kernel_of(model)$link %||% if (identical(kernel_of(model)$kind, "probit")) "probit" else "logit"
    c(link, isTRUE(rows_of(model)$response$is_log))
  }
  if (!identical(family(small), family(large))) {
    return("their errors have different distributions")
  }
  setting <- function(model) rows_of(model)$dynamics[c("discount", "horizon", "transitions")]
  if (!identical(setting(small), setting(large))) {
    return("they differ in their discount, horizon or transitions")
  }
  nests <- function(model) {
    nodes <- kernel_of(model)$nests
    sets <- if (!is.null(nodes)) lapply(labels_under(nodes), sort)
    sets[lengths(sets) > 1 & lengths(sets) < length(rows_of(model)$alternatives)]
  }
  is_bent <- any(small$parameters$kind == "lambda" & !small$parameters$fixed %in% 1)
  if (is_bent && !isTRUE(kernel_of(large)$overlaps)) {
    for (set in setdiff(nests(small), nests(large))) {
      return(paste("only the smaller has a nest of", enumerate(in_quotes(set))))
    }
  }
}

#' A reason in the random tastes
#' @inheritParams other_errors
#' @noRd
other_tastes <- function(small, large) {
  if ((small$mixing$classes$count %||% 1) > (large$mixing$classes$count %||% large$mixing$grid$size %||% 1)) {
    return("the smaller has more classes")
  }
  shapes <- function(model) {
    spreads <- model$parameters$kind == "spread" & is_free(model$parameters)
    columns <- model$columns[model$parameters$slot[spreads], ]
    setNames(columns$distribution, columns$name)
  }
  own <- shapes(small)
  theirs <- shapes(large)
  # A probit's covariance can stand in for random constants.
  if (length(own) == 0 || identical(kernel_of(large)$kind, "probit")) {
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
  is_lost <- is_free(own) & (
    !own$kind %in% theirs$kind[is_free(theirs)] |
      own$kind %in% c("correlation", "scale") & !own$name %in% theirs$name &
        identical(small$columns$name, large$columns$name) & is.null(large$mixing$classes) &
        (own$kind == "correlation" | !any(all.vars(utility_of(small)$pieces$scale$terms) %in%
          all.vars(utility_of(large)$pieces$scale$terms)))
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
  parameters <- model$parameters
  own <- if (has_classes(model)) one_class(model)$parameters else parameters
  if (is_dynamic(model)) {
    columns <- `colnames<-`(rows_of(model)$dynamics$columns, model$columns$name)
    offset <- rows_of(model)$dynamics$offset
  } else {
    columns <- compared_columns(side$opened$sample, model, own, side$rows)
    offset <- columns[, ncol(columns)]
    columns <- columns[, -ncol(columns), drop = FALSE]
  }
  held <- own$fixed[match(colnames(columns), own$name)]
  list(
    all = columns, free = columns[, is.na(held), drop = FALSE],
    offset = offset + drop(columns %*% replace(held, is.na(held), 0)),
    is_linear = !is_discrete(model) && is.null(c(model$price, utility_of(model)$nonlinear)) &&
      all(distributions[model$columns$distribution, "sign"] == 0)
  )
}

#' The columns of utility and of shifts, and lastly the offset, as far as they affect choices
#' @param sample List from `read_choices()`.
#' @param model A model.
#' @param parameters The table of one class's parameters.
#' @param rows Integer vector: the rows to take, in their order.
#' @noRd
compared_columns <- function(sample, model, parameters, rows) {
  # So many rows can only miss a rare column, and then nothing objects.
  rows <- utils::head(rows, 2e4)
  values <- lapply(sample$values, lapply, `[`, rows)
  sources <- c(list(1), utility_sources(values))
  names(sources)[1] <- "(Threshold)"
  ones <- rep(1, length(rows))
  if (is_response(model)) {
    used <- if (rows_of(model)$response$kind == "ordered") sources else sources[-1]
    # Thresholds take in any constant, and an ordered model's intercept is held at 0.
    columns <- vapply(used, `*`, ones, ones)
  } else {
    columns <- matrix(0, length(rows), nrow(model$columns))
    colnames(columns) <- model$columns$name
    columns[, seq_along(values$generic)] <- as.double(unlist(values$generic))
    for (term in utility_of(model)$specific) {
      place <- cbind(seq_along(rows), term$column[as.integer(sample$alternative)[rows]])
      has_column <- !is.na(place[, 2])
      columns[place[has_column, , drop = FALSE]] <- (ones * sources[[term$source + 1]])[has_column]
    }
  }
  shifts <- parameters[parameters$kind == "shift", ]
  traits <- do.call(c, unname(values[shift_pieces(model)]))
  shifted <- vapply(setNames(seq_len(nrow(shifts)), shifts$name), function(index) {
    column <- match(model$columns$name[shifts$slot[index]], colnames(columns))
    (if (is.na(column)) 1 else columns[, column]) * traits[[shifts$factor[index]]]
  }, ones)
  columns <- cbind(columns, shifted, ones * (sample$offset[rows] %||% 0))
  first <- match(sample$situation[rows], sample$situation[rows])
  if (is_response(model)) columns else columns - columns[first, , drop = FALSE]
}
