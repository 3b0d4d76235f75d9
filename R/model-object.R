# A *model* is a request's description, completed by the data. It is plain data, and is saved with
# the fit. Every variant of a model is made here.

#' A model
#' @param parts List of the results of `new_part()`.
#' @param mixing List from `new_mixing()`.
#' @param columns Data frame from `column_table()`: the coefficients, which the parts share.
#' @param table List from `new_parameter_set()`.
#' @param price Whole number: in willingness-to-pay space, the price's column.
#' @param has_far_columns Flag: whether it was estimated in a basis, as some column is far from 0.
#' @param map List from `new_map()`, unless each parameter adds to one slot, as its table says.
#' @noRd
new_model <- function(parts, mixing, columns, table, price = NULL, has_far_columns = NULL,
                      map = NULL) {
  list(
    parts = parts, mixing = mixing, columns = columns, price = price,
    parameters = table$parameters, blocks = table$blocks, simplexes = table$simplexes,
    has_far_columns = has_far_columns, map = map
  )
}

#' A utility that is linear in its columns' coefficients, but for `scale` and `nonlinear`
#' @param pieces Named list of the results of `learn_piece()`.
#' @param constants Flag: whether the alternatives have constants.
#' @param specific List from `specific_terms()`.
#' @param nonlinear List from `read_nonlinear()`.
#' @param endogenous List: the first stage of a control function.
#' @noRd
new_utility <- function(pieces, constants, specific, nonlinear = NULL, endogenous = NULL) {
  list(
    kind = "linear", pieces = pieces, constants = constants, specific = specific,
    nonlinear = nonlinear[c("parameters", "expression", "first", "second")], endogenous = endogenous
  )
}

#' A kernel, which turns a situation's utilities into the probability of its outcome
#' @param kind String: its name, in the core too.
#' @param parameters Data frame from `parameter_table()`: its own.
#' @param core List: what else the core needs to know of it.
#' @param cost Number: about how many times the logit's work it does.
#' @param label_needs String: what it would lack for a new alternative.
#' @param shares List of integer vectors: sets of its parameters that add to 1.
#' @param utility_scale Number: about how large its coefficients are beside a logit's.
#' @param column_start Numeric vector: the start of each column's coefficient, if not 0.
#' @param nests,overlaps The data frame of a nested logit's nodes, and whether nests share members.
#' @param structure,is_independent The covariance of normal errors, and whether they are all alike.
#' @param simulator String: how it is simulated, if it is.
#' @param serial,period_unit How a probit's errors last, and the time that `rho` is over, if not 1.
#' @param exact Integer vector: the columns whose normal tastes are part of a probit's errors.
#' @param is_guided,by_factors Flags: whether its draws are fitted to each person's choices, and
#'   whether they are of a probit's factors and not of GHK.
#' @param draw_type String: the type of draws that suits it best, if it has a say.
#' @param skip Whole number: dimensions of a draw that it passes over.
#' @param link,usual_sigma A response's link, and about how large its scale is.
#' @noRd
new_kernel <- function(kind, parameters = parameter_table(), core = list(), cost = 1,
                       label_needs = NULL, shares = NULL, utility_scale = NULL, column_start = NULL,
                       nests = NULL, overlaps = NULL, structure = NULL, is_independent = NULL,
                       simulator = NULL, serial = NULL, period_unit = NULL, exact = NULL,
                       skip = NULL, link = NULL, usual_sigma = NULL, is_guided = NULL,
                       by_factors = NULL, draw_type = NULL) {
  mget(names(formals(new_kernel)))
}

#' How coefficients vary over people, and how the likelihood is averaged over them
#' @param kind String: a name of `mixing_kinds`.
#' @param shapes Character vector from `draw_shapes_of()`.
#' @param draws List from `new_draws()`, if anything is simulated.
#' @param by_person Flag: whether a person's situations share their tastes.
#' @param people Data frame of the ids that have draws or classes, in their order.
#' @param classes List from `list_classes()`.
#' @param grid List: the `support` that was estimated, and the `size` of the whole grid.
#' @param proposals Matrix from `core_adapt()`: where each person's draws are centred.
#' @param within List of the `shapes` and `draws` that each situation has of its own.
#' @noRd
new_mixing <- function(kind, shapes = character(), draws = NULL, by_person = NULL, people = NULL,
                       classes = NULL, grid = NULL, proposals = NULL, within = NULL) {
  mget(names(formals(new_mixing)))
}

