# Handing a sample and a model to the core.

#' A handle on the rows of every part in the core's form; free it with `core_free_design()`
#' @param sample A sample, or for several parts, a list from `join_samples()`.
#' @param model A model.
#' @param weight Numeric vector, by situation of one part after another.
#' @param stream Integer vector, by person: whose draws they take, from 0.
#' @param machine List from `choose_machine()`.
#' @noRd
new_design <- function(sample, model, weight, stream, machine) {
  own <- sample[["parts"]] %||% list(list(sample = sample, person = sample$person))
  ends <- cumsum(vapply(own, function(part) length(part$person), 1L))
  designs <- Map(function(part, own, columns, end) {
    c(rows_for_core(part, own$sample), list(
      columns = columns, weight = weight[(end - length(own$person) + 1):end],
      first_situation = c(0L, cumsum(tabulate(own$person, max(sample$person)))),
      stream = own$situation - 1L
    ))
  }, model$parts, own, column_counts(model), ends)
  traits <- sample[["traits"]] %||% group_values(
    do.call(c, unname(sample$values[shift_pieces(model)])), sample, TRUE,
    "a variable of `mean_shift`"
  )
  people <- list(stream = stream, traits = nrow(traits), trait_values = traits)
  core_design(designs, people, machine$threads)
}

#' A part's rows as the core reads them
#' @param part List from `new_part()`.
#' @param sample A sample.
#' @noRd
rows_for_core <- function(part, sample) {
  values <- sample$values
  scale <- group_values(values$scale, sample, FALSE, "a variable of `scale`")
  labels <- seq_len(max(nlevels(sample$alternative), length(part$rows$alternatives)))
  specific <- lapply(part$utility$specific, function(term) {
    list(source = term$source - 1L, sign = term$sign, column = from_zero(term$column[labels]))
  })
  has_cuts <- !is.null(part$rows$response)
  has_outcome <- !is.null(sample$outcome)
  rows <- if (has_cuts && has_outcome) {
    cut_rows(sample, part$rows)
  } else {
    list(
      alternative = sample$alternative, outcome = sample$outcome, offset = sample$offset,
      outcome_is_count = sample$has_counts || (has_outcome && part$rows$kind != "choice"),
      data_row = sample$order - 1L, first_row = c(0L, cumsum(tabulate(sample$situation))),
      cuts = NULL
    )
  }
  c(rows, list(
    sources = utility_sources(values), generic = length(values$generic), specific = specific,
    has_cuts = has_cuts, period = as.double(sample$period), scale_terms = nrow(scale),
    scale_values = scale
  ))
}

#' How many columns each of a model's parts has
#' @param model A model.
#' @noRd
column_counts <- function(model) {
  model$map$columns %||% nrow(model$columns)
}

#' The variables that the columns of utility are made from, in the order of each term's `source`
#' @param values List: a sample's values, by piece.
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

#' A model as the core reads it
#' @param model A model.
#' @noRd
model_for_core <- function(model) {
  mixing <- model$mixing
  linked <- if (is.null(model$map)) link_by_tastes(model) else link_by_graph(model)
  c(linked, list(
    between = draws_for_core(mixing$draws, mixing$shapes),
    within = draws_for_core(mixing$within$draws, mixing$within$shapes),
    proposals = as.double(mixing$proposals), adapted = taste_dimensions(model),
    plain = plain_draws(model), steady = is_steady(model), by_cumulants = has_cumulants(model)
  ))
}

#' The core's `parts` and `map` for a model of one part, in which a parameter adds to one slot
#'
#' The spreads of tastes that the kernel takes exactly are further parameters of the kernel.
#' @param model A model.
#' @noRd
link_by_tastes <- function(model) {
  parameters <- model$parameters
  exact <- kernel_of(model)$exact
  traits <- max(0L, parameters$factor[parameters$kind == "shift"])
  spreads <- which(parameters$factor > traits)
  source <- random_columns(model$columns)[parameters$factor[spreads] - traits]
  taken <- spreads[source %in% exact]
  slots <- max(0L, parameters$slot)
  factor <- replace(parameters$factor, spreads, traits + match(source, drawn_columns(model)))
  cells <- cbind(match(parameters$slot[taken], exact), match(source[source %in% exact], exact))
  list(
    parts = list(part_for_core(
      model$parts[[1]], nrow(model$columns), seq_len(slots + length(taken)),
      error_dimensions(model), cells
    )),
    map = list(
      traits = traits, coefficients = slots + length(taken), factor = replace(factor, taken, 0L),
      index = replace(parameters$slot, taken, slots + seq_along(taken)) - 1L,
      transform = distributions[model$columns$distribution, "transform"],
      price = from_zero(model$price %||% NA)
    )
  )
}

#' The core's `parts` and `map` for a model from `join_models()`
#' @param model A model.
#' @noRd
link_by_graph <- function(model) {
  map <- model$map
  list(
    parts = Map(part_for_core, model$parts, map$columns, map$coefficient, map$error_dimensions),
    map = c(
      graph_for_core(map$graph),
      list(traits = length(map$traits), parameters = nrow(model$parameters))
    )
  )
}

#' A part's utility and kernel as the core reads them
#' @param part List from `new_part()`.
#' @param columns,dimensions Whole numbers: its columns, and what its kernel takes of a draw.
#' @param coefficient Integer vector, by slot: which of the model's coefficients it takes.
#' @param spreads Integer matrix: the row and column, among the tastes that the kernel takes
#'   exactly, of each entry of their Cholesky factor.
#' @noRd
part_for_core <- function(part, columns, coefficient, dimensions, spreads = matrix(0L, 0, 2)) {
  list(
    columns = columns, nonlinear_terms = length(part$utility$nonlinear$parameters),
    scale_terms = length(part$utility$pieces$scale$columns), coefficient = coefficient - 1L,
    kernel = c(kernel_for_core(part, spreads), list(
      parameters = nrow(part$kernel$parameters) + nrow(spreads), dimensions = dimensions
    ))
  )
}

#' Whether the core has the Hessian of every part's kernel
#' @param model A model.
#' @noRd
has_core_hessian <- function(model) {
  lacking <- names(which(core_kernels() == 0))
  !any(vapply(model$parts, function(part) core_kernel_name(part$kernel), "") %in% lacking)
}

#' The parameters, and the nonlinear term at them, as the core reads them
#' @param core Numeric vector of all parameters, on the core's scale.
#' @param model A model.
#' @param sample A sample.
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
