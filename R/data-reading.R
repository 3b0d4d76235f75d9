# A *reading* is what the fitted data teach a model. Each kind of outcome has its own way to one,
# and the steps that they share are here.

#' Read and check the data to be fitted; gives a reading
#' @param request A request.
#' @param ... For methods.
#' @noRd
read_fitted <- function(request, ...) {
  UseMethod("read_fitted", outcome_kind(request))
}

#' A reading
#' @param sample A sample.
#' @param rows List from `new_rows()`.
#' @param pieces Named list of the pieces of `learn_piece()`.
#' @param constants Flag: whether utility has constants.
#' @param data Data frame: the user's, with the vectors that its formulas take from around them.
#' @param omitted Integer vector from `omitted_rows()`.
#' @param endogenous List: that of `learn_first_stage()`, if there is a control function.
#' @param share Model frame of the market shares, if the formula has them.
#' @param effects List: for each fixed effect of market shares, the group of each sorted row.
#' @param meanless Character vector: the terms of market shares that only vary over consumers.
#' @param files,people,units See `with_files()`.
#' @noRd
new_reading <- function(sample, rows, pieces, constants, data, omitted, endogenous = NULL,
                        share = NULL, effects = NULL, meanless = NULL, files = NULL, people = NULL,
                        units = NULL) {
  list(
    sample = sample, rows = rows, pieces = pieces, constants = constants, data = data,
    omitted = omitted, endogenous = endogenous, share = share, effects = effects,
    meanless = meanless, files = files, people = people, units = units
  )
}

#' The reading of files that workers hold, from that of their digest
#' @param reading A reading.
#' @param files Data frame: each one's `path` and `md5`.
#' @param omitted Integer vector, among the rows of all the files.
#' @param people Data frame: the ids of all units, in order.
#' @param units List of each shard's `stream`, and each unit's `weight` and `cluster`.
#' @noRd
with_files <- function(reading, files, omitted, people, units) {
  revise(reading, data = NULL, files = files, omitted = omitted, people = people, units = units)
}

#' A reading with another base alternative
#' @param reading List from `new_reading()`.
#' @param reference String.
#' @noRd
with_base_label <- function(reading, reference) {
  revise(reading, rows = revise(reading$rows, reference = reference))
}

#' What a part's rows observe, as the data have shown it
#' @param kind String: a name of `outcome_kinds`.
#' @param roles Named list: the columns of ids, weights and the like.
#' @param alternatives,reference Character: the labels, and the one without a constant.
#' @param outcome One-sided formula of what was observed.
#' @param absent_labels Character vector: labels that the data have, and the sample does not.
#' @param largest_set Whole number: the most rows that a situation has.
#' @param population Numeric vector: each outcome's share of the population over that of the sample.
#' @param response,markets,dynamics Lists that only some kinds have: see the tops of
#'   data-responses.R, model-markets.R and data-decisions.R.
#' @noRd
new_rows <- function(kind, roles, alternatives, reference = NULL, outcome = NULL,
                     absent_labels = NULL, largest_set = NULL, population = NULL,
                     response = NULL, markets = NULL, dynamics = NULL) {
  list(
    kind = kind, roles = roles, alternatives = alternatives, reference = reference,
    outcome = outcome, absent_labels = absent_labels, largest_set = largest_set,
    population = population, response = response, markets = markets,
    dynamics = dynamics
  )
}

#' A request's formulas, cut loose from where they were written
#' @param formula List from `split_formula()`.
#' @param request A request.
#' @return A list of the `outcome`; the `terms` of each piece; the `data`, with any controls at 0;
#'   and the columns of it that are `used`.
#' @noRd
capture_formulas <- function(formula, request) {
  data <- request$data
  utility <- utility_of(request)
  terms <- formula$pieces
  endogenous <- read_endogenous(utility$endogenous)
  if (!is.null(endogenous)) {
    controls <- control_names(endogenous$variables)
    data <- with_blank_controls(data, controls, request$roles$situation)
    terms$generic <- with_control_terms(terms$generic, controls)
  }
  beside <- c(
    list(scale = utility$scale, nonlinear = utility$nonlinear$inputs),
    mixing_formulas(request$mixing), endogenous[first_stage_pieces]
  )
  captured <- capture_variables(c(formula["outcome"], terms, extra_terms(beside)), data)
  list(
    outcome = captured$formulas$outcome, terms = captured$formulas[-1], data = captured$data,
    used = used_columns(captured$data, c(unlist(request$roles), captured$variables))
  )
}

#' The formulas of a mixing, named by piece
#' @param mixing A request's mixing.
#' @noRd
mixing_formulas <- function(mixing) {
  shifts <- setNames(mixing$mean_shift, sprintf("shift%d", seq_along(mixing$mean_shift)))
  c(list(membership = mixing$membership), shifts)
}

#' The terms of formulas that stand beside the main one
#' @param formulas List of formulas or NULL, named by piece.
#' @noRd
extra_terms <- function(formulas) {
  formulas <- Filter(Negate(is.null), formulas)
  Map(function(formula, name) {
    where <- in_code(
      if (name %in% first_stage_pieces) "endogenous" else sub("^shift.*", "mean_shift", name)
    )
    terms <- without_subtracted(explain_failure(stats::terms(formula), where))
    if (length(labels(terms)) == 0 || !is.null(attr(terms, "offset"))) {
      abort("argument", where, " needs at least one variable, and takes no offset().")
    }
    structure(terms, intercept = 1L)
  }, formulas, names(formulas))
}

#' The selection of a request's `subset`, where each row is a situation
#' @param data Plain data frame of the columns in use.
#' @param request A request.
#' @noRd
select_single_rows <- function(data, request) {
  selection <- select_rows(with_row_ids(data), c(request$roles, situation = row_id))
  drop_outside_subset(selection, request$subset, nrow(data))
}

#' The reading of choices or responses, once their rows are settled and their pieces learnt
#' @param request A request.
#' @param selection A selection.
#' @param learnt List from `learn_pieces()`.
#' @param rows,constants,data As in `new_reading()`.
#' @param idle As for `omitted_rows()`.
#' @param ... For `new_sample()`.
#' @noRd
finish_reading <- function(request, selection, learnt, rows, constants, data, idle, ...) {
  formula <- utility_of(request)$endogenous
  stage <- learn_first_stage(formula, selection, learnt, constants, rows$alternatives)
  own <- setdiff(names(learnt$frames), first_stage_pieces)
  sample <- new_sample(
    selection, frames = learnt$frames[own], values = learnt$values[own],
    by_person = request$mixing$by_person, first_stage = stage$regression, ...
  )
  if (!is.null(stage) && !is.null(request$first_stage)) {
    sample <- with_residuals(sample, learnt$pieces$generic, request$first_stage)
  }
  omitted <- omitted_rows(selection, nrow(data), idle)
  new_reading(sample, rows, learnt$pieces[own], constants, data, omitted, stage$endogenous)
}
