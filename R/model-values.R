# Values of the parameters: which are valid, and their reported and core scales.

#' Check `start` or `fixed`, and spread it over the parameters, with NA where it is silent
#' @param values Named numeric vector, or NULL.
#' @param parameters Data frame from `parameter_table()`.
#' @param name String: the argument.
#' @noRd
place_values <- function(values, parameters, name) {
  if (length(values) == 0) {
    return(rep(NA_real_, nrow(parameters)))
  }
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
  refuse <- function(wrong, rule) {
    abort(
      "argument", in_code(name), " gives ", in_code(shown[wrong]), " the value ", placed[wrong],
      ". ", rule
    )
  }
  for (kind in names(rules)) {
    for (wrong in which(parameters$kind == kind & rules[[kind]][[1]])) {
      refuse(wrong, rules[[kind]][[2]])
    }
  }
  for (wrong in which(is_out_of_bounds(placed, parameters))) {
    bounds <- c(parameters$lower[wrong], parameters$upper[wrong])
    refuse(wrong, paste0("It is from ", bounds[1], " to ", bounds[2], "."))
  }
  placed
}

#' Which values are outside their parameters' bounds. Those of a scale, `rho` or a nest only keep a
#' search from the edge of the valid models, and so do not count.
#' @param values Numeric vector, by parameter.
#' @param parameters Data frame from `parameter_table()`.
#' @noRd
is_out_of_bounds <- function(values, parameters) {
  (values < parameters$lower | values > parameters$upper) &
    !parameters$kind %in% c("error_scale", "rho", "lambda", "allocation")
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
  is_valid <- !anyNA(core) && all(core[kind == "error_scale"] > 0) &&
    all(abs(core[kind == "rho"]) < 1) && !any(is_out_of_bounds(core, parameters)) &&
    !any(vapply(threshold_sets(model), function(members) is.unsorted(core[members]), TRUE)) &&
    has_valid_errors(kernel_of(model)$structure, core[kind == "covariance"])
  if (is_valid) to_table_core(core, model)
}
