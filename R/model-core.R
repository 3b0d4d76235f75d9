# Handing a sample to the core.

#' A handle on the sample in the core's form; free it with `core_free_design()`
#' @param sample A sample.
#' @param model A model.
#' @param weight Numeric vector, by situation.
#' @param stream Integer vector, by person: whose draws they take, from 0.
#' @param machine List from `choose_machine()`.
#' @noRd
new_design <- function(sample, model, weight, stream, machine) {
  values <- sample$values
  scale <- group_values(values$scale, sample, FALSE, "a variable of `scale`")
  shifts <- do.call(c, unname(values[shift_pieces(model)]))
  shift <- group_values(shifts, sample, TRUE, "a variable of `mean_shift`")
  specific <- lapply(utility_of(model)$specific, function(term) {
    column <- term$column[seq_len(max(nlevels(sample$alternative), length(rows_of(model)$alternatives)))]
    list(source = term$source - 1L, sign = term$sign, column = from_zero(column))
  })
  rows <- list(
    alternative = sample$alternative, outcome = sample$outcome, offset = sample$offset,
    outcome_is_count = sample$has_counts || (!is.null(sample$outcome) && rows_of(model)$kind != "choice"),
    cuts = NULL,
    data_row = sample$order - 1L, first_row = c(0L, cumsum(tabulate(sample$situation)))
  )
  if (is_response(model) && !is.null(sample$outcome)) rows <- cut_rows(sample, rows_of(model))
  core_design(c(rows, list(
    sources = utility_sources(values),
    columns = nrow(model$columns), generic = length(values$generic), specific = specific,
    has_cuts = is_response(model), weight = weight, period = as.double(sample$period),
    scale_terms = nrow(scale), scale_values = scale,
    first_situation = c(0L, cumsum(tabulate(sample$person))), stream = stream,
    shift_terms = nrow(shift), shift_values = shift
  )), machine$threads)
}

#' The variables that the columns of utility are made from, in the order of each term's `source`
#' @param values List: a sample's values, by part.
#' @noRd
utility_sources <- function(values) {
  c(values$generic, values$by_person, values$by_alternative)
}

#' Variables that belong to situations or people: a row a variable, and a column a group
#' @param values Named list of numeric vectors, by row.
#' @param sample A sample.
#' @param by_person Logical: whether the groups are people.
#' @param use String: what the variables are used as.
#' @noRd
group_values <- function(values, sample, by_person, use) {
  rows <- Map(value_by_group, values, names(values), list(sample), by_person, use)
  do.call(rbind, rows) %||% matrix(0, 0, 0)
}

#' A handle on a model's likelihood; free it with `core_free_likelihood()`
#' @param design Handle from `new_design()`.
#' @param model A model.
#' @param machine List from `choose_machine()`.
#' @param cache Number of bytes in which draws may be kept.
#' @noRd
new_core_likelihood <- function(design, model, machine, cache = 0) {
  core_likelihood(design, model_for_core(model), machine$engine, cache, machine$threads)
}

# In the order of the core's enumeration.
core_kernels <- c(
  "logit", "nested", "heteroskedastic", "probit", "ranked", "best_worst", "threshold"
)

#' A model as the core reads it
#'
#' @param model A model.
#' @noRd
model_for_core <- function(model) {
  kernel <- kernel_of(model)
  connected <- kernel_for_core(model)
  parameters <- model$parameters
  list(
    kernel = c(connected$settings, list(
      kind = match(kernel$kind, core_kernels) - 1L, parameters = nrow(kernel$parameters),
      dimensions = error_dimensions(model)
    )),
    columns = nrow(model$columns),
    nonlinear_terms = sum(parameters$kind == "nonlinear"),
    scale_terms = sum(parameters$kind == "scale"),
    shift_terms = sum(lengths(lapply(utility_of(model)$pieces[shift_pieces(model)], `[[`, "columns"))),
    slot = parameters$slot - 1L, factor = connected$factor,
    transform = distributions[model$columns$distribution, "transform"],
    price = if (is.null(model$price)) -1L else model$price - 1L,
    draws = draws_for_core(model$mixing$draws, model$mixing$shapes),
    proposals = as.double(model$mixing$proposals), skip = kernel_of(model)$skip %||% 0L,
    plain = plain_draws(model), steady = is_steady(model)
  )
}

#' The parameters, and the nonlinear term at them, as the core reads them
#' @param core Numeric vector of all parameters, on the core's scale.
#' @param model A model.
#' @param sample List with the values of the model's parts.
#' @param hessian Logical: whether second derivatives are needed.
#' @noRd
point_for_core <- function(core, model, sample, hessian = FALSE) {
  point <- list(
    parameters = as.double(core), value = NULL, gradient = NULL, hessian = NULL, draw_loglik = NULL,
    weight = NULL
  )
  if (!is.null(utility_of(model)$nonlinear)) {
    at <- core[model$parameters$kind == "nonlinear"]
    term <- evaluate_nonlinear(utility_of(model)$nonlinear, at, sample$frames$nonlinear, hessian)
    point[names(term)] <- term
  }
  point
}
