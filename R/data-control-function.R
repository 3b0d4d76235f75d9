# A control is the residual of an endogenous variable, as a column of the data and a term of part 1
# (Train 2009, section 13.4). A model's `endogenous` has:
#   variables, controls   the names of both
#   parts                 of the first stage's `outcomes` and `instruments`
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

#' Part 1 of the formula, with a term for each control
#' @param terms Terms object.
#' @param controls Character vector.
#' @noRd
with_control_terms <- function(terms, controls) {
  formula <- stats::formula(terms)
  for (name in controls) formula[[2]] <- call("+", formula[[2]], as.name(name))
  structure(stats::terms(formula), intercept = 1L, ones = attr(terms, "ones"))
}

#' The exogenous columns of utility, as regressors of the first stage
#' @param sample List with `values`.
#' @param model List with `parts`, `constants` and `endogenous`.
#' @noRd
exogenous_columns <- function(sample, model) {
  stage <- utility_of(model)$endogenous
  of_part <- function(name) {
    is_endogenous <- holds_variables(utility_of(model)$pieces[[name]]$term, c(stage$variables, stage$controls))
    sample$values[[name]][!is_endogenous]
  }
  ones <- list("(Intercept)" = rep(1, length(sample$rows)))
  specific <- c(if (utility_of(model)$constants) ones, of_part("by_person"), of_part("by_alternative"))
  count <- length(of_part("generic")) + length(specific) * nlevels(sample$alternative)
  check_memory(
    3 * 8 * count * length(sample$rows), "The columns of the first stage",
    "Use fewer terms, or fewer that differ by alternative."
  )
  by_label <- lapply(levels(sample$alternative), function(label) {
    setNames(
      lapply(specific, `*`, sample$alternative == label), sprintf("%s:%s", names(specific), label)
    )
  })
  as_columns(c(ones, of_part("generic"), do.call(c, by_label)), length(sample$rows))
}

#' Move the first stage out of a sample's parts, and fill in the controls
#' @param choices List with `sample` and `layout`, as `read_choices()` returns.
#' @param request A request.
#' @noRd
add_first_stage <- function(choices, request) {
  sample <- choices$sample
  layout <- choices$layout
  variables <- read_endogenous(utility_of(request)$endogenous)$variables
  utility <- utility_of(layout)$pieces[c("generic", "by_person", "by_alternative")]
  check_endogenous_used(
    variables, c(unlist(lapply(utility, `[[`, "term")), all.vars(utility_of(layout)$pieces$nonlinear$terms))
  )
  utility_of(layout)$endogenous <- list(
    variables = variables, controls = control_names(variables),
    pieces = utility_of(layout)$pieces[first_stage_pieces]
  )
  own <- lapply(sample$values[first_stage_pieces], as_columns, length(sample$rows))
  if (ncol(own$outcomes) != length(variables) || length(utility_of(layout)$pieces$outcomes$levels) > 0) {
    abort(
      "unsupported", "A control function needs each endogenous variable to be one number a row."
    )
  }
  if (!is.null(rows_of(layout)$alternatives)) {
    check_column_count(utility_of(layout)$pieces, utility_of(layout)$constants, rows_of(layout)$alternatives)
  }
  exogenous <- independent_columns(exogenous_columns(sample, layout))
  excluded <- own$instruments[, !colnames(own$instruments) %in% colnames(exogenous), drop = FALSE]
  check_instruments(exogenous, excluded, utility_of(layout)$endogenous$controls)
  for (field in c("pieces", "frames", "values")) sample[[field]][first_stage_pieces] <- NULL
  utility_of(layout)$pieces <- sample$pieces
  sample$first_stage <- list(
    outcomes = own$outcomes, columns = cbind(exogenous, excluded), excluded = colnames(excluded)
  )
  if (!is.null(request$first_stage)) sample <- with_residuals(sample, layout, request$first_stage)
  replace(choices, c("sample", "layout"), list(sample, layout))
}

#' A fitted sample with the controls that some coefficients of the first stage give
#' @param sample List from `add_first_stage()`.
#' @param model List with `endogenous`.
#' @param coefficients Numeric matrix.
#' @noRd
with_residuals <- function(sample, model, coefficients) {
  stage <- sample$first_stage
  set_controls(sample, model, stage$outcomes - stage$columns %*% coefficients)
}

