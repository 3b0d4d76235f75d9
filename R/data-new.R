# Reading data for prediction, in the terms that a fit has learnt.

#' The sample of some new data
#' @param data Plain data frame in long form.
#' @param model A model.
#' @param also Character vector: further columns that must be there, and complete.
#' @noRd
read_new_choices <- function(data, model, also = character()) {
  if (is_response(model)) data[[row_id]] <- seq_len(nrow(data))
  roles <- rows_of(model)$roles[c("situation", "alternative", "person", "available")]
  roles <- Filter(Negate(is.null), roles)
  for (role in intersect(c("person", "available"), names(roles))) {
    if (!roles[[role]] %in% names(data)) roles[[role]] <- NULL
  }
  lacks_ids <- !all(id_columns(rows_of(model)$roles) %in% names(data))
  if (!any(roles$situation %in% names(data)) && nrow(data) <= rows_of(model)$largest_set + 1) {
    data <- set_columns(data, roles$situation, 1L)
  }
  lacks_controls <- !all(utility_of(model)$endogenous$controls %in% names(data))
  if (lacks_controls) {
    ids <- intersect(roles$situation, names(data))
    data <- with_blank_controls(data, utility_of(model)$endogenous$controls, ids)
  }
  needed <- c(unlist(roles), model_variables(model), also)
  check_new_columns(needed, data)
  check_roles(roles, data)

  sample <- new_sample(used_columns(data, needed), roles)
  sample <- drop_unavailable(read_alternatives(sample, rows_of(model)$alternatives), "na.omit")
  sample <- carry_roles(sample, also)
  sample <- drop_missing(sample, sample$data[c(roles$alternative, also)], "na.omit")
  terms <- with_new_gaps(lapply(utility_of(model)$pieces, `[[`, "terms"), sample, rows_of(model)$alternatives)
  sample <- complete_frames(sample, terms, "na.omit")
  if (!is_response(model) && is.null(rows_of(model)$roles$sampling)) note_sampling_offset(sample)
  if (!is.null(sample$alternative)) sample$alternative <- conform_labels(sample$alternative, model)
  sample$order <- order_rows(sample)
  # Without labels, nothing else would show that several people's situations had run together.
  unguarded <- lacks_ids && is.null(roles$alternative)
  if (unguarded && max(tabulate(sample$situation)) > rows_of(model)$largest_set) {
    abort(
      "data", "`newdata` needs ", enumerate(in_code(setdiff(id_columns(rows_of(model)$roles), names(data)))),
      " to tell its situations apart."
    )
  }
  if (!isTRUE(model$mixing$by_person)) sample$person <- seq_along(sample$person)
  sample$values <- Map(apply_piece, utility_of(model)$pieces, sample$frames)
  if (lacks_controls) sample <- find_controls(sample, model, data)
  if (is_response(model)) with_categories(sample, model) else sample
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

#' The columns that a model's parts read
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

#' Labels numbered as in the fit, with any new ones after those
#' @param labels Factor, by row.
#' @param model A model.
#' @noRd
conform_labels <- function(labels, model) {
  labels <- drop_unused_levels(labels)
  new <- setdiff(levels(labels), rows_of(model)$alternatives)
  specific <- unique(model$columns$term[!is.na(model$columns$alternative)])
  if (length(new) > 0 && !is.null(kernel_of(model)$label_needs)) {
    abort(
      "data", "The alternative ", in_quotes(new[1]), " is new, and the fit has no ",
      kernel_of(model)$label_needs, " for it. Give it the label of a fitted alternative, or build a ",
      "model that has it, with `start` and `control = list(max_iterations = 0)`."
    )
  }
  if (length(new) > 0 && length(specific) > 0) {
    abort(
      "data", "The alternative ", in_quotes(new[1]), " is new, and the fit has no coefficient of ",
      enumerate(in_code(specific)), " for it. Give it the label of a fitted alternative (",
      enumerate(in_quotes(rows_of(model)$alternatives)), "), or fit a model with generic coefficients only."
    )
  }
  factor(levels(labels), c(rows_of(model)$alternatives, new))[as.integer(labels)]
}

#' Each person's stream of draws: their own if the fit has them, and else one that all others share
#' @param sample List from `read_new_choices()`.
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
#' @param sample List from `new_sample()`.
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
  stems <- setdiff(
    c(model_variables(model), piece_variables(utility_of(model)$endogenous$pieces), roles$available), names(data)
  )
  varying <- function(labels) {
    found <- find_varying(names(data), labels, ".", least = 1)
    found[found$stem %in% stems, ]
  }
  known <- if (length(stems) > 0 && !is.null(roles$alternative)) varying(rows_of(model)$alternatives)
  if (NROW(known) == 0) {
    return(NULL)
  }
  candidates <- Filter(function(name) any(startsWith(name, stems)), names(data))
  labels <- wide_labels(intersect(rows_of(model)$alternatives, known$label), candidates, ".")
  bare <- labels_without(model, setdiff(stems, roles$available))
  if (length(bare) > 0) labels <- union(intersect(rows_of(model)$alternatives, c(labels, bare)), labels)
  ids <- c(roles$situation[1], roles$alternative)
  stack_alternatives(data[setdiff(names(data), ids)], varying(labels), labels, ids)
}
