# The one table of parameters. A row has:
#   name     as in coef()
#   kind     "mean", "nonlinear", "scale", "shift", "spread", "correlation", or a kernel's own
#   slot, factor   for the core, which adds the parameter times the factor to the slot
#   fixed    the value at which it is held, or NA
#   start, lower, upper   its usual start, and its bounds
#   derived  whether the others determine it, as they do the last of some shares, or a grid's
#   moments hidden   whether it is kept from the user, as the zero mean of an error component is

#' Add the table of parameters to a model
#' @param model List with columns.
#' @param request A request.
#' @noRd
list_parameters <- function(model, request) {
  own <- list(
    mean = model$columns$name,
    nonlinear = utility_of(model)$nonlinear$parameters,
    scale = sprintf("scale.%s", utility_of(model)$pieces$scale$columns)
  )
  slots <- parameter_table(unlist(own), rep(names(own), lengths(own)), seq_along(unlist(own)), 0)
  slots$hidden[which(model$columns$hidden)] <- TRUE
  slots$start[seq_along(kernel_of(model)$column_start)] <- as.double(kernel_of(model)$column_start)
  own_parameters <- kernel_of(model)$parameters
  own_parameters$slot <- nrow(slots) + seq_len(nrow(own_parameters))
  shifts <- list_shifts(model, names(request$mixing$mean_shift))
  model$parameters <- rbind(slots, own_parameters, shifts)
  model <- add_spreads(model, correlated_columns(request$mixing$correlated, model), max(0, shifts$factor))

  parameters <- model$parameters
  shown <- parameters$name[!parameters$hidden]
  if (length(shown) == 0) {
    abort("argument", "The model has no parameter. Add a term to the formula.")
  }
  check_parameter_count(length(shown), "Use fewer terms, or correlate fewer coefficients.")
  if (anyDuplicated(shown)) {
    abort(
      "identification", "The model has two parameters named ", in_code(shown[anyDuplicated(shown)]),
      ". Use each variable once, or rename one of them."
    )
  }
  held <- ifelse(parameters$hidden, 0, parameters$fixed)
  model$parameters$derived[grid_moments(model)] <- TRUE
  # With classes, the other names are those of one class.
  is_own <- is.null(request$mixing$classes) | names(request$estimator$fixed) %in% shown
  given <- place_values(request$estimator$fixed[is_own], model, "fixed")
  model$parameters$fixed <- ifelse(is.na(given), held, given)
  add_simplexes(model, lapply(kernel_of(model)$shares, `+`, nrow(slots)))
}

#' Which parameters are estimated freely
#' @param parameters Data frame: the table of parameters.
#' @noRd
is_free <- function(parameters) {
  is.na(parameters$fixed) & !parameters$derived
}

#' Rows for the table of parameters
#' @param name Character vector.
#' @param kind Character vector, recycled.
#' @param slot,factor Integer vectors, recycled.
#' @noRd
parameter_table <- function(name, kind, slot, factor) {
  fields <- list(
    name = as.character(name), kind = kind, slot = as.integer(slot), factor = as.integer(factor),
    fixed = NA_real_, start = 0, lower = -Inf, upper = Inf, derived = FALSE, hidden = FALSE
  )
  as_frame(lapply(fields, rep_len, length(name)), length(name))
}

#' The parameters of `mean_shift`
#' @param model List with columns and parts.
#' @param targets Character vector: the term that each part shifts.
#' @noRd
list_shifts <- function(model, targets) {
  shifts <- NULL
  for (index in seq_along(targets)) {
    variables <- utility_of(model)$pieces[[shift_pieces(model)[index]]]$columns
    columns <- find_columns(targets[index], model, "`mean_shift`")
    slot <- rep(columns, each = length(variables))
    shifts <- rbind(shifts, parameter_table(
      paste0(model$columns$name[slot], ":", variables), "shift", slot,
      max(0, shifts$factor) + seq_along(variables)
    ))
  }
  shifts
}

