# A variable far from its origin, as years and time stamps are, makes columns that are nearly those
# of a constant or of one another. Each is estimated as its residual on the columns before it, whose
# coefficients then take up the difference. That is the same model, with all its digits.

#' Whether a variable's spread is small beside its size
#' @param values Any column.
#' @noRd
is_far_from_origin <- function(values) {
  if (is.factor(values) || !is.numeric(unclass(values))) {
    return(FALSE)
  }
  is_far <- function(own) {
    ends <- range(unclass(own), na.rm = TRUE)
    diff(ends) < 0.1 * min(abs(ends))
  }
  # Most variables show in a few rows that they are not.
  first <- utils::head(c(unclass(values)), 50)
  (all(is.na(first)) || is_far(first)) && is_far(values)
}

#' The variables of a sample that are far from their origin, or make a term that is
#' @param sample List from `read_choices()`.
#' @param model A model.
#' @noRd
far_variables <- function(sample, model) {
  used <- intersect(model_variables(model), names(sample$data))
  made <- unlist(lapply(unname(sample$frames), Filter, f = is_far_from_origin), FALSE)
  in_made <- unlist(lapply(names(made), function(name) all.vars(parse_name(name))))
  union(names(Filter(is_far_from_origin, sample$data[used])), intersect(used, in_made))
}

#' The basis in which no column is nearly another; NULL if none is
#' @inheritParams far_variables
#' @noRd
origin_basis <- function(sample, model) {
  far <- far_variables(sample, model)
  # A Hessian by differences has few digits to lose, so there every column is looked at.
  if (length(far) == 0 && !kernel_simulates(model)) {
    return(NULL)
  }
  size <- nrow(model$parameters)
  map <- diag(size)
  is_reduced <- FALSE
  parts <- c("generic", "by_person", "by_alternative", "membership", shift_pieces(model))
  for (name in intersect(parts, names(utility_of(model)$pieces))) {
    is_far <- holds_variables(utility_of(model)$pieces[[name]]$term, far)
    turns <- c(which(!is_far), which(is_far))
    for (index in turns[is_far[turns] | kernel_simulates(model)]) {
      step <- reduce_source(sample, model, name, index, turns[seq_len(match(index, turns) - 1)])
      bounds <- if (is_far[index]) c(1e-13, 0.05) else c(1e-5, 0.01)
      if (!isTRUE(step$left > bounds[1] && step$left < bounds[2])) next
      sample$values[[name]][[index]] <- step$residual
      map <- map %*% step$map
      is_reduced <- TRUE
    }
  }
  moves <- rowSums(map != diag(size)) + colSums(map != diag(size)) > 0
  if (is_reduced) {
    list(
      sample = sample, model = model, moves = moves, jacobian = function(values) map,
      to = function(values) solve(map, values, tol = 0),
      from = function(values) drop(map %*% values)
    )
  }
}

