# Decisions, and the design and transitions that they are made under. A *cell* is a state and an
# action, with the states running fastest. A model's `dynamics` has:
#   states, actions      their labels
#   state, action, available   the columns of a design that hold these
#   columns, offset      by cell; the offset is -Inf where the action is closed
#   transitions          by entry that is not 0: the `cell` it leaves, the state it goes `to`, and
#   its `probability`
#   discount, horizon

#' Whether a model is of forward-looking choices
#' @param model List from `build_model()`, or a layout.
#' @noRd
is_dynamic <- function(model) {
  rows_of(model)$kind == "decision"
}

#' Read the decisions, as `read_choices()` reads choices
#' @param request A request.
#' @noRd
read_decisions <- function(request) {
  formula <- utility_of(request)$formula
  is_valid <- inherits(formula, "formula") &&
    identical(length(Formula::as.Formula(formula)), c(1L, 1L))
  if (!is_valid || !is.name(formula[[2]])) {
    abort("argument", "`formula` must be action ~ terms, where `action` is a column.")
  }
  action <- as.character(formula[[2]])
  check_known(action, names(request$data), "the formula", "a column of the data", "data")
  layout <- learn_dynamics(request, action)
  roles <- rows_of(layout)$roles <- c(request$roles, situation = row_id)
  data <- used_columns(request$data, c(unlist(request$roles), action))
  data[[row_id]] <- seq_len(nrow(data))
  sample <- drop_outside_subset(new_sample(data, roles), request$subset, nrow(data))
  sample <- drop_weightless(drop_missing(sample, sample$data, request$na_action), FALSE)
  dynamics <- rows_of(layout)$dynamics
  state <- find_labels(sample$data[[roles$state]], dynamics$states, "state", "the data")
  cell <- state + length(dynamics$states) * (
    find_labels(sample$data[[action]], dynamics$actions, "action", "the data") - 1L
  )
  is_open <- dynamics$offset > -Inf
  if (!all(is_open[cell])) {
    abort(
      "data", "The action is closed, by `design`, in ",
      name_situations(sample, sample$situation[!is_open[cell]]),
      ", such as ", name_cells(dynamics, cell[!is_open[cell]][1]),
      ". Correct the data or the design."
    )
  }
  order <- row_of_each(sample$situation)
  sample$cell <- (cell + length(is_open) * (read_period(sample$data, layout) - 1))[order]
  sample$set_sizes <- rowSums(matrix(is_open, length(dynamics$states)))[state[order]]
  sample$answers <- list(made = 1, log_possible = log(sample$set_sizes))
  sample$has_counts <- FALSE
  list(sample = learn_columns(sample, FALSE), layout = layout, data = request$data)
}

#' The layout of a dynamic model
#' @param request A request.
#' @param action String: the column of actions.
#' @noRd
learn_dynamics <- function(request, action) {
  dynamics <- list(
    state = request$roles$state, action = action, available = rows_of(request)$available,
    horizon = rows_of(request)$horizon
  )
  design <- open_rows(rows_of(request)$design, dynamics)
  dynamics$states <- order_states(design[[dynamics$state]], rows_of(request)$transitions)
  dynamics$actions <- levels(as_labels(design[[action]]))
  others <- setdiff(names(design), unlist(dynamics[1:3]))
  terms <- structure(dotted_terms(utility_of(request)$formula[-2], others), intercept = 1L)
  captured <- capture_variables(list(terms), design)
  sample <- design_sample(captured$data, captured$formulas[[1]], dynamics)
  frame <- freeze_frame(sample$frames$generic, sample)
  rows <- new_rows("decision", NULL, dynamics$actions, dynamics$actions[1], dynamics = dynamics)
  layout <- new_layout(rows, list(generic = learn_piece(frame)$piece), FALSE)
  change_dynamics(layout, captured$data, rows_of(request)$transitions, rows_of(request)$discount)
}