#' The settings of a model's draws
#' @param count,seed Whole numbers; `count` is for each person.
#' @param type String: one of `draw_types`, or "table".
#' @param adaptive,steady,follows Flags: whether they are centred on each person; whether the scores
#'   take control variates; and whether they are centred anew at every point.
#' @param table,log_weights For "table": a matrix with a row for each draw, and their log weights.
#' @param plain Whole number of centred draws that stay with the population, if not the usual share.
#' @param is_unrefined Flag: whether steady draws do without refined proposals.
#' @param for_hessian Whole number of draws for the Hessian, if it takes fewer than `count`.
#' @param for_forecasts Whole number: the least that a forecast takes, if `count` may be less.
#' @param for_centring Whole number: the most from which a proposal is found, if it may be rough.
#' @noRd
new_draws <- function(count, type, seed, adaptive = FALSE, steady = FALSE, follows = FALSE,
                      table = NULL, log_weights = NULL, plain = NULL, is_unrefined = NULL,
                      for_hessian = NULL, for_forecasts = NULL, for_centring = NULL) {
  mget(names(formals(new_draws)))
}

#' A model with another mixing
#' @param model A model.
#' @param ... Fields of the mixing, by name.
#' @noRd
with_mixing <- function(model, ...) {
  revise(model, mixing = revise(model$mixing, ...))
}

#' A model whose draws have other settings; one without draws stays as it is
#'
#' A new `count` holds for forecasts too.
#' @param model A model.
#' @param ... Fields of the draws, by name.
#' @noRd
with_draws <- function(model, ...) {
  draws <- model$mixing$draws
  if (is.null(draws)) {
    return(model)
  }
  # A stored fit may lack the later fields.
  draws <- do.call(new_draws, draws)
  if ("count" %in% names(list(...))) draws <- revise(draws, for_forecasts = NULL)
  with_mixing(model, draws = revise(draws, ...))
}

#' A model in which one block of correlated coefficients is factored in another order
#' @param model A model.
#' @param which Whole number: the block.
#' @param pivot Integer vector: the order.
#' @noRd
with_pivot <- function(model, which, pivot) {
  block <- replace(model$blocks[[which]], "pivot", list(pivot))
  cells <- block_cells(block)
  spreads <- block$members[cells[, "later"] == cells[, "earlier"]]
  move <- function(values, end) replace(values, block$members, values[spreads[cells[, end]]])
  parameters <- model$parameters
  revise(
    model, blocks = replace(model$blocks, which, list(block)),
    parameters = revise(
      parameters, slot = move(parameters$slot, "later"), factor = move(parameters$factor, "earlier")
    )
  )
}

#' A model whose draws are centred on some proposals
#' @param model A model.
#' @param proposals Matrix from `core_adapt()`, or NULL.
#' @noRd
with_proposals <- function(model, proposals) {
  with_mixing(model, proposals = proposals)
}

#' A model with the grid that was estimated, if it has one
#' @param model A model.
#' @param grid List, or NULL.
#' @noRd
with_grid <- function(model, grid) {
  with_mixing(model, grid = grid)
}

#' A model without its table of people, which no worker needs
#' @param model A model.
#' @noRd
without_people <- function(model) {
  with_mixing(model, people = NULL)
}

#' The model whose draws are a support's points
#' @param model A model.
#' @param support List of `points` and their `shares`.
#' @noRd
on_support <- function(model, support) {
  with_mixing(model, draws = new_draws(
    nrow(support$points), "table", default_seed,
    table = support$points, log_weights = log(pmax(support$shares, 1e-300))
  ))
}