#' One column of a part, less what others explain: its `residual`, the share of it that is `left`,
#' and the `map` from the parameters with it to those without. NULL if no other can stand in.
#' @param part String: the part's name.
#' @param index Whole number: the column, among the part's.
#' @param earlier Integer vector: the part's columns that may explain it.
#' @inheritParams far_variables
#' @noRd
reduce_source <- function(sample, model, part, index, earlier) {
  values <- sample$values[[part]]
  own <- source_parameters(model, part, index)
  if (!all(is_additive(model, own, FALSE))) {
    return(NULL)
  }
  # Each has its `values`, and for each of `own`, the parameters that take up one unit of them.
  others <- c(
    lapply(earlier, function(other) {
      list(values = values[[other]], by = as.list(source_parameters(model, part, other)), sign = 1)
    }),
    constant_sources(sample, model, part, own)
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

#' The parameters that multiply one column of a part: one for each alternative, class or taste
#' @inheritParams reduce_source
#' @noRd
source_parameters <- function(model, part, index) {
  if (part == "membership") {
    return(model$mixing$classes$membership[index + 1, ])
  }
  base <- one_class(model)$parameters
  before <- function(parts) {
    earlier <- parts[seq_len(match(part, parts) - 1)]
    sum(lengths(lapply(utility_of(model)$pieces[earlier], `[[`, "columns")))
  }
  rows <- if (part == "generic") {
    index
  } else if (part %in% shift_pieces(model)) {
    which(base$kind == "shift" & base$factor == before(shift_pieces(model)) + index)
  } else {
    source <- before(c("generic", "by_person", "by_alternative")) + index
    columns <- unlist(lapply(utility_of(model)$specific, function(term) if (term$source == source) term$column))
    unique(columns[!is.na(columns)])
  }
  in_each_class(model, rows)
}

#' Some of one class's parameters, as rows of the whole table: all of them in each class in turn
#' @param rows Integer vector.
#' @inheritParams far_variables
#' @noRd
in_each_class <- function(model, rows) {
  if (has_classes(model)) c(model$mixing$classes$index[rows, ]) else rows
}

#' Whether some parameters are free, and add to utility or to an index in proportion to themselves
#' @param rows Integer vector.
#' @param may_vary Logical: whether the mean of a random coefficient will do.
#' @inheritParams far_variables
#' @noRd
is_additive <- function(model, rows, may_vary) {
  parameters <- model$parameters[rows, ]
  law <- model$columns$distribution[parameters$slot]
  is_linear <- law == "none" | may_vary & distributions[law, "sign"] == 0
  is_free(parameters) & (parameters$kind != "mean" | is_linear & !parameters$slot %in% model$price)
}

#' Whether some parameters can take up a part of each of some others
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
  if (isTRUE(model$mixing$classes$count > 1)) {
    shared <- intersect(model$mixing$classes$index[, 1], model$mixing$classes$index[, 2])
    if (any(rows %in% shared) && !all(own %in% shared)) {
      return(FALSE)
    }
  }
  is_shift <- all(model$parameters$kind[own] == "shift")
  all(if (is_shift) is_free(model$parameters[rows, ]) else is_additive(model, rows, TRUE))
}

#' The constants that can take up part of a column, in the form of `reduce_source()`'s others
#' @param own Integer vector from `source_parameters()`.
#' @inheritParams reduce_source
#' @noRd
constant_sources <- function(sample, model, part, own) {
  ones <- rep(1, length(sample$rows))
  slots <- model$parameters$slot[own]
  classes <- model$mixing$classes$count %||% 1
  class <- rep(seq_len(classes), each = length(own) / classes)
  source <- function(values, columns, sign = 1) {
    in_class <- function(rows, class) matrix(in_each_class(model, rows), ncol = classes)[, class]
    list(values = values, by = Map(in_class, columns, class), sign = sign)
  }
  columns <- model$columns
  if (part == "membership") {
    return(list(list(values = ones, by = as.list(model$mixing$classes$membership[1, ]), sign = 1)))
  }
  if (part %in% shift_pieces(model)) {
    return(list(source(ones, as.list(slots))))
  }
  if (is_response(model)) {
    sets <- threshold_sets(model)
    return(if (length(sets) > 0) list(source(ones, rep_len(sets, length(own)), -1)))
  }
  constants <- which(columns$term == "(Intercept)")
  of_label <- function(label) constants[columns$alternative[constants] == label]
  if (part == "generic") {
    # What is added to every alternative changes nothing.
    labelled <- if (length(constants) <= 50) columns$alternative[constants]
    return(c(list(source(ones, list(integer()))), lapply(labelled, function(label) {
      source(ones * (sample$alternative == label), list(of_label(label)))
    })))
  }
  is_reference <- columns$alternative[slots] == rows_of(model)$reference
  by <- lapply(columns$alternative[slots], of_label)
  by[is_reference] <- list(constants)
  if (length(constants) > 0) list(source(ones, by, ifelse(is_reference, -1, 1)))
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
