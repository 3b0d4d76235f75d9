# Changing a variable, and with it every term that is made from it.

#' The relative size of a slight change
#' @param model A model.
#' @noRd
small_change <- function(model) {
  # Terms far from their origin cancel in utility, and leave it fewer digits.
  if (isTRUE(model$has_far_columns)) 2^-13 else 2^-24
}

#' Refuse a `variable` that the model does not use
#' @param variable Any object.
#' @param known Character vector.
#' @noRd
check_variable <- function(variable, known) {
  if (!is_string(variable)) {
    abort_value("variable", "the name of a column that the model uses", variable)
  }
  check_known(variable, known, "`variable`", "a variable of the model")
}

#' The changes to make to a variable
#'
#' For categories, each has the `level` that it goes `to`, `from` the first. For a number, it says
#' whether it `is_relative`. Either has the `size` of the change.
#' @param model A model.
#' @param sample A sample.
#' @param variable Any object.
#' @param relative Logical: whether a number changes in proportion to itself.
#' @noRd
list_changes <- function(model, sample, variable, relative) {
  check_variable(variable, setdiff(model_variables(model), rows_of(model)$roles$alternative))
  values <- sample$data[[variable]]
  check_one_value_a_row(values, variable)
  if (anyNA(values) && all(is.na(values))) {
    abort("data", "No alternative in these data has ", in_code(variable), ".")
  }
  uses <- function(pieces) variable %in% piece_variables(utility_of(model)$pieces[pieces])
  is_trait <- describes_situation(values, sample)
  common <- list(
    variable = variable,
    at_once = is_trait && !uses("by_alternative") ||
      uses(c("scale", "membership", shift_pieces(model)))
  )
  options <- variable_levels(model, variable, values)
  if (!is.null(options)) {
    return(lapply(options[-1], function(option) {
      c(common, list(level = as_text(option), size = 1, from = options[1], to = option))
    }))
  }
  note_steps(model, variable)
  size <- small_change(model) * if (relative) 1 else typical_size(values, model)
  list(c(common, list(size = size, is_relative = relative)))
}

#' A power of two between some values' size and their spread, so that neither rounding nor curvature
#' shows in a slight change
#' @param values Numeric vector.
#' @param model A model.
#' @noRd
typical_size <- function(values, model) {
  values <- as.double(if (anyNA(values)) values[!is.na(values)] else values)
  extent <- mean(abs(values))
  spread <- min(extent, usable_unit(max(values) - min(values)))
  extent <- if (isTRUE(model$has_far_columns)) spread else sqrt(extent * spread)
  2^round(log2(usable_unit(extent)))
}

#' Say which terms of a number are steps
#' @inheritParams made_from
#' @noRd
note_steps <- function(model, variable) {
  stepping <- c(
    "<", ">", "<=", ">=", "==", "!=", "%in%", "%/%", "%%", "floor", "ceiling", "round", "trunc",
    "sign", "cut", "findInterval"
  )
  has_step <- function(expression) {
    is.call(expression) && variable %in% all.vars(expression) &&
      (deparse1(expression[[1]]) %in% stepping || any(vapply(expression[-1], has_step, TRUE)))
  }
  pieces <- unname(utility_of(model)$pieces)
  classes <- unlist(lapply(pieces, function(piece) attr(piece$terms, "dataClasses")))
  made <- made_from(model, variable)
  is_step <- vapply(made, has_step, TRUE) |
    classes[names(made)] %in% c("logical", "factor", "ordered", "character")
  if (any(is_step)) {
    inform(
      "The steps of ", enumerate(in_code(names(made)[is_step])), " are held still, as ",
      in_code(variable), " changes only slightly. For the effect of crossing one, use shares() ",
      "with a `baseline`."
    )
  }
}

#' The function of some rows that gives a sample in which a change is made to those alone
#' @param change One of the list from `list_changes()`.
#' @param end String: "to", or for the level that a category starts at, "from".
#' @inheritParams change_variable
#' @noRd
changing_rows <- function(sample, model, change, end = "to") {
  in_rows <- function(rows) {
    if (is.null(change$variable)) {
      offset <- (sample$offset %||% numeric(length(sample$rows))) + rows * change$utility
      return(with_columns(sample, offset = offset))
    }
    if (is.null(change$level)) {
      step <- change$size * if (change$is_relative) as.double(sample$data[[change$variable]]) else 1
      return(nudge_variable(sample, model, change$variable, rows * step))
    }
    change_variable(sample, model, change$variable, function(values) {
      level <- change[[end]]
      rows <- rows & !is.na(values)
      if (!is.factor(values)) {
        return(replace(values, rows, level))
      }
      levels(values) <- union(levels(values), as.character(level))
      replace(values, rows, as.character(level))
    })
  }
  if (reads_across(model)) {
    return(in_rows)
  }
  everywhere <- in_rows(TRUE)
  function(rows) if (all(rows)) everywhere else blend_rows(sample, everywhere, rows)
}

#' A sample with some rows taken from a changed one
#' @param sample,changed Samples.
#' @param rows Logical vector.
#' @noRd
blend_rows <- function(sample, changed, rows) {
  blend <- function(old, new) {
    if (identical(old, new)) old else replace(old %||% (0 * new), rows, new[rows])
  }
  frames <- sample$frames
  frames$nonlinear <- Map(blend, as.list(frames$nonlinear), as.list(changed$frames$nonlinear))
  values <- Map(function(old, new) Map(blend, old, new), sample$values, changed$values)
  with_columns(sample, values, frames, blend(sample$offset, changed$offset))
}
