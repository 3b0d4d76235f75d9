# The coordinates of a search on market shares, whatever its variables' units and origins.

#' The typical size of each column of utility
#' @param model A model of market shares.
#' @noRd
column_sizes <- function(model) {
  usable_unit(unname(sqrt(colMeans(rows_of(model)$markets$attributes^2))))
}

#' By how much a change of 1 in each parameter moves utility
#' @param model A model of market shares.
#' @noRd
market_units <- function(model) {
  parameters <- model$parameters
  of_column <- ifelse(distributions[model$columns$distribution, "is_log"], 1, column_sizes(model))
  of_shift <- sqrt(colMeans(rows_of(model)$markets$agents$shifts^2))
  usable_unit(
    of_column[parameters$slot] * ifelse(
      parameters$kind == "shift", c(1, of_shift)[parameters$factor + 1], 1
    )
  )
}

#' The coordinates of some parameters, with the others held at their values
#' @param model A model of market shares.
#' @param values Numeric vector of all parameters.
#' @param searched Integer vector.
#' @noRd
market_coordinates <- function(model, values, searched) {
  unit <- market_units(model)
  origins <- reparameterise_origins(model, searched, unit)
  coordinates <- new_coordinates(
    with_fixed(model, replace(values, searched, NA)), replace(unit, origins$members, 1)
  )
  if (!is.null(origins)) {
    coordinates$reparameterisations <- c(coordinates$reparameterisations, list(origins))
  }
  if (!is.null(rows_of(model)$markets$agents$given)) {
    coordinates$lower[] <- -Inf
    coordinates$mirrored[] <- FALSE
  }
  c(
    coordinates,
    list(
      first = to_point(coordinates, values),
      has_kinks = any(grepl("censored", model$columns$distribution))
    )
  )
}

#' A reparameterisation of the means and shifts, if their columns nearly follow from others, as
#' years do from a constant; otherwise `NULL`
#' @param unit Numeric vector from `market_units()`.
#' @inheritParams market_coordinates
#' @noRd
reparameterise_origins <- function(model, searched, unit) {
  parameters <- model$parameters
  markets <- rows_of(model)$markets
  members <- sort(searched[parameters$kind[searched] != "spread"])
  if (length(members) == 0) {
    return(NULL)
  }
  means <- setdiff(seq_len(nrow(model$columns)), taste_parameters(model))
  has_level <- is_free(parameters)[means] | !is.null(markets$agents$chosen) |
    model$columns$hidden[means] & length(markets$effects) > 0
  solved <- setdiff(means[has_level], searched)
  # What each parameter does to utility, in pairs of a product and a consumer.
  factors <- cbind(1, markets$agents$shifts)
  pairs <- seq_len(max(nrow(factors), length(markets$share), 2000))
  product <- rep_len(seq_along(markets$share), length(pairs))
  agent <- ceiling(rank((pairs * (sqrt(5) - 1) / 2) %% 1) * nrow(factors) / length(pairs))
  moves <- function(own) {
    markets$attributes[product, parameters$slot[own], drop = FALSE] *
      factors[agent, parameters$factor[own] + 1, drop = FALSE]
  }
  own <- moves(members)
  size <- usable_unit(sqrt(colSums(own^2)))
  rest <- qr.resid(qr(moves(solved), tol = 1e-12), sweep(own, 2, size, `/`))
  root <- qr.R(qr(rest, tol = 0))
  least <- min(abs(diag(root)), Inf)
  if (nrow(root) < length(members) || least > 0.02 || least < 1e-12) {
    return(NULL)
  }
  root <- sweep(root * sign(diag(root)), 2, unit[members], `*`)
  inverse <- backsolve(root, diag(length(members)))
  list(
    members = members, from_reported = function(values) drop(root %*% values),
    to_core = function(values) drop(inverse %*% values), jacobian = function(values) inverse
  )
}

#' The derivatives of the searched parameters by their coordinates, which are the same everywhere
#' @param coordinates List from `market_coordinates()`.
#' @noRd
market_jacobian <- function(coordinates) {
  point_jacobian(coordinates, coordinates$first)[coordinates$free, , drop = FALSE]
}
