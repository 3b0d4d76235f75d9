# Which reported parameters are on a bound. The optimiser bounds its own coordinates, and for
# correlations, shares and covariances those are not what coef() shows.

#' Which of a point's coordinates are on their bounds, but for rounding
#' @param point Numeric vector.
#' @param bounds List with `lower` and `upper`.
#' @noRd
is_on_bound <- function(point, bounds) {
  point < bounds$lower + 1e-8 | point > bounds$upper - 1e-8
}

#' The rows of the parameters that are on a bound: each by its `own` value, or only `together`
#' @param point Numeric vector.
#' @param coordinates List from `new_coordinates()`.
#' @param model A model.
#' @noRd
find_bounds <- function(point, coordinates, model) {
  values <- point_to_reported(coordinates, point)
  rows <- seq_along(values)
  reached <- rows %in% coordinates$free[is_on_bound(point, coordinates)]
  if (anyNA(values)) {
    return(list(own = which(reached), together = integer()))
  }
  unit <- replace(rep(1, length(rows)), coordinates$free, coordinates$unit)
  sets <- c(
    lapply(model$blocks, bounds_of_block, values, reached, unit),
    lapply(model$simplexes, bounds_of_shares, values, reached),
    list(kernel_bounds(model, values, reached))
  )
  varying <- which(is.na(coordinates$fixed))
  joined <- function(name) intersect(varying, unlist(lapply(sets, `[[`, name)))
  own <- sort(c(setdiff(which(reached), joined("members")), joined("own")))
  list(own = own, together = setdiff(joined("together"), own))
}

# Beyond this size, a correlation's distance from 1 is that of the search's own tolerance.
largest_correlation <- 0.999

#' As `find_bounds()`, among the `members` of a block of correlated tastes
#' @param block List from `correlation_block()`.
#' @param values Numeric vector: all parameters, on the scale of coef().
#' @param reached Logical vector: whether each one's coordinate is on its bound.
#' @param unit Numeric vector: the size of each one's effect on utility.
#' @noRd
bounds_of_block <- function(block, values, reached, unit) {
  cells <- block_cells(block)
  is_pair <- cells[, "later"] != cells[, "earlier"]
  spreads <- block$members[!is_pair]
  spread <- values[spreads] * unit[spreads]
  later <- cells[is_pair, "later"]
  earlier <- cells[is_pair, "earlier"]
  pairs <- block$members[is_pair]
  # The correlations of a taste that does not vary mean nothing.
  is_still <- reached[spreads] & spread < 10 * least_diagonal
  is_perfect <- abs(values[pairs]) > largest_correlation | reached[spreads][later] &
    spread[later] * sqrt(pmax(1 - values[pairs]^2, 0)) < 3 * least_diagonal
  is_own <- is_perfect | is_still[later] | is_still[earlier]
  is_implied <- reached[spreads] & !seq_along(spreads) %in% later[is_perfect]
  list(
    members = block$members, own = c(spreads[is_still], pairs[is_own]),
    together = pairs[is_implied[later]]
  )
}

#' As `bounds_of_block()`, for shares with a known sum
#' @param simplex List of the `members` and their `total`.
#' @inheritParams bounds_of_block
#' @noRd
bounds_of_shares <- function(simplex, values, reached) {
  members <- simplex$members
  is_extreme <- abs(values[members] / simplex$total - 0.5) > 0.499
  list(members = members, own = members[any(reached[members]) & is_extreme])
}
