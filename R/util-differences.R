# Finite differences, for the few derivatives that have no formula here.

#' A function's derivatives by central differences: a column for each argument
#' @param f Function of a numeric vector.
#' @param at Numeric vector.
#' @param size Number: the relative size of a step.
#' @noRd
central_difference <- function(f, at, size = 1e-5) {
  do.call(cbind, lapply(seq_along(at), function(index) {
    step <- replace(0 * at, index, size * max(abs(at[index]), 1))
    as.vector(f(at + step) - f(at - step)) / (2 * step[index])
  }))
}

#' A function's derivatives by differences on one side: whichever keeps within bounds
#' @param f Function of a numeric vector.
#' @param at,value Numeric vectors: a point, and the function's value there.
#' @param bounds List with `lower` and `upper`.
#' @param size Number: the relative size of a step.
#' @noRd
forward_difference <- function(f, at, value, bounds, size = 1e-7) {
  steps <- size * pmax(abs(at), 1)
  steps <- ifelse(at + steps > bounds$upper, -steps, steps)
  slopes <- lapply_counting(seq_along(at), unit = "derivative", function(index) {
    (f(replace(at, index, at[index] + steps[index])) - value) / steps[index]
  })
  matrix(vapply(slopes, identity, as.double(value)), length(value), length(at))
}