#' A sample with given controls
#' @param sample List with `frames`.
#' @param model List with `endogenous` and `parts`.
#' @param controls Numeric matrix, by row of the sample.
#' @noRd
set_controls <- function(sample, model, controls) {
  names <- utility_of(model)$endogenous$controls
  sample$data[names] <- lapply(asplit(controls, 2), as.vector)
  part <- utility_of(model)$pieces$generic
  sample$frames$generic <- piece_frame(part$terms, sample$data)
  # The other columns may be in a basis of their own.
  own <- holds_variables(part$term, names)
  sample$values$generic[own] <- apply_piece(part, sample$frames$generic)[own]
  sample
}

#' A basis that leaves the controls alone, since they change with the first stage; or `NULL`
#' @param find Function of a sample and a model, which gives their basis or `NULL`.
#' @param sample List with `values`.
#' @param model A model.
#' @noRd
without_controls <- function(find, sample, model) {
  own <- which(holds_variables(utility_of(model)$pieces$generic$term, utility_of(model)$endogenous$controls))
  controls <- sample$values$generic[own]
  if (length(own) > 0) sample$values$generic[own] <- lapply(controls, `*`, 0)
  basis <- find(sample, model)
  if (length(own) > 0 && !is.null(basis)) basis$sample$values$generic[own] <- controls
  basis
}

#' What identifies each row of a sample: its ids, and its label or else its place
#' @param sample List with `order`.
#' @noRd
row_keys <- function(sample) {
  keys <- sample$data[id_columns(sample$roles)]
  keys[["(label)"]] <- if (is.null(sample$alternative)) {
    replace(sample$order, sample$order, sequence(tabulate(sample$situation)))
  } else {
    as.character(sample$alternative)
  }
  keys
}

#' A fit's pieces, with the estimated first stage in them
#' @param pieces List of `model`, `data` and `request`.
#' @param sample List from `add_first_stage()`.
#' @param coefficients Numeric matrix.
#' @noRd
keep_first_stage <- function(pieces, sample, coefficients) {
  stage <- utility_of(pieces$model)$endogenous
  sample <- with_residuals(sample, pieces$model, coefficients)
  instruments <- piece_variables(stage$pieces["instruments"])
  stage$known <- list(
    keys = row_keys(sample), instruments = sample$data[instruments],
    controls = as.matrix(sample$data[stage$controls])
  )
  stage$coefficients <- pieces$request$first_stage <- coefficients
  for (name in stage$controls) pieces$data[[name]][sample$rows] <- sample$data[[name]]
  utility_of(pieces$model)$endogenous <- stage
  pieces
}

#' New responses with the fit's controls, if they are the fitted rows
#'
#' A response has no id. So rows are taken for the fitted ones only if all of them are there, in
#' order, as their instruments show. A row that the fit left out has no control.
#' @param data Plain data frame.
#' @param fit A fit of responses, with `endogenous`.
#' @noRd
with_fitted_controls <- function(data, fit) {
  stage <- utility_of(fit$model)$endogenous
  instruments <- piece_variables(stage$pieces["instruments"])
  if (all(stage$controls %in% names(data)) || !all(instruments %in% names(data))) {
    return(data)
  }
  whole <- fit$data[c(instruments, stage$controls)]
  whole[setdiff(seq_len(nrow(whole)), stage$known$keys[[row_id]]), stage$controls] <- NA
  for (fitted in list(whole, take_rows(whole, setdiff(seq_len(nrow(whole)), fit$omitted)))) {
    if (isTRUE(all.equal(data[instruments], fitted[instruments], check.attributes = FALSE))) {
      return(replace(data, stage$controls, fitted[stage$controls]))
    }
  }
  data
}

#' New data's sample with its controls: those of the fitted rows, which a forecast holds still
#' @param sample List from `read_new_choices()`, with controls of 0.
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
  place <- if (!is_response(model) && all(id_columns(rows_of(model)$roles) %in% names(keys))) {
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
  set_controls(sample, model, controls)
}

#' The first stage's residuals in new data
#' @param sample List from `read_new_choices()`.
#' @param model A model.
#' @param data Data frame with the first stage's variables, by row of the sample.
#' @noRd
new_residuals <- function(sample, model, data) {
  stage <- utility_of(model)$endogenous
  own <- lapply(
    stage$pieces,
    function(part) as_columns(apply_piece(part, piece_frame(part$terms, data)), nrow(data))
  )
  columns <- cbind(exogenous_columns(sample, model), own$instruments)
  own$outcomes - columns[, rownames(stage$coefficients), drop = FALSE] %*% stage$coefficients
}