#' A design's rows whose actions are open
#' @param design Any object.
#' @param dynamics List with the names of columns.
#' @noRd
open_rows <- function(design, dynamics) {
  design <- plain_data(design, "design")
  if (!is.null(dynamics$available) && !is_string(dynamics$available)) {
    abort_value("available", "the name of a column of `design`", dynamics$available)
  }
  keys <- unlist(dynamics[c("state", "action", "available")])
  check_known(keys, names(design), "the call", "a column of `design`", "data")
  columns <- replace(lapply(design, clean_text), keys, used_columns(design, keys))
  design <- as_frame(columns, nrow(design))
  design[[dynamics$action]] <- merge_spellings(design[[dynamics$action]], "`design`")
  rows <- filled_rows(design, keys, "design")
  design <- take_rows(set_columns(design, row_id, seq_len(nrow(design))), rows)
  is_open <- read_available(list(data = design, roles = dynamics))
  take_rows(design, which(rep_len(is_open, nrow(design))))
}

#' The labels of the states, in the order of transitions without names
#' @param column Vector: the design's states.
#' @param transitions Any object.
#' @noRd
order_states <- function(column, transitions) {
  given <- levels(as_labels(column))
  states <- by_their_numbers(given) %||% if (is.character(column)) given[natural_order(given)]
  if (!is_text(column) || is.null(states)) {
    return(given)
  }
  has_names <- function(one) !is.null(unlist(dimnames(one)))
  is_named <- is.list(transitions) && all(vapply(transitions, has_names, TRUE))
  is_clear <- identical(states, as_text(unique(column))) ||
    is.factor(column) && identical(states, given)
  if (!is_named && !is_clear) {
    abort(
      "data", "The states are text, so their order in `transitions` would be a guess. Give the ",
      "matrices row names, or make the states numbers, or a factor with its levels in order."
    )
  }
  states
}

#' A design as a sample, whose situations are the states
#' @inheritParams design_frame
#' @noRd
design_sample <- function(design, terms, dynamics) {
  situation <- number_groups(design[dynamics$state])
  list(
    frames = list(generic = design_frame(terms, design, dynamics)),
    data = without_messages(used_columns(design, intersect(all.vars(terms), names(design)))),
    situation = situation, person = seq_len(max(situation)), rows = seq_along(situation)
  )
}

#' A design's model frame, checked
#' @param terms Terms object.
#' @param design Data frame of open rows.
#' @param dynamics List with the names of columns.
#' @noRd
design_frame <- function(terms, design, dynamics) {
  variables <- piece_variables(list(list(terms = terms)))
  check_known(variables, names(design), "the formula", "a column of `design`", "data")
  as_numbers <- unlist(lapply(formula_variables(terms), numeric_variables))
  for (name in setdiff(intersect(as_numbers, variables), dynamics$action)) {
    if (!is_category(terms, name)) check_not_numbers_as_text(design[[name]], name)
  }
  situation <- number_groups(design[dynamics$state])
  sample <- list(
    data = used_columns(design, variables), roles = list(alternative = dynamics$action),
    situation = situation, person = seq_len(max(situation)),
    alternative = as_labels(design[[dynamics$action]])
  )
  is_new <- is.null(attr(terms, "dataClasses"))
  if (is_new) terms <- with_gaps(list(generic = terms), sample)$generic
  rules <- gap_rules(list(terms))
  frame <- piece_frame(terms, sample$data)
  needed <- without_gaps(frame, formula_variables(terms), gaps_by_column(rules, sample))
  for (name in names(frame)) {
    wrong <- has_missing(needed[name]) | rowSums(as.matrix(is.infinite(frame[[name]]))) > 0
    if (any(wrong)) {
      abort(
        "data", "In `design`, ", in_code(name), " is missing or infinite in state ",
        enumerate(unique(as_text(design[[dynamics$state]][wrong]))),
        ". Fill it in, or close the action."
      )
    }
  }
  if (is_new && length(rules) > 0) note_gaps(frame, formula_variables(terms), rules, sample)
  frame
}