#' A model whose first part has another kernel
#' @param model A model.
#' @param ... Fields of the kernel, by name.
#' @param core Named list: some fields of what the core reads.
#' @noRd
with_kernel <- function(model, ..., core = list()) {
  kernel <- kernel_of(model)
  model$parts[[1]]$kernel <- revise(kernel, ..., core = replace(kernel$core, names(core), core))
  model
}

#' A model whose first part has other rows
#' @param model A model.
#' @param ... Fields of the rows, by name.
#' @noRd
with_rows <- function(model, ...) {
  model$parts[[1]]$rows <- revise(rows_of(model), ...)
  model
}

#' A model whose first part has another utility
#' @param model A model.
#' @param ... Fields of the utility, by name.
#' @noRd
with_utility <- function(model, ...) {
  model$parts[[1]]$utility <- revise(utility_of(model), ...)
  model
}

#' A model that holds other parameters fixed
#' @param model A model.
#' @param fixed Numeric vector: a value for each parameter, or NA.
#' @noRd
with_fixed <- function(model, fixed) {
  model$parameters$fixed <- fixed
  model
}

#' A model whose tables of parameters, of all classes and of one, are changed by a function
#' @param model A model.
#' @param change Function from a table of parameters to another with the same rows.
#' @noRd
with_parameters <- function(model, change) {
  base <- model$mixing$classes$base
  if (!is.null(base)) model$mixing$classes$base$parameters <- change(base$parameters)
  revise(model, parameters = change(model$parameters))
}

#' A model that was estimated in a basis
#' @param model A model.
#' @noRd
with_far_columns <- function(model) {
  revise(model, has_far_columns = TRUE)
}

#' The model of one class; a model without classes is its own
#' @param model A model.
#' @noRd
one_class <- function(model) {
  base <- model$mixing$classes$base
  if (is.null(base)) {
    return(model)
  }
  varies <- length(c(random_columns(model$columns), model$map$between)) > 0
  kind <- if (varies) "continuous" else "none"
  mixing <- revise(model$mixing, kind = kind, classes = NULL)
  new_model(model$parts, mixing, model$columns, base, model$price, model$has_far_columns, model$map)
}

#' The model that gives starting values: the same utility, with no mixing and the plainest kernel
#' @param model A model without classes.
#' @param held Numeric vector: the value at which to hold each of its parameters, or NA.
#' @noRd
plain_model <- function(model, held) {
  parameters <- revise(model$parameters, fixed = held)
  new_model(
    list(new_part(rows_of(model), utility_of(model), plain_kernel(model))), new_mixing("none"),
    revise(model$columns, distribution = rep("none", nrow(model$columns))),
    new_parameter_set(parameters[parameters$kind %in% c("mean", "nonlinear", "scale"), ])
  )
}

#' A model with the draws that a forecast on a sample needs, in number and dimensions
#' @param model A model.
#' @param sample A sample.
#' @noRd
size_draws <- function(model, sample) {
  draws <- model$mixing$draws
  model <- with_draws(model, count = max(draws$count, draws$for_forecasts, 0L))
  with_mixing(model, shapes = draw_shapes_of(model$columns, model$parts[[1]], sample))
}

#' A model in which every random taste is drawn, even those that a probit would take exactly, and
#' any errors are simulated by GHK
#' @param model A model.
#' @noRd
with_drawn_tastes <- function(model) {
  with_kernel(model, exact = NULL, simulator = if (kernel_simulates(model)) "ghk")
}

#' A model in which every alternative's variance and loadings are parameters, the last of all
#' @param model A model whose errors have factors, and whose tastes do not vary.
#' @noRd
with_free_factors <- function(model) {
  structure <- kernel_of(model)$structure
  structure$cells[] <- seq_along(structure$cells)
  others <- take_rows(model$parameters, which(model$parameters$kind != "covariance"))
  own <- parameter_table(structure$cells, "covariance", nrow(others) + structure$cells)
  revise(
    with_kernel(model, parameters = own, structure = structure),
    parameters = join_tables(list(others, own))
  )
}
