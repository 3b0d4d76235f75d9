# A variable far from its origin, as years and time stamps are, makes columns that are nearly those
# of a constant or of one another. Each is estimated as its residual on the columns before it, whose
# coefficients then take up the difference. That is the same model, with all its digits.

#' Whether a variable's spread is small beside its size
#' @param values Any column.
#' @noRd
is_far_from_origin <- function(values) {
  if (is.factor(values) || !typeof(values) %in% c("double", "integer")) {
    return(FALSE)
  }
  is_far <- function(own) {
    ends <- range(unclass(own), na.rm = TRUE)
    diff(ends) < 0.1 * min(abs(ends))
  }
  # Most variables show in a few rows that they are not.
  first <- .subset(values, seq_len(min(length(values), 50)))
  (all(is.na(first)) || is_far(first)) && is_far(values)
}

#' The variables of a sample that are far from their origin, or make a term that is
#' @param sample A sample.
#' @param model A model.
#' @noRd
far_variables <- function(sample, model) {
  used <- intersect(model_variables(model), names(sample$data))
  made <- unlist(lapply(unname(sample$frames), unclass), FALSE)
  made <- Filter(is_far_from_origin, made)
  in_made <- unlist(lapply(names(made), function(name) all.vars(parse_name(name))))
  union(names(Filter(is_far_from_origin, .subset(sample$data, used))), intersect(used, in_made))
}

#' The basis in which no column is nearly another; NULL if none is
#' @inheritParams far_variables
#' @noRd
origin_basis <- function(sample, model) {
  far <- far_variables(sample, model)
  size <- nrow(model$parameters)
  # A Hessian by differences has few digits to lose, so there every column is looked at. The map of
  # thousands of constants would be too large, and their search centres generic columns itself.
  if ((length(far) == 0 && !kernel_simulates(model)) || size > most_parameters) {
    return(NULL)
  }
  map <- diag(size)
  is_reduced <- FALSE
  pieces <- c("generic", "by_person", "by_alternative", "membership", shift_pieces(model))
  for (name in intersect(pieces, names(utility_of(model)$pieces))) {
    is_far <- holds_variables(utility_of(model)$pieces[[name]]$term, far)
    turns <- c(which(!is_far), which(is_far))
    for (index in turns[is_far[turns] | kernel_simulates(model)]) {
      step <- reduce_source(sample, model, name, index, turns[seq_len(match(index, turns) - 1)])
      bounds <- if (is_far[index]) c(1e-13, 0.05) else c(1e-5, 0.01)
      if (!isTRUE(step$left > bounds[1] && step$left < bounds[2])) next
      sample <- with_values(sample, name, list(step$residual), index)
      map <- map %*% step$map
      is_reduced <- TRUE
    }
  }
  if (is_reduced) {
    linear_basis(sample, model, map, rowSums(map != diag(size)) + colSums(map != diag(size)) > 0)
  }
}

#' A basis whose parameters, times a matrix, are the model's own
#' @param sample,model A sample and a model, in the terms of the basis.
#' @param map Square matrix.
#' @param moves Logical vector: which parameters differ.
#' @noRd
linear_basis <- function(sample, model, map, moves) {
  list(
    sample = sample, model = model, moves = moves, jacobian = function(values) map,
    to = function(values) solve(map, values, tol = 0), from = function(values) drop(map %*% values)
  )
}

