# Decisions, and the design and transitions that they are made under. A *cell* is a state and an
# action, with the states running fastest. A model's `dynamics` has:
#   states, actions      their labels
#   state, action, available   the columns of a design that hold these
#   columns, offset      by cell; the offset is -Inf where the action is closed
#   transitions          by entry that is not 0: the `cell` it leaves, the state it goes `to`, and
#   its `probability`
#   discount, horizon

#' @inheritParams read_fitted
#' @export
#' @noRd
read_fitted.outcome_decision <- function(request, ...) {
  formula <- utility_of(request)$formula
  if (!identical(formula_shape(formula), c(1L, 1L)) || !is.name(formula[[2]])) {
    abort("argument", "`formula` must be action ~ terms, where `action` is a column.")
  }
  action <- as.character(formula[[2]])
  check_known(action, names(request$data), "the formula", "a column of the data", "data")
  learnt <- learn_dynamics(request, action)
  dynamics <- learnt$dynamics
  data <- used_columns(request$data, c(unlist(request$roles), action))
  selection <- select_single_rows(data, request)
  selection <- drop_weightless(drop_missing(selection, selection$data, request$na_action), FALSE)
  state <- find_labels(selection$data[[dynamics$state]], dynamics$states, "state", "the data")
  cell <- find_cells(selection$data, dynamics, "the data", state)
  is_closed <- dynamics$offset[cell] == -Inf
  if (any(is_closed)) {
    abort(
      "data", "The action is closed, by `design`, in ",
      name_situations(selection, selection$situation[is_closed]), ", such as ",
      name_cells(dynamics, cell[is_closed][1]), ". Correct the data or the design."
    )
  }
  rows <- new_rows(
    "decision", selection$roles, dynamics$actions, dynamics$actions[1], dynamics = dynamics
  )
  order <- row_of_each(selection$situation)
  cell <- cell + length(dynamics$offset) * (read_period(selection$data, rows) - 1)
  new_reading(
    new_sample(selection, order, by_person = FALSE, cell = cell[order]), rows,
    list(generic = learnt$piece), FALSE, request$data, omitted_rows(selection, nrow(data))
  )
}

#' The `dynamics` of a request, and the `piece` that its design teaches
#' @param request A request.
#' @param action String: the column of actions.
#' @noRd
learn_dynamics <- function(request, action) {
  given <- rows_of(request)
  keys <- list(state = request$roles$state, action = action, available = given$available)
  design <- open_rows(given$design, keys)
  dynamics <- c(keys, list(
    horizon = given$horizon, states = order_states(design[[keys$state]], given$transitions),
    actions = levels(as_labels(design[[action]]))
  ))
  others <- setdiff(names(design), unlist(keys))
  terms <- structure(dotted_terms(utility_of(request)$formula[-2], others), intercept = 1L)
  captured <- capture_variables(list(terms), design)
  sample <- design_sample(captured$data, captured$formulas[[1]], dynamics)
  piece <- learn_piece(freeze_frame(sample$frames$generic, sample))$piece
  list(
    dynamics = change_dynamics(dynamics, piece, captured$data, given$transitions, given$discount),
    piece = piece
  )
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
  design <- take_rows(with_row_ids(design), rows)
  is_open <- read_available(design, dynamics$available)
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

#' A design as a sample whose situations are the states, with its model frame checked
#' @param design Data frame of open rows.
#' @param terms Terms object.
#' @param dynamics List with the names of columns.
#' @noRd
design_sample <- function(design, terms, dynamics) {
  variables <- piece_variables(list(list(terms = terms)))
  check_known(variables, names(design), "the formula", "a column of `design`", "data")
  check_not_text(list(terms), design[setdiff(variables, dynamics$action)])
  selection <- new_selection(
    used_columns(design, variables), list(alternative = dynamics$action),
    number_groups(design[dynamics$state]), alternative = as_labels(design[[dynamics$action]])
  )
  is_new <- is.null(attr(terms, "dataClasses"))
  if (is_new) terms <- with_gaps(list(generic = terms), selection)$generic
  rules <- gap_rules(list(terms))
  frame <- piece_frame(terms, selection$data)
  needed <- without_gaps(frame, formula_variables(terms), gaps_by_column(rules, selection))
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
  if (is_new && length(rules) > 0) note_gaps(frame, formula_variables(terms), rules, selection)
  new_sample(selection, order(selection$situation), list(generic = frame))
}

#' Dynamics under another design, other transitions or another discount
#' @param dynamics List: those of a model.
#' @param piece List from `learn_piece()`: the model's generic piece.
#' @param design,transitions,discount As in `fit_dynamic_logit()`; `NULL` for no change.
#' @noRd
change_dynamics <- function(dynamics, piece, design, transitions, discount) {
  if (!is.null(design)) {
    design <- open_rows(design, dynamics)
    cell <- design_cells(design, dynamics)
    sample <- design_sample(design, piece$terms, dynamics)
    cells <- length(dynamics$states) * length(dynamics$actions)
    values <- as_columns(apply_piece(piece, sample$frames$generic), length(cell))
    dynamics$columns <- matrix(0, cells, ncol(values))
    dynamics$columns[cell, ] <- values
    dynamics$offset <- replace(rep(-Inf, cells), cell, sample$offset %||% 0)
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
  dynamics
}

#' The cell of each row of a design, which must cover each state and no cell twice
#' @param design Data frame of open rows.
#' @param dynamics List with `states` and `actions`.
#' @noRd
design_cells <- function(design, dynamics) {
  state <- find_labels(design[[dynamics$state]], dynamics$states, "state", "the new design")
  check_states_present(setdiff(dynamics$states, dynamics$states[state]), "the model")
  cell <- find_cells(design, dynamics, "the new design", state)
  if (anyDuplicated(cell)) {
    abort(
      "data", "`design` has two rows for ", name_cells(dynamics, cell[anyDuplicated(cell)]),
      ". Keep one; whatever else utility depends on belongs in the state."
    )
  }
  cell
}

#' The cell of each row
#' @param data Data frame.
#' @param dynamics List with `states` and `actions`.
#' @param source String: what messages call the data.
#' @param state Integer vector from `find_labels()`.
#' @noRd
find_cells <- function(data, dynamics, source, state) {
  state + length(dynamics$states) * (
    find_labels(data[[dynamics$action]], dynamics$actions, "action", source) - 1L
  )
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
  note_merged(levels(given), spelling, source)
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
#' @param rows List from `new_rows()`.
#' @noRd
read_period <- function(data, rows) {
  name <- rows$roles$period
  if (is.null(name)) {
    return(1)
  }
  check_known(name, names(data), "`period`", "a column of the data", "data")
  period <- data[[name]]
  horizon <- rows$dynamics$horizon
  wrong <- !is.numeric(period) | !(period %in% seq_len(horizon) | is.na(period))
  if (any(wrong)) {
    abort(
      "data", in_code(name), " should count periods from 1 to the `horizon`, ", horizon,
      ". It holds ", some_values(period[wrong]), "."
    )
  }
  period
}
