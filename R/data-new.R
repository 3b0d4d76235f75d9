# Reading data for prediction, in the terms that a fit has learnt.

#' The sample of some new data, with a row for each thing that can be predicted
#' @param data Plain data frame in long form.
#' @param model A model.
#' @param also Character vector: further columns that must be there, and complete.
#' @noRd
read_new <- function(data, model, also = character()) {
  UseMethod("read_new", outcome_kind(model))
}

#' @inheritParams read_new
#' @export
#' @noRd
read_new.outcome <- function(data, model, also = character()) {
  sample <- read_new_rows(data, model, also)
  if (is.null(rows_of(model)$roles$sampling)) note_sampling_offset(sample$frames$generic)
  sample
}

#' @inheritParams read_new
#' @export
#' @noRd
read_new.outcome_response <- function(data, model, also = character()) {
  repeat_for_labels(read_new_rows(with_row_ids(data), model, also), rows_of(model)$alternatives)
}

#' The sample of some new data's own rows
#' @inheritParams read_new
#' @noRd
read_new_rows <- function(data, model, also) {
  fitted <- rows_of(model)
  pieces <- utility_of(model)$pieces
  controls <- utility_of(model)$endogenous$controls
  optional <- unlist(fitted$roles[c("person", "available")])
  roles <- c(
    Filter(Negate(is.null), fitted$roles[c("situation", "alternative")]),
    optional[optional %in% names(data)]
  )
  absent_ids <- setdiff(id_columns(fitted$roles), names(data))
  if (!any(roles$situation %in% names(data)) && nrow(data) <= fitted$largest_set + 1) {
    data <- set_columns(data, roles$situation, 1L)
  }
  lacks_controls <- !all(controls %in% names(data))
  if (lacks_controls) {
    data <- with_blank_controls(data, controls, intersect(roles$situation, names(data)))
  }
  needed <- c(unlist(roles), piece_variables(pieces), also)
  check_new_columns(needed, data)
  check_roles(roles, data)

  selection <- select_rows(used_columns(data, needed), roles)
  selection <- carry(selection, read_alternatives(selection, fitted$alternatives))
  selection <- fill_roles(drop_unavailable(selection, "na.omit"), also)
  selection <- drop_missing(selection, selection$data[c(roles$alternative, also)], "na.omit")
  terms <- with_new_gaps(lapply(pieces, `[[`, "terms"), selection, fitted$alternatives)
  complete <- complete_frames(selection, terms, "na.omit")
  selection <- carry(complete$selection, conform_labels(complete$selection$alternative, model))
  order <- order_rows(selection)
  # Without labels, nothing else would show that several people's situations had run together.
  unguarded <- length(absent_ids) > 0 && is.null(roles$alternative)
  if (unguarded && max(tabulate(selection$situation)) > fitted$largest_set) {
    absent_ids <- setdiff(absent_ids, names(data))
    abort(
      "data", "`newdata` needs ", enumerate(in_code(absent_ids)), " to tell its situations apart."
    )
  }
  sample <- new_sample(
    selection, order, complete$frames, Map(apply_piece, pieces, complete$frames),
    by_person = isTRUE(model$mixing$by_person)
  )
  if (lacks_controls) find_controls(sample, model, data) else sample
}

#' What some rows record as having happened, read as a model's fitted data were
#' @param selection A selection.
#' @param model A model.
#' @return A list as from `read_outcome()` or `read_response_outcome()`, for `carry()`.
#' @noRd
read_observed <- function(selection, model) {
  UseMethod("read_observed", outcome_kind(model))
}

#' @inheritParams read_observed
#' @export
#' @noRd
read_observed.outcome_choice <- function(selection, model) {
  labels <- read_alternatives(selection, rows_of(model)$alternatives)
  c(labels, read_outcome(carry(selection, labels), rows_of(model)$outcome))
}

#' @inheritParams read_observed
#' @export
#' @noRd
read_observed.outcome_response <- function(selection, model) {
  read_response_outcome(selection$data, rows_of(model)$outcome, rows_of(model)$kind)
}