#' Add the parameters that multiply the draws
#' @param model List with parameters.
#' @param correlated Integer vector of columns.
#' @param shift_count Number of shifting variables, whose factors come before the draws'.
#' @noRd
add_spreads <- function(model, correlated, shift_count) {
  random <- random_columns(model)
  names <- model$columns$name
  is_normal <- distributions[model$columns$distribution[random], "shape"] %in% c("normal", "unit")
  spreads <- parameter_table(
    paste0(ifelse(is_normal, "sd.", "spread."), names[random]), "spread", random,
    shift_count + seq_along(random)
  )
  index <- diag(nrow(model$parameters) + match(correlated, random), length(correlated))
  below <- lower.tri(index)
  later <- correlated[row(index)[below]]
  earlier <- correlated[col(index)[below]]
  index[below] <- nrow(model$parameters) + length(random) + seq_along(later)
  correlations <- parameter_table(
    sprintf("cor.%s:%s", names[earlier], names[later]), "correlation", later,
    shift_count + match(earlier, random)
  )
  model$parameters <- rbind(model$parameters, spreads, correlations)
  model$blocks <- if (length(correlated) > 0) list(correlation_block(index)) else list()
  model
}

#' Check `start` or `fixed`, and spread it over the parameters, with NA where it is silent
#' @param values Named numeric vector, or NULL.
#' @param model List with parameters.
#' @param name String: the argument.
#' @noRd
place_values <- function(values, model, name) {
  parameters <- model$parameters
  shown <- ifelse(parameters$hidden, NA, parameters$name)
  check_known(names(values), shown[!is.na(shown)], in_code(name), "a parameter of the model")
  placed <- rep(NA_real_, nrow(parameters))
  placed[match(names(values), shown)] <- values
  rules <- list(
    spread = list(placed < 0, "A spread is never negative."),
    correlation = list(abs(placed) >= 1, "A correlation is between -1 and 1."),
    rho = list(
      placed >= 1 | placed <= -1 | (placed < 0 & parameters$lower >= 0),
      "It is below 1 in size, and negative only for \"ar1\" with whole periods."
    ),
    lambda = list(placed == 0, "A lambda cannot be 0."),
    allocation = list(placed < 0 | placed > 1, "An allocation is from 0 to 1."),
    error_scale = list(placed <= 0, "A scale is positive.")
  )
  for (kind in names(rules)) {
    for (wrong in which(parameters$kind == kind & rules[[kind]][[1]])) {
      abort(
        "argument", in_code(name), " gives ", in_code(shown[wrong]), " the value ", placed[wrong],
        ". ", rules[[kind]][[2]]
      )
    }
  }
  placed
}

#' Check the form of `start` or `fixed`
#' @param values Any object.
#' @param name String: the argument.
#' @noRd
read_values <- function(values, name) {
  if (is.list(values) && all(lengths(values) == 1)) values <- unlist(values)
  if (length(values) == 0) {
    return(NULL)
  }
  if (!is.numeric(values) || !all(is.finite(values))) {
    abort_value(name, "a named vector of finite numbers, such as c(cost = -1)", values)
  }
  check_named(values, name, "c(cost = -1)")
  values
}

#' Parameters on the core's scale, from those of coef(); NA where a block is invalid
#' @param values Numeric vector of all parameters.
#' @param blocks List of blocks.
#' @noRd
to_core <- function(values, blocks) {
  for (block in blocks) values[block$members] <- block_to_core(block, values[block$members])
  values
}

#' Parameters on the scale of coef(), from the core's
#' @param values Numeric vector of all parameters.
#' @param blocks List of blocks.
#' @noRd
to_reported <- function(values, blocks) {
  for (block in blocks) values[block$members] <- block_to_reported(block, values[block$members])
  values
}

#' The derivatives of `to_reported()`
#' @param core Numeric vector of all parameters.
#' @param blocks List of blocks.
#' @noRd
reporting_jacobian <- function(core, blocks) {
  jacobian <- diag(length(core))
  for (block in blocks) {
    jacobian[block$members, block$members] <- block_jacobian(block, core[block$members])
  }
  jacobian
}

#' All of a model's parameters on the core's scale; NULL if the coefficients make no valid model
#' @param model A model.
#' @param coefficients Numeric vector, as from coef().
#' @noRd
core_parameters <- function(model, coefficients) {
  parameters <- model$parameters
  kind <- parameters$kind
  core <- to_core(replace(parameters$fixed, !parameters$hidden, coefficients), model$blocks)
  terms <- kernel_of(model)$structure$terms
  is_valid <- !anyNA(core) && all(core[kind == "error_scale"] > 0) &&
    all(abs(core[kind == "rho"]) < 1) &&
    !any(vapply(threshold_sets(model), function(members) is.unsorted(core[members]), TRUE)) &&
    (is.null(terms) || !is.null(try_cholesky(structure_matrix(terms, core[kind == "covariance"]))))
  if (is_valid) to_table_core(core, model)
}
