# A control is the residual of an endogenous variable, as a column of the data and a generic term
# (Train 2009, section 13.4). A utility's `endogenous` has:
#   variables, controls   the names of both
#   pieces                of the first stage's `outcomes` and `instruments`
#   coefficients          of the first stage, with a row for each of its columns
#   known                 the fitted rows' ids, instruments and controls

first_stage_pieces <- c("outcomes", "instruments")

#' The names of the controls
#' @param variables Character vector.
#' @noRd
control_names <- function(variables) {
  sprintf("control.%s", variables)
}

#' The columns of the instruments and controls, which a dot in the formula does not stand for
#' @param endogenous Formula, or `NULL`.
#' @noRd
instrument_columns <- function(endogenous) {
  stage <- read_endogenous(endogenous)
  c(all.vars(stage$instruments), control_names(stage$variables))
}

#' The data with controls of 0, until the first stage gives them; an empty row stays empty
#' @param data Plain data frame.
#' @param controls Character vector.
#' @param situation Character vector: the columns of the situation's id, if there are any.
#' @noRd
with_blank_controls <- function(data, controls, situation = NULL) {
  is_unplaced <- has_missing(lapply(data[situation], clean_text))
  set_columns(data, controls, ifelse(is_unplaced, NA_real_, 0))
}

#' The generic terms, with a term for each control
#' @param terms Terms object.
#' @param controls Character vector.
#' @noRd
with_control_terms <- function(terms, controls) {
  formula <- stats::formula(terms)
  for (name in controls) formula[[2]] <- call("+", formula[[2]], as.name(name))
  structure(stats::terms(formula), intercept = 1L, ones = attr(terms, "ones"))
}

#' The exogenous columns of utility, as regressors of the first stage
#' @param selection A selection.
#' @param values,pieces Named lists: its columns, and the pieces that make them.
#' @param constants Flag: whether utility has constants.
#' @param endogenous List with the `variables` and `controls`.
#' @noRd
exogenous_columns <- function(selection, values, pieces, constants, endogenous) {
  of_piece <- function(name) {
    inside <- c(endogenous$variables, endogenous$controls)
    values[[name]][!holds_variables(pieces[[name]]$term, inside)]
  }
  rows <- length(selection$rows)
  labels <- selection$alternative
  ones <- list("(Intercept)" = rep(1, rows))
  specific <- c(if (constants) ones, of_piece("by_person"), of_piece("by_alternative"))
  count <- length(of_piece("generic")) + length(specific) * nlevels(labels)
  check_memory(
    3 * 8 * count * rows, "The columns of the first stage",
    "Use fewer terms, or fewer that differ by alternative."
  )
  by_label <- lapply(levels(labels), function(label) {
    setNames(lapply(specific, `*`, labels == label), sprintf("%s:%s", names(specific), label))
  })
  as_columns(c(ones, of_piece("generic"), do.call(c, by_label)), rows)
}

#' The first stage, before it is estimated; NULL if there is none
#' @param formula The argument `endogenous`.
#' @param selection A selection.
#' @param learnt List from `learn_pieces()`.
#' @param constants,alternatives As for `check_column_count()`.
#' @return A list of the utility's `endogenous`, and the sample's `regression`: its `outcomes` and
#'   `columns`, the names of those that are `excluded` from utility, and of the `controls`.
#' @noRd
learn_first_stage <- function(formula, selection, learnt, constants, alternatives) {
  if (is.null(formula)) {
    return(NULL)
  }
  pieces <- learnt$pieces
  variables <- read_endogenous(formula)$variables
  terms <- lapply(pieces[c("generic", "by_person", "by_alternative")], `[[`, "term")
  check_endogenous_used(variables, c(unlist(terms), all.vars(pieces$nonlinear$terms)))
  controls <- control_names(variables)
  endogenous <- list(
    variables = variables, controls = controls, pieces = pieces[first_stage_pieces]
  )
  own <- lapply(learnt$values[first_stage_pieces], as_columns, length(selection$rows))
  if (ncol(own$outcomes) != length(variables) || length(pieces$outcomes$levels) > 0) {
    abort(
      "unsupported", "A control function needs each endogenous variable to be one number a row."
    )
  }
  if (!is.null(alternatives)) check_column_count(pieces, constants, alternatives)
  exogenous <- independent_columns(
    exogenous_columns(selection, learnt$values, pieces, constants, endogenous)
  )
  excluded <- own$instruments[, !colnames(own$instruments) %in% colnames(exogenous), drop = FALSE]
  check_instruments(exogenous, excluded, controls)
  list(endogenous = endogenous, regression = list(
    outcomes = own$outcomes, columns = cbind(exogenous, excluded), excluded = colnames(excluded),
    controls = controls
  ))
}

#' A fitted sample with the controls that some coefficients of the first stage give
#' @param sample A sample with a `first_stage`.
#' @param piece List from `learn_piece()`: the generic piece.
#' @param coefficients Numeric matrix.
#' @noRd
with_residuals <- function(sample, piece, coefficients) {
  stage <- sample$first_stage
  with_controls(sample, piece, stage$controls, stage$outcomes - stage$columns %*% coefficients)
}

#' A sample with given controls
#' @inheritParams with_residuals
#' @param names Character vector.
#' @param controls Numeric matrix, by row of the sample.
#' @noRd
with_controls <- function(sample, piece, names, controls) {
  sample <- with_variables(sample, setNames(lapply(asplit(controls, 2), as.vector), names))
  frame <- piece_frame(piece$terms, sample$data)
  sample <- with_columns(sample, frames = replace(sample$frames, "generic", list(frame)))
  # The other columns may be in a basis of their own.
  own <- which(holds_variables(piece$term, names))
  with_values(sample, "generic", apply_piece(piece, frame)[own], own)
}