#' Refuse new data that lack a column
#' @param needed Character vector.
#' @param data Data frame.
#' @noRd
check_new_columns <- function(needed, data) {
  for (name in setdiff(needed, names(data))) {
    abort("data", "`newdata` needs the column ", in_code(name), ".", suggest(name, names(data)))
  }
}

#' The columns that a model's pieces read
#' @param model A model.
#' @noRd
model_variables <- function(model) {
  piece_variables(utility_of(model)$pieces)
}

#' The columns that some pieces read
#' @param pieces List of the results of `learn_piece()`.
#' @noRd
piece_variables <- function(pieces) {
  unique(unlist(lapply(pieces, function(piece) {
    used <- unlist(lapply(formula_variables(piece$terms), variable_names))
    setdiff(used, names(environment(piece$terms)))
  })))
}

#' Each row's `alternative`, numbered as in the fit, with any new labels after those
#' @param labels Factor, by row; or NULL.
#' @param model A model.
#' @noRd
conform_labels <- function(labels, model) {
  if (is.null(labels)) {
    return(NULL)
  }
  labels <- drop_unused_levels(labels)
  known <- rows_of(model)$alternatives
  new <- setdiff(levels(labels), known)
  specific <- unique(model$columns$term[!is.na(model$columns$alternative)])
  needs <- kernel_of(model)$label_needs
  if (length(new) > 0 && !is.null(needs)) {
    abort(
      "data", "The alternative ", in_quotes(new[1]), " is new, and the fit has no ", needs,
      " for it. Give it the label of a fitted alternative, or build a model that has it, with ",
      "`start` and `control = list(max_iterations = 0)`."
    )
  }
  if (length(new) > 0 && length(specific) > 0) {
    abort(
      "data", "The alternative ", in_quotes(new[1]), " is new, and the fit has no coefficient of ",
      enumerate(in_code(specific)), " for it. Give it the label of a fitted alternative (",
      enumerate(in_quotes(known)), "), or fit a model with generic coefficients only."
    )
  }
  list(alternative = factor(levels(labels), c(known, new))[as.integer(labels)])
}

#' Each person's stream of draws: their own if the fit has them, and else one that all others share
#' @param sample A sample of new data.
#' @param model A model.
#' @noRd
match_streams <- function(sample, model) {
  known <- model$mixing$people
  if (is.null(known) || row_id %in% names(known) || !all(names(known) %in% names(sample$data))) {
    return(rep(NROW(known), max(sample$person)))
  }
  place <- match_ids(people_of(sample, names(known)), known)
  ifelse(is.na(place), nrow(known), place - 1L)
}

#' The ids of a sample's people, in their order
#' @param sample A sample.
#' @param columns Character vector: the columns that identify a person.
#' @noRd
people_of <- function(sample, columns) {
  take_rows(sample$data[columns], row_of_each_person(sample))
}

#' Wide new data in long form; NULL if they are not wide
#' @param data Plain data frame.
#' @param model A model.
#' @noRd
wide_to_long <- function(data, model) {
  roles <- rows_of(model)$roles
  fitted <- rows_of(model)$alternatives
  variables <- piece_variables(c(utility_of(model)$pieces, utility_of(model)$endogenous$pieces))
  stems <- setdiff(c(variables, roles$available), names(data))
  varying <- function(labels) {
    found <- find_varying(names(data), labels, ".", least = 1)
    found[found$stem %in% stems, ]
  }
  known <- if (length(stems) > 0 && !is.null(roles$alternative)) varying(fitted)
  if (NROW(known) == 0) {
    return(NULL)
  }
  candidates <- Filter(function(name) any(startsWith(name, stems)), names(data))
  labels <- wide_labels(intersect(fitted, known$label), candidates, ".")
  bare <- labels_without(model, setdiff(stems, roles$available))
  if (length(bare) > 0) labels <- union(intersect(fitted, c(labels, bare)), labels)
  ids <- c(roles$situation[1], roles$alternative)
  stack_alternatives(data[setdiff(names(data), ids)], varying(labels), labels, ids)
}
