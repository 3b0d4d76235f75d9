# From a request and what was read of its data to a model.

#' The model that a request describes
#' @param reading A reading.
#' @param request A request.
#' @noRd
build_model <- function(reading, request) {
  UseMethod("build_model", outcome_kind(request))
}

#' @inheritParams build_model
#' @export
#' @noRd
build_model.outcome <- function(reading, request) {
  sample <- reading$sample
  groups <- with_tastes(column_groups(reading, request), request$mixing, reading$rows)
  columns <- all_columns(groups)
  price <- read_price(utility_of(request)$wtp_space, columns, reading$pieces$generic)
  utility <- new_utility(
    reading$pieces, reading$constants, specific_terms(groups), utility_of(request)$nonlinear,
    reading$endogenous
  )
  part <- new_part(reading$rows, utility, complete_kernel(request, reading$rows, columns, sample))

  fixed <- request$estimator$fixed
  base <- list_parameters(columns, part, request$mixing)
  # With classes, the other names are those of one class.
  is_base <- is.null(request$mixing$classes) | names(fixed) %in% shown_names(base$parameters)
  base <- hold_parameters(base, fixed[is_base], part$kernel$shares)
  is_own <- own_to_classes(base, columns, request$mixing$shared)
  classes <- list_classes(base, is_own, reading, request$mixing$classes)
  table <- if (is.null(classes)) base else class_parameters(classes, is_own, reading$pieces, fixed)
  mixing <- complete_mixing(request, columns, part, classes, sample)
  new_model(list(part), mixing, columns, table, price)
}

#' A model with further generic columns, which follow its own
#' @param model A model.
#' @param request A request.
#' @param sample A sample that has the columns' values.
#' @param names Character vector: the columns' names.
#' @noRd
with_generic_columns <- function(model, request, sample, names) {
  utility <- utility_of(model)
  pieces <- utility$pieces
  pieces$generic[c("columns", "term")] <- lapply(pieces$generic[c("columns", "term")], c, names)
  reading <- new_reading(
    sample, rows_of(model), pieces, utility$constants, data = NULL, omitted = NULL,
    endogenous = utility$endogenous
  )
  with_mixing(without_messages(build_model(reading, request)), draws = model$mixing$draws)
}

#' The column of the price, in willingness-to-pay space; otherwise NULL
#' @param wtp_space String or NULL.
#' @param columns Data frame from `column_table()`.
#' @param generic List from `learn_piece()`: part 1 of the formula.
#' @noRd
read_price <- function(wtp_space, columns, generic) {
  if (is.null(wtp_space)) {
    return(NULL)
  }
  if (!is_string(wtp_space)) abort_value("wtp_space", "the name of the price variable", wtp_space)
  price <- find_columns(wtp_space, columns, "`wtp_space`")
  if (length(price) != 1 || price > length(generic$columns)) {
    abort(
      "unsupported", "`wtp_space` needs a price with one coefficient for all alternatives. Put ",
      in_code(wtp_space), " in part 1 of the formula, as a number."
    )
  }
  price
}