#' A basis that leaves the controls alone, since they change with the first stage; or `NULL`
#' @param find Function of a sample and a model, which gives their basis or `NULL`.
#' @param sample A sample.
#' @param model A model.
#' @noRd
without_controls <- function(find, sample, model) {
  utility <- utility_of(model)
  if (is.null(utility$endogenous)) {
    return(find(sample, model))
  }
  own <- which(holds_variables(utility$pieces$generic$term, utility$endogenous$controls))
  controls <- sample$values$generic[own]
  basis <- find(with_values(sample, "generic", lapply(controls, `*`, 0), own), model)
  if (!is.null(basis)) basis$sample <- with_values(basis$sample, "generic", controls, own)
  basis
}

#' What identifies each row of a sample: its ids, and its label or else its place
#' @param sample A sample.
#' @noRd
row_keys <- function(sample) {
  keys <- sample$data[id_columns(sample$roles)]
  keys[["(label)"]] <- if (is.null(sample$alternative)) {
    place_in_situation(sample$situation, sample$order)
  } else {
    as.character(sample$alternative)
  }
  keys
}

#' A utility's `endogenous`, with what forecasts need of the estimated first stage
#' @param endogenous List from `learn_first_stage()`.
#' @param sample A sample from `with_residuals()`.
#' @param coefficients Numeric matrix.
#' @noRd
keep_first_stage <- function(endogenous, sample, coefficients) {
  known <- list(
    keys = row_keys(sample),
    instruments = sample$data[piece_variables(endogenous$pieces["instruments"])],
    controls = as.matrix(sample$data[endogenous$controls])
  )
  replace(endogenous, c("known", "coefficients"), list(known, coefficients))
}

#' A reading's data, with the controls of the fitted rows filled in
#' @param data Plain data frame.
#' @inheritParams keep_first_stage
#' @noRd
with_stored_controls <- function(data, sample) {
  for (name in sample$first_stage$controls) data[[name]][sample$rows] <- sample$data[[name]]
  data
}

#' New responses with the fit's controls, if they are the fitted rows
#'
#' A response has no id. So rows are taken for the fitted ones only if all of them are there, in
#' order, as their instruments show. A row that the fit left out has no control.
#' @param data Plain data frame.
#' @param stage List from `keep_first_stage()`.
#' @param stored,omitted A fit's data, and the rows that it omitted.
#' @noRd
with_fitted_controls <- function(data, stage, stored, omitted) {
  instruments <- piece_variables(stage$pieces["instruments"])
  if (all(stage$controls %in% names(data)) || !all(instruments %in% names(data))) {
    return(data)
  }
  whole <- stored[c(instruments, stage$controls)]
  whole[setdiff(seq_len(nrow(whole)), stage$known$keys[[row_id]]), stage$controls] <- NA
  for (fitted in list(whole, take_rows(whole, setdiff(seq_len(nrow(whole)), omitted)))) {
    if (isTRUE(all.equal(data[instruments], fitted[instruments], check.attributes = FALSE))) {
      return(replace(data, stage$controls, fitted[stage$controls]))
    }
  }
  data
}

#' New data's sample with its controls: those of the fitted rows, which a forecast holds still
#' @param sample A sample of new data, with controls of 0.
#' @param model A model.
#' @param data Data frame: the new data.
#' @noRd
find_controls <- function(sample, model, data) {
  stage <- utility_of(model)$endogenous
  known <- stage$known
  needed <- piece_variables(stage$pieces)
  own <- take_rows(used_columns(data, intersect(needed, names(data))), sample$rows)
  has_instruments <- all(needed %in% names(own)) &&
    is_complete_but_for_gaps(own, lapply(stage$pieces, `[[`, "terms"), sample)
  keys <- row_keys(sample)
  if (has_instruments) {
    # Other data may use the same ids, and then the instruments tell them apart.
    plain <- names(Filter(function(column) is.null(dim(column)), known$instruments))
    if (is.null(sample$alternative) && length(plain) > 0) keys[["(label)"]] <- NULL
    keys[plain] <- own[plain]
    known$keys[plain] <- known$instruments[plain]
  }
  ids <- id_columns(rows_of(model)$roles)
  # A row's number is no id: it means nothing in other data.
  place <- if (all(ids %in% setdiff(names(keys), row_id))) {
    match_ids(keys, known$keys[names(keys)])
  } else {
    rep(NA, nrow(keys))
  }
  controls <- known$controls[as.integer(place), , drop = FALSE]
  is_new <- is.na(place)
  if (any(is_new)) {
    controls[is_new, ] <- if (has_instruments) new_residuals(sample, model, own)[is_new, ] else 0
    inform(
      count_of(sum(is_new), "row"), " of `newdata` matched no fitted row, so their control is ",
      if (has_instruments) "their own residual, and moves with " else "0, with no instruments for ",
      enumerate(in_code(stage$variables)), ". To set it, give the column ",
      enumerate(in_code(stage$controls)), "."
    )
  }
  with_controls(sample, utility_of(model)$pieces$generic, stage$controls, controls)
}

#' The first stage's residuals in new data
#' @param sample A sample of new data.
#' @param model A model.
#' @param data Data frame with the first stage's variables, by row of the sample.
#' @noRd
new_residuals <- function(sample, model, data) {
  utility <- utility_of(model)
  stage <- utility$endogenous
  own <- lapply(stage$pieces, function(piece) {
    as_columns(apply_piece(piece, piece_frame(piece$terms, data)), nrow(data))
  })
  columns <- cbind(
    exogenous_columns(sample, sample$values, utility$pieces, utility$constants, stage),
    own$instruments
  )
  own$outcomes - columns[, rownames(stage$coefficients), drop = FALSE] %*% stage$coefficients
}
