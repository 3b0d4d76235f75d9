# A sample's columns when one of the user's variables changes.

#' The variables of a model's frames that are made from a column, as a named list of expressions
#' @param model A model.
#' @param variable String.
#' @noRd
made_from <- function(model, variable) {
  terms <- lapply(unname(utility_of(model)$pieces), `[[`, "terms")
  expressions <- unlist(lapply(terms, formula_variables))
  expressions <- Filter(function(own) variable %in% variable_names(own), unique(expressions))
  setNames(expressions, vapply(expressions, deparse1, ""))
}

#' The values of a variable that the model takes as categories, in order; NULL for a number
#' @param values Vector: its values in the scenario.
#' @inheritParams made_from
#' @noRd
variable_levels <- function(model, variable, values) {
  if (is.logical(values)) {
    return(c(FALSE, TRUE))
  }
  levels <- do.call(c, lapply(unname(utility_of(model)$pieces), `[[`, "levels"))
  is_relabelled <- function(expression) {
    keeps_values <- c("factor", "as.factor", "ordered", "as.character", "relevel", "C", "I")
    identical(expression, as.name(variable)) || is.call(expression) &&
      deparse1(expression[[1]]) %in% keeps_values && is_relabelled(expression[[2]])
  }
  own <- intersect(names(Filter(is_relabelled, made_from(model, variable))), names(levels))
  if (length(own) == 0 && !is_text(values)) {
    return(NULL)
  }
  values <- values[!is.na(values)]
  known <- if (length(own) > 0) levels[[own[1]]]
  if (is.numeric(values)) known <- suppressWarnings(as.numeric(known))
  is_usable <- length(known) > 0 && !anyNA(known) && all(as_text(values) %in% as_text(known))
  if (is_usable) known else sort(unique(values))
}

#' A sample in which a variable has other values, and so has all that is made from it
#' @param sample A sample.
#' @param model A model.
#' @param variable String.
#' @param to Function of its values, which gives one value or one for each row.
#' @param frame_of Function of a piece's terms, the changed data and the piece's name: its frame.
#' @noRd
change_variable <- function(sample, model, variable, to,
                            frame_of = function(terms, data, name) piece_frame(terms, data)) {
  changed <- with_variables(sample, setNames(list(to(sample$data[[variable]])), variable))
  frames <- sample$frames
  values <- sample$values
  pieces <- utility_of(model)$pieces
  for (name in names(Filter(function(piece) variable %in% all.vars(piece$terms), pieces))) {
    frames[[name]] <- frame_of(pieces[[name]]$terms, changed$data, name)
    if (any(has_missing(frames[[name]]) & !has_missing(sample$frames[[name]]))) {
      abort("data", "The model's terms cannot be computed once ", in_code(variable), " is changed.")
    }
    values[[name]] <- apply_piece(pieces[[name]], frames[[name]])
  }
  with_columns(changed, values, frames, total_offset(frames))
}

#' As `change_variable()`, for a slight change, under which terms that are steps stay as they are
#' @param step Number, or one for each row.
#' @inheritParams change_variable
#' @noRd
nudge_variable <- function(sample, model, variable, step) {
  values <- sample$data[[variable]]
  change_variable(sample, model, variable, function(x) x + step, function(terms, data, name) {
    frame_at <- function(steps) {
      suppressWarnings(piece_frame(terms, replace(data, variable, list(values + steps * step))))
    }
    frame <- frame_at(1)
    is_made <- function(own) is.call(own) && variable %in% variable_names(own)
    for (index in which(vapply(formula_variables(terms), is_made, TRUE))) {
      frame[[index]] <- without_jumps(
        sample$frames[[name]][[index]], frame[[index]], function(steps) frame_at(steps)[[index]]
      )
    }
    frame
  })
}

#' A term after a slight change, following its slope in the rows where it would jump
#' @param before,after Vectors or matrices, by row.
#' @param after_steps Function of a number of such changes, which gives the term after them.
#' @noRd
without_jumps <- function(before, after, after_steps) {
  if (is.logical(before) || is_text(before)) {
    return(before)
  }
  rounding <- 1e-13 * abs(unclass(before))
  jumps <- function(near, far) !(abs(near) <= 100 * abs(far) + rounding) %in% TRUE
  beyond <- unclass(after_steps(2)) - unclass(after)
  rows <- jumps(unclass(after) - unclass(before), beyond) & !is.na(beyond)
  if (any(rows)) {
    earlier <- unclass(after_steps(-1))
    behind <- unclass(before) - earlier
    slope <- ifelse(jumps(behind, earlier - unclass(after_steps(-2))), beyond, behind)
    after[rows] <- before[rows] + slope[rows]
  }
  after
}

#' Whether some term of a model reads the other rows of its situation or person
#' @param model A model.
#' @noRd
reads_across <- function(model) {
  is_across <- function(piece) isTRUE(attr(piece$terms, "is_across"))
  any(vapply(utility_of(model)$pieces, is_across, TRUE))
}
