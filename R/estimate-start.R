# Starting values. Every model starts from the plain logit with the same columns, or for a response,
# from the plain model of that response.

#' A start for each parameter, on the scale of coef()
#' @param problem A problem.
#' @param model A model.
#' @param given Numeric vector of all parameters, NA where the user gave none.
#' @param units List from `parameter_units()`.
#' @noRd
starting_values <- function(problem, model, given, units) {
  kind <- model$parameters$kind
  start <- model$parameters$start
  is_plain <- all(kind == "mean") && is.null(model$price)
  if (!is_plain && anyNA(given) && is.null(kernel_of(model)$usual_sigma)) {
    logit <- plain_logit(problem, model, given, units$column)
    size <- kernel_of(model)$utility_scale %||% 1
    tastes <- size * logit$coefficients
    reach <- size / units$column
    if (!is.null(model$price)) {
      price <- tastes[model$price]
      if (abs(price) < 0.01 * reach[model$price]) price <- -0.01 * reach[model$price]
      tastes <- replace(-tastes / price, model$price, price)
      reach[-model$price] <- reach[-model$price] / abs(price)
    }
    warn_of_wrong_signs(model, sign(tastes) * abs(logit$z))
    law <- distributions[model$columns$distribution, ]
    signed <- pmax(law$sign * tastes, 0.05 * reach)
    start[kind == "mean"] <- ifelse(law$is_log, log(signed), ifelse(law$sign == 0, tastes, signed))
    start[kind == "spread"] <- ifelse(law$is_log, 0.5, 0.7 * reach)[random_columns(model$columns)]
  }
  start <- fill_start(start, given, model)
  check_blocks(model, start)
  start
}

#' Given values, and the usual ones where none is given; thresholds move so as to stay in order
#'
#' @param start,given Numeric vectors, by parameter; `given` has NA where it is silent.
#' @param model A model.
#' @noRd
fill_start <- function(start, given, model) {
  for (members in threshold_sets(model)) {
    known <- members[!is.na(given[members])]
    if (length(known) == 0) next
    if (is.unsorted(given[known], strictly = TRUE)) {
      abort(
        "argument", "In `start` and `fixed`, the thresholds ",
        enumerate(in_code(model$parameters$name[known])), " must rise in that order."
      )
    }
    widen <- function(values) c(values[1] - 1e3, values, values[length(values)] + 1e3)
    start[members] <- stats::approx(widen(start[known]), widen(given[known]), start[members])$y
  }
  ifelse(is.na(given), start, given)
}

#' The plain logit's coefficients, their ratios to their errors, their `information`, and
#' those `running` off
#' @param problem A problem.
#' @param model A model.
#' @param given Numeric vector of all parameters, NA where the user gave none.
#' @param unit Numeric vector, by column.
#' @param control List of settings for the search.
#' @noRd
plain_logit <- function(problem, model, given, unit,
                        control = list(tolerance = 1e-3, max_iterations = 30)) {
  parameters <- model$parameters
  kind <- parameters$kind
  is_mean <- kind == "mean"
  same_meaning <- is.null(model$price) & distributions[model$columns$distribution, "sign"] == 0
  same_meaning <- same_meaning | parameters$hidden[is_mean]
  held <- ifelse(is_mean, parameters$fixed, ifelse(is.na(given), 0, given))
  held[which(!same_meaning)] <- NA

  plain <- plain_model(model, held)
  coordinates <- new_coordinates(plain, c(unit, rep(1, nrow(plain$parameters) - length(unit))))
  search <- with_objective(problem, plain, coordinates, function(objective) {
    start <- fill_start(plain$parameters$start, plain$parameters$fixed, plain)
    maximise(objective, to_point(coordinates, start), read_control(control))
  })
  z <- numeric(length(unit))
  information <- NULL
  if (search$ending == "converged" && length(coordinates$free) > 0) {
    z[coordinates$free] <- search$top$point / sqrt(diag(chol2inv(chol(-search$top$hessian))))
    information <- diag(0, length(unit))
    information[coordinates$free, coordinates$free] <- -search$top$hessian
  }
  list(
    coefficients = point_to_reported(coordinates, search$top$point)[seq_along(unit)], z = z,
    running = coordinates$names[search$flat], information = information
  )
}

#' Warn of a distribution that forces the sign that the plain logit rejects
#' @param model A model.
#' @param z Numeric vector, by column: the logit's tastes over their standard errors.
#' @noRd
warn_of_wrong_signs <- function(model, z) {
  law <- model$columns$distribution
  for (column in which(distributions[law, "sign"] * z < -3)) {
    other <- if (z[column] < 0) paste0("-", law[column]) else substring(law[column], 2)
    warn(
      "model", "The plain logit finds ", in_code(model$columns$name[column]), " clearly ",
      if (z[column] < 0) "negative" else "positive", ", which ", in_quotes(law[column]),
      " rules out. Did you mean ", in_quotes(other), "?"
    )
  }
}

#' Refuse starting or fixed values that make no covariance matrix
#' @param model A model.
#' @param start Numeric vector of all parameters.
#' @noRd
check_blocks <- function(model, start) {
  check_kernel_values(model, start)
  for (block in model$blocks) {
    own <- model$parameters[block$members, ]
    if (anyNA(block_to_core(block, start[block$members]))) {
      abort(
        "argument", "No covariance matrix has the correlations in `start` and `fixed`, with 0 for ",
        "the others. Give all of ", enumerate(in_code(own$name[own$kind == "correlation"])), "."
      )
    }
    for (name in own$name[own$kind == "spread" & own$fixed %in% 0]) {
      abort(
        "unsupported", in_code(name), " is fixed at 0, so it has no correlations. ",
        "Leave its coefficient out of `correlated`."
      )
    }
  }
}

#' Points to start from: the first as it is, and others scattered around it
#' @param first Numeric vector.
#' @param count Number of starts.
#' @param coordinates List from `new_coordinates()`.
#' @param seed Whole number or NULL.
#' @noRd
scatter_starts <- function(first, count, coordinates, seed) {
  if (count == 1 || length(first) == 0) {
    return(list(first))
  }
  noise <- make_draws(length(first), 1, count - 1, "pseudo", "normal", seed)
  others <- lapply(split(noise, rep(seq_len(count - 1), each = length(first))), function(shift) {
    point <- first + shift * 0.5 * pmax(abs(first), 1)
    # Correlations that move as they are reported would often be impossible.
    point[coordinates$reparameterised] <- first[coordinates$reparameterised]
    special <- cbind(
      lambda = first * 1.3 * stats::pnorm(shift)^1.2 + 0.05, error_scale = first * exp(0.6 * shift),
      allocation = stats::pnorm(shift)
    )
    own <- which(coordinates$kind %in% colnames(special))
    point[own] <- special[cbind(own, match(coordinates$kind[own], colnames(special)))]
    mirror_point(coordinates, point)
  })
  c(list(first), unname(others))
}