#' One column of a piece, less what others explain: its `residual`, the share of it that is `left`,
#' and the `map` from the parameters with it to those without. NULL if no other can stand in.
#' @param piece String: the piece's name.
#' @param index Whole number: the column, among the piece's.
#' @param earlier Integer vector: the piece's columns that may explain it.
#' @inheritParams far_variables
#' @noRd
reduce_source <- function(sample, model, piece, index, earlier) {
  values <- sample$values[[piece]]
  own <- source_parameters(model, piece, index)
  if (!all(is_additive(model, own, FALSE))) {
    return(NULL)
  }
  # Each has its `values`, and for each of `own`, the parameters that take up one unit of them.
  others <- c(
    lapply(earlier, function(other) {
      list(values = values[[other]], by = as.list(source_parameters(model, piece, other)), sign = 1)
    }),
    constant_sources(sample, model, piece, own)
  )
  others <- Filter(function(other) can_take_up(model, own, other$by), others)
  if (length(others) == 0) {
    return(NULL)
  }
  columns <- as_columns(lapply(others, `[[`, "values"), length(values[[index]]))
  slopes <- qr.coef(qr(columns), values[[index]])
  slopes[is.na(slopes)] <- 0
  residual <- values[[index]] - drop(columns %*% slopes)
  map <- diag(nrow(model$parameters))
  for (other in seq_along(others)) {
    for (place in seq_along(own)) {
      taken <- slopes[other] * rep_len(others[[other]]$sign, length(own))[place]
      map[others[[other]]$by[[place]], own[place]] <- -taken
    }
  }
  list(residual = residual, left = sqrt(sum(residual^2) / sum(values[[index]]^2)), map = map)
}

#' The parameters that multiply one column of a piece: one for each alternative, class or taste
#' @inheritParams reduce_source
#' @noRd
source_parameters <- function(model, piece, index) {
  if (piece == "membership") {
    return(model$mixing$classes$membership[index + 1, ])
  }
  base <- one_class(model)$parameters
  before <- function(pieces) {
    earlier <- pieces[seq_len(match(piece, pieces) - 1)]
    sum(lengths(lapply(utility_of(model)$pieces[earlier], `[[`, "columns")))
  }
  rows <- if (piece == "generic") {
    index
  } else if (piece %in% shift_pieces(model)) {
    which(base$kind == "shift" & base$factor == before(shift_pieces(model)) + index)
  } else {
    source <- before(c("generic", "by_person", "by_alternative")) + index
    terms <- Filter(function(term) term$source == source, utility_of(model)$specific)
    columns <- unlist(lapply(terms, `[[`, "column"))
    unique(columns[!is.na(columns)])
  }
  in_each_class(model, rows)
}

#' Some of one class's parameters, as rows of the whole table: all of them in each class in turn
#' @param rows Integer vector.
#' @inheritParams far_variables
#' @noRd
in_each_class <- function(model, rows) {
  c(class_index(model)[rows, ])
}

#' Whether some parameters are free, and add to utility or to an index in proportion to themselves
#' @param rows Integer vector.
#' @param may_vary Logical: whether the mean of a random coefficient will do.
#' @inheritParams far_variables
#' @noRd
is_additive <- function(model, rows, may_vary) {
  parameters <- take_rows(model$parameters, rows)
  law <- model$columns$distribution[parameters$slot]
  is_linear <- law == "none" | may_vary & distributions[law, "sign"] == 0
  is_free(parameters) & (parameters$kind != "mean" | is_linear & !parameters$slot %in% model$price)
}

#' Whether some parameters can take up some of each of some others
#' @param own Integer vector.
#' @param by List of integer vectors, one for each of `own`.
#' @inheritParams far_variables
#' @noRd
can_take_up <- function(model, own, by) {
  if (length(by) != length(own) || anyNA(unlist(by))) {
    return(FALSE)
  }
  rows <- unlist(by)
  # A parameter that classes share cannot take up something else in each.
  index <- class_index(model)
  if (ncol(index) > 1) {
    shared <- intersect(index[, 1], index[, 2])
    if (any(rows %in% shared) && !all(own %in% shared)) {
      return(FALSE)
    }
  }
  is_shift <- all(model$parameters$kind[own] == "shift")
  all(if (is_shift) is_free(model$parameters)[rows] else is_additive(model, rows, TRUE))
}

