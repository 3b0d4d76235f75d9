# What the search of estimate-indexed.R sees of its model.

#' Check that a logit with very many columns can be estimated, and give its objective
#'
#' It holds one square matrix, which the core overwrites: `factor()` sets it to the root of the
#' information, `solve()` reads that, and `invert()` turns it into the inverse and gives it.
#' @inheritParams search_likelihood
#' @noRd
open_indexed_logit <- function(problem, model, estimator) {
  core <- c(list(design = problem$design), problem$machine)
  names <- model$parameters$name
  survey <- core_indexed_survey(core)
  if (estimator$control$max_iterations > 0) check_identification(model, problem$sample, survey)
  # A rare dummy's unit is its size where it differs, so that a step of 1 is never a leap.
  coordinates <- new_coordinates(model, usable_unit(sqrt(survey$squares / survey$differences)))
  free <- coordinates$free
  unit <- coordinates$unit
  held <- setdiff(seq_along(names), free) - 1L
  is_constant <- is_constant_column(model$columns)[free]
  check_memory(
    8 * length(names)^2 * if (estimator$vcov == "robust") 3 else 1,
    paste("The standard errors of", count_of(length(names), "parameter")), fewer_constants
  )
  square <- new_square(names)
  rows <- length(problem$sample$rows)
  situations <- length(problem$sample$person)
  passes_for_root <- length(names)^3 / (600 * rows)

  evaluate <- function(point, hessian = FALSE) {
    sums <- core_indexed_evaluate(core, point_to_core(coordinates, point))
    if (!all_finite(sums)) {
      return(list(point = point, loglik = -Inf))
    }
    list(
      point = point, loglik = sums$loglik, gradient = sums$gradient[free] / unit,
      bend = sums$bend[free] / unit^2
    )
  }
  # Gives NULL, or else the coordinates of a direction in which the matrix is singular.
  factor <- function(point, units = NULL, share = 1) {
    if (is.null(units)) {
      core_indexed_information(core, point_to_core(coordinates, point), share, square)
    } else {
      core_indexed_products(core, point_to_core(coordinates, point), units, square)
    }
    rank <- core_factor(core, square, held)
    if (rank < length(names)) singular_direction(square, rank)[free] * unit
  }
  solve <- function(gradient, here) {
    half <- forwardsolve(square, replace(numeric(length(names)), free, gradient * unit))
    forwardsolve(square, half, transpose = TRUE)[free] * unit
  }
  invert <- function() {
    core_invert(core, square, held)
    square
  }
  sandwich <- function(side, point, units) {
    middle <- new_square(names)
    core_indexed_products(core, point_to_core(coordinates, point), units, middle)
    core_sandwich(core, side, middle, new_square(names))
    middle
  }
  list(
    problem = problem, model = model, coordinates = coordinates, is_constant = is_constant,
    size = usable_unit(sqrt(survey$squares[free] / (rows - situations))), choices = problem$choices,
    lower = -Inf, upper = Inf, report = report_step, evaluate = evaluate, factor = factor,
    solve = solve, invert = invert, sandwich = sandwich,
    solve_roughly = function(gradient, here) {
      diagonal_step(gradient, here, is_constant, problem$choices)
    },
    # They cost a few times what a Hessian and its root do, so neither can waste much.
    steps_for_hessian = min(200, ceiling(20 + rows / situations / 50 + 4 * passes_for_root)),
    # A few hundred rows for each column tell its curvature well enough to steer by.
    guiding_share = if (passes_for_root < 1) min(1, max(1 / 16, 500 * length(names) / rows))
  )
}

fewer_constants <- "Merge some alternatives, or remove their constants with `| 0`."

#' A square matrix of zeros, or a classed error if the system refuses the memory
#' @param names Character vector of its rows' and columns' names.
#' @noRd
new_square <- function(names) {
  size <- length(names)
  withCallingHandlers(matrix(0, size, size, dimnames = list(names, names)), error = function(e) {
    abort(
      "limit", "The standard errors of ", count_of(size, "parameter"), " need ",
      as_size(8 * size^2), " of memory in one piece, which R could not get. ", fewer_constants
    )
  })
}

#' The step that the information's diagonal suggests
#' @param gradient Numeric vector.
#' @param here List: an evaluation, with the diagonal as its `bend`.
#' @param is_constant Logical vector, by coordinate.
#' @param choices The weighted number of choices.
#' @noRd
diagonal_step <- function(gradient, here, is_constant, choices) {
  # Far from the top the bend may vanish, and the slope then keeps a step within 1.
  damped <- function(bend, slope) pmax(bend + abs(slope), 1e-30 * choices)
  step <- gradient / damped(here$bend, here$gradient)
  # The reference takes its own step too, which to the others is a common one.
  of_rest <- damped(
    max(choices - sum(here$bend[is_constant]), 1e-12 * choices), sum(here$gradient[is_constant])
  )
  step + is_constant * sum(gradient[is_constant]) / of_rest
}

#' The combination of a matrix's columns that its Cholesky factor found to be 0
#' @param root Matrix from `core_factor()`.
#' @param rank The number of columns before the one that depends on them.
#' @noRd
singular_direction <- function(root, rank) {
  earlier <- if (rank > 0) forwardsolve(root, root[rank + 1, seq_len(rank)], rank, transpose = TRUE)
  c(earlier, -1, numeric(nrow(root) - rank - 1))
}
