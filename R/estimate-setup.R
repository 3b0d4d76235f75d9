# A *setup* is all that is settled before a search: its coordinates, and where it starts.

#' A setup
#' @param coordinates List from `new_coordinates()`.
#' @param start Numeric vector of all parameters, on the scale of coef().
#' @param given Numeric vector from `given_values()`.
#' @param control List from `read_control()`.
#' @param starts Whole number of starts, if there is a search and the user gives neither their
#'   number nor a complete one.
#' @param units List from `parameter_units()`.
#' @param spread Matrix from `person_spread()`: the axes along which classes start apart.
#' @param by_em Flag: whether a start far from the peak is to approach it by EM.
#' @noRd
new_setup <- function(coordinates, start, given, control, starts = 1, units = NULL, spread = NULL,
                      by_em = FALSE) {
  first <- to_point(coordinates, start)
  searches <- control$max_iterations > 0
  list(
    coordinates = coordinates, first = if (searches) within_bounds(first, coordinates) else first,
    is_given = !anyNA(given), has_value = !is.na(given[coordinates$free]),
    starts = if (searches && anyNA(given)) starts else 1, units = units, spread = spread,
    by_em = by_em
  )
}

#' Each parameter's value in `fixed` or else in `start`; NA where the user gave none
#' @param model A model.
#' @param start Named numeric vector, or NULL.
#' @noRd
given_values <- function(model, start) {
  fixed <- model$parameters$fixed
  placed <- place_values(start, model$parameters, "start")
  complete_shares(ifelse(is.na(fixed), placed, fixed), model)
}

#' Check that a model can be estimated; gives the setup of its search
#' @inheritParams search_likelihood
#' @noRd
prepare_search <- function(problem, model, estimator) {
  UseMethod("prepare_search", likelihood_kind(model))
}

#' @inheritParams prepare_search
#' @export
#' @noRd
prepare_search.outcome <- function(problem, model, estimator) {
  control <- estimator$control
  survey <- survey_columns(problem)
  if (control$max_iterations > 0) check_identification(model, problem$sample, survey)
  given <- given_values(model, estimator$start)
  units <- parameter_units(model, problem$sample, survey, given)
  coordinates <- new_coordinates(model, units$parameter)
  is_cheap <- is.null(model$mixing$draws) && control$algorithm %in% c("auto", "newton") &&
    survey$rows * kernel_of(model)$cost <= 2e5
  new_setup(
    coordinates, starting_values(problem, model, given, units), given, control,
    starts = if (is_cheap && any(coordinates$kind %in% peaked_kinds(model))) 8 else 1, units = units
  )
}

#' The points to start from, as a list; the first keeps all that the user gave
#' @param setup A setup.
#' @param count Whole number of starts.
#' @param model A model.
#' @param seed Whole number.
#' @noRd
list_starts <- function(setup, count, model, seed) {
  UseMethod("list_starts", mixing_kind(model))
}

#' @inheritParams list_starts
#' @export
#' @noRd
list_starts.mixing <- function(setup, count, model, seed) {
  scatter_starts(setup$first, count, setup$coordinates, seed)
}