#' The constants that can take up some of a column, in the form of `reduce_source()`'s others
#' @param own Integer vector from `source_parameters()`.
#' @inheritParams reduce_source
#' @noRd
constant_sources <- function(sample, model, piece, own) {
  ones <- rep(1, length(sample$rows))
  if (piece == "membership") {
    return(list(list(values = ones, by = as.list(model$mixing$classes$membership[1, ]), sign = 1)))
  }
  slots <- model$parameters$slot[own]
  found <- if (piece %in% shift_pieces(model)) {
    list(list(rows = 1, columns = as.list(slots), sign = 1))
  } else {
    absorbing_constants(model, sample, piece, slots)
  }
  index <- class_index(model)
  class <- rep(seq_len(ncol(index)), each = length(own) / ncol(index))
  lapply(found, function(constant) {
    by <- Map(function(columns, class) index[columns, class], constant$columns, class)
    list(values = ones * constant$rows, by = by, sign = constant$sign)
  })
}

#' The constants of utility that a column's origin moves
#' @inheritParams constant_sources
#' @param slots Integer vector: the coefficients that multiply the column.
#' @return A list with, for each constant, the `rows` that have it, the `columns` that take it up
#'   for each slot, and their `sign`.
#' @noRd
absorbing_constants <- function(model, sample, piece, slots) {
  UseMethod("absorbing_constants", outcome_kind(model))
}

#' @inheritParams absorbing_constants
#' @export
#' @noRd
absorbing_constants.outcome <- function(model, sample, piece, slots) {
  label <- model$columns$alternative
  constants <- which(model$columns$term == "(Intercept)")
  of_label <- function(own) constants[label[constants] == own]
  if (piece == "generic") {
    labelled <- lapply(if (length(constants) <= 50) label[constants], function(own) {
      list(rows = sample$alternative == own, columns = list(of_label(own)), sign = 1)
    })
    # What is added to every alternative changes nothing.
    return(c(list(list(rows = 1, columns = list(integer()), sign = 1)), labelled))
  }
  is_reference <- label[slots] == rows_of(model)$reference
  columns <- replace(lapply(label[slots], of_label), is_reference, list(constants))
  if (length(constants) > 0) list(list(rows = 1, columns = columns, sign = 1 - 2 * is_reference))
}

#' An intercept is a column like any other, which leaves the thresholds
#' @inheritParams absorbing_constants
#' @export
#' @noRd
absorbing_constants.outcome_response <- function(model, sample, piece, slots) {
  sets <- threshold_sets(model)
  if (length(sets) > 0) list(list(rows = 1, columns = rep_len(sets, length(slots)), sign = -1))
}

#' Warn of a variable far from its origin that no basis can move
#' @inheritParams far_variables
#' @noRd
warn_of_far_scale <- function(sample, model) {
  varies_afar <- function(values) is_far_from_origin(values) && any(values != values[1])
  far <- names(Filter(varies_afar, sample$values$scale))
  if (length(far) > 0) {
    warn(
      "model", "In `scale`, ", enumerate(in_code(far)), " is far from 0. The coefficients are ",
      "those at a value of 0, so they and their errors mean little, and the search may fail. ",
      "Subtract a typical value, as in I(", far[1], " - ",
      as_text(signif(stats::median(sample$values$scale[[far[1]]]), 7)), ")."
    )
  }
}

#' A sentence on a variable whose origin may be why some coefficients are collinear, or `NULL`
#' @param names Character vector: the coefficients.
#' @inheritParams far_variables
#' @noRd
far_origin_hint <- function(model, sample, names) {
  terms <- model$columns$term[model$columns$name %in% names]
  is_cause <- function(name) {
    any(holds_variables(terms, name)) && length(unique(sample$data[[name]])) > 1
  }
  far <- Filter(is_cause, far_variables(sample, model))
  if (length(far) > 0) {
    paste0(" Or ", in_code(far[1]), " is too far from 0: subtract a typical value from it.")
  }
}