#' A dynamic model under another design, other transitions or another discount
#' @param model List with `dynamics` and `parts`.
#' @param design,transitions,discount As in `fit_dynamic_logit()`; `NULL` for no change.
#' @noRd
change_dynamics <- function(model, design, transitions, discount) {
  dynamics <- rows_of(model)$dynamics
  if (!is.null(design)) {
    design <- open_rows(design, dynamics)
    cell <- design_cells(design, dynamics)
    frame <- design_frame(utility_of(model)$pieces$generic$terms, design, dynamics)
    cells <- length(dynamics$states) * length(dynamics$actions)
    values <- as_columns(apply_piece(utility_of(model)$pieces$generic, frame), length(cell))
    dynamics$columns <- matrix(0, cells, ncol(values))
    dynamics$columns[cell, ] <- values
    dynamics$offset <- replace(rep(-Inf, cells), cell, total_offset(list(frame)) %||% 0)
  }
  if (!is.null(transitions) || is.null(dynamics$transitions)) {
    dynamics$transitions <- read_transitions(transitions, dynamics)
  }
  check_transitions(dynamics)
  discount <- dynamics$discount <- discount %||% dynamics$discount
  if (!is_number(discount) || discount < 0 || discount > 1 ||
    (discount == 1 && dynamics$horizon == Inf)) {
    abort_value("discount", "from 0 to below 1, or up to 1 with a finite `horizon`", discount)
  }
  rows_of(model)$dynamics <- dynamics
  model
}

#' The cell of each row of a design, which must cover each state and no cell twice
#' @param design Data frame of open rows.
#' @param dynamics List with `states` and `actions`.
#' @noRd
design_cells <- function(design, dynamics) {
  state <- find_labels(design[[dynamics$state]], dynamics$states, "state", "the new design")
  check_states_present(setdiff(dynamics$states, dynamics$states[state]), "the model")
  cell <- state + length(dynamics$states) * (
    find_labels(design[[dynamics$action]], dynamics$actions, "action", "the new design") - 1L
  )
  if (anyDuplicated(cell)) {
    abort(
      "data", "`design` has two rows for ", name_cells(dynamics, cell[anyDuplicated(cell)]),
      ". Keep one; whatever else utility depends on belongs in the state."
    )
  }
  cell
}

#' Refuse states that a design lacks
#' @param absent Character vector.
#' @param source String: what has them.
#' @param what String: "state" or "action".
#' @param known Character vector: the labels that there are.
#' @noRd
check_states_present <- function(absent, source, what = "state", known = NULL) {
  if (length(absent) > 0) {
    abort(
      "data", "The ", what, " ", enumerate(in_quotes(absent)), " of ", source,
      " is missing from the model's ",
      "`design`. Give it a row there, with an action that is open.",
      if (what == "action") suggest(absent[1], known)
    )
  }
}

#' The places of states or actions among those of the design
#' @param column Vector.
#' @param known Character vector.
#' @param what,source Strings, for a message.
#' @noRd
find_labels <- function(column, known, what, source) {
  given <- as_labels(column)
  spelling <- known_spelling(levels(given), known)
  check_states_present(setdiff(spelling, known), source, what, known)
  changed <- spelling != levels(given)
  if (any(changed)) inform_of_merged(levels(given)[changed], spelling[changed], source)
  match(spelling, known)[as.integer(given)]
}

#' Cells in words
#' @param dynamics List with `states` and `actions`.
#' @param cells Integer vector.
#' @noRd
name_cells <- function(dynamics, cells) {
  place <- arrayInd(cells, lengths(dynamics[c("states", "actions")]))
  enumerate(
    paste(in_quotes(dynamics$actions[place[, 2]]), "in state", dynamics$states[place[, 1]]), 3
  )
}

#' Each decision's period, or 1 where it does not matter
#' @param data Data frame.
#' @param model List with `dynamics` and `roles`.
#' @noRd
read_period <- function(data, model) {
  name <- rows_of(model)$roles$period
  if (is.null(name)) {
    return(1)
  }
  check_known(name, names(data), "`period`", "a column of the data", "data")
  period <- data[[name]]
  wrong <- !is.numeric(period) | !(period %in% seq_len(rows_of(model)$dynamics$horizon) | is.na(period))
  if (any(wrong)) {
    abort(
      "data", in_code(name), " should count periods from 1 to the `horizon`, ",
      rows_of(model)$dynamics$horizon, ". It holds ", some_values(period[wrong]), "."
    )
  }
  period
}
