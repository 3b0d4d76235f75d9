# The values of states, and the likelihood of decisions (Train 2009, section 7.7).
#
# With v for the values of the actions and V for their log-sums, v = u + discount F V. A *stage* is
# one period's solution, or the only one. It has, by cell, `value`, `probability` and `scores` (the
# derivatives of the log-probability), and by state, `logsum` and its derivatives, `slopes`.

#' @inheritParams build_model
#' @export
#' @noRd
build_model.outcome_decision <- function(reading, request) {
  dynamics <- reading$rows$dynamics
  cells <- length(dynamics$offset) * (if (is.finite(dynamics$horizon)) dynamics$horizon else 1)
  check_memory(
    32 * cells * (3 + ncol(dynamics$columns)), "These values", "Use fewer states or periods."
  )
  build_model.outcome(reading, request)
}

#' Products with the stacked transitions F, and the system I - discount P of a policy
#' @param dynamics A model's `dynamics`.
#' @noRd
open_transitions <- function(dynamics) {
  size <- length(dynamics$states)
  cells <- length(dynamics$offset)
  entries <- dynamics$transitions[dynamics$offset[dynamics$transitions$cell] > -Inf, ]
  # Near a discount of 1, a row that is off in its seventh digit would matter.
  weight <- dynamics$discount * entries$probability /
    sum_by_index(entries$probability, entries$cell, cells)[entries$cell]
  state <- rep_len(seq_len(size), cells)
  if (size < 200 || nrow(entries) > 0.05 * size * cells) {
    stacked <- replace(matrix(0, cells, size), cbind(entries$cell, entries$to), weight)
    return(list(
      ahead = function(values) stacked %*% values,
      back = function(values) drop(crossprod(stacked, values)),
      solve = function(probability, values, transpose = FALSE) {
        system <- diag(size) - rowsum(probability * stacked, state)
        solve(if (transpose) t(system) else system, values, tol = 0)
      }
    ))
  }
  stacked <- Matrix::sparseMatrix(entries$cell, entries$to, x = weight, dims = c(cells, size))
  ends <- list(c(seq_len(size), state[entries$cell]), c(seq_len(size), entries$to))
  list(
    ahead = function(values) as.matrix(stacked %*% values),
    back = function(values) as.vector(Matrix::crossprod(stacked, values)),
    solve = function(probability, values, transpose = FALSE) {
      system <- Matrix::sparseMatrix(
        ends[[1 + transpose]], ends[[2 - transpose]],
        x = c(rep(1, size), -weight * probability[entries$cell])
      )
      # The diagonal dominates, so no pivot need spoil the sparsity. The factors stay with `system`.
      Matrix::lu(system, tol = 1e-8)
      as.matrix(Matrix::solve(system, values))
    }
  )
}

#' A stage without derivatives
#' @param value Numeric vector, by cell.
#' @param size Whole number of states.
#' @noRd
choose_actions <- function(value, size) {
  logsum <- row_log_sums(matrix(value, size))
  list(value = c(value), logsum = logsum, probability = exp(c(value) - logsum))
}

#' The stages of a dynamic model, or `NULL` if they cannot be found
#' @param dynamics A model's `dynamics`.
#' @param coefficients Numeric vector.
#' @param moves List from `open_transitions()`.
#' @param start Numeric vector: a guess at the log-sums.
#' @noRd
solve_dynamics <- function(dynamics, coefficients, moves, start = 0) {
  size <- length(dynamics$states)
  state <- rep_len(seq_len(size), length(dynamics$offset))
  utility <- drop(dynamics$columns %*% coefficients) + dynamics$offset
  if (anyNA(utility) || any(utility > 1e100)) {
    return(NULL)
  }
  with_scores <- function(stage, later) {
    by_cell <- dynamics$columns + moves$ahead(later)
    stage$slopes <- rowsum(stage$probability * by_cell, state)
    c(stage, list(scores = by_cell - stage$slopes[state, , drop = FALSE]))
  }
  if (is.finite(dynamics$horizon)) {
    earlier <- function(period, later) {
      with_scores(
        choose_actions(utility + moves$ahead(later$logsum), size), later$slopes
      )
    }
    end <- list(logsum = numeric(size), slopes = matrix(0, size, length(coefficients)))
    return(utils::head(Reduce(earlier, seq_len(dynamics$horizon), end, TRUE, TRUE), -1))
  }
  # Values are kept relative to the first state's, since their level grows as 1 / (1 - discount).
  relative <- rep_len(start - start[1], size)
  for (step in seq_len(200)) {
    show_progress()
    stage <- choose_actions(utility + moves$ahead(relative), size)
    gain <- stage$logsum - relative
    if (!all(is.finite(gain))) break
    if (diff(range(gain)) < 1e-14 * (10 + max(abs(stage$logsum)))) {
      slopes <- moves$solve(stage$probability, rowsum(stage$probability * dynamics$columns, state))
      stage <- with_scores(stage, sweep(slopes, 2, slopes[1, ]))
      return(list(c(stage, level = gain[[1]] * dynamics$discount / (1 - dynamics$discount))))
    }
    change <- c(moves$solve(stage$probability, gain - gain[1]))
    relative <- relative + (change - change[1])
  }
  NULL
}

#' Dynamics with their columns centred. What all cells share changes no choice, but costs digits.
#' @param dynamics List: a model's `dynamics`.
#' @noRd
without_levels <- function(dynamics) {
  is_open <- dynamics$offset > -Inf
  level <- colMeans(dynamics$columns[is_open, , drop = FALSE])
  dynamics$columns <- sweep(dynamics$columns, 2, level) * is_open
  dynamics
}

#' As `origin_basis()`: each free column less what the earlier ones explain, if that is nearly all
#' @param sample A sample.
#' @param model A model.
#' @noRd
dynamic_basis <- function(sample, model) {
  free <- is_free(model$parameters)
  columns <- without_levels(rows_of(model)$dynamics)$columns
  own <- columns[, free, drop = FALSE]
  if (sum(free) < 2 || length(collinear_columns(own)) > 0) {
    return(NULL)
  }
  root <- qr.R(qr(own, tol = 0))
  if (all(abs(diag(root)) > 0.02 * sqrt(colSums(own^2)))) {
    return(NULL)
  }
  map <- diag(length(free))
  map[free, free] <- backsolve(root / diag(root), diag(sum(free)))
  dynamics <- replace(rows_of(model)$dynamics, "columns", list(columns %*% map))
  linear_basis(sample, with_rows(model, dynamics = dynamics), map, free)
}

#' The likelihood of decisions, as `open_likelihood()` gives that of choices
#' @param problem A problem.
#' @param model A model.
#' @noRd
open_dynamic_likelihood <- function(problem, model) {
  dynamics <- without_levels(rows_of(model)$dynamics)
  moves <- open_transitions(dynamics)
  cell <- problem$sample$cell
  cells <- length(dynamics$offset)
  taken <- matrix(
    sum_by_index(
      problem$unit_weight, cell, cells * if (is.finite(dynamics$horizon)) dynamics$horizon else 1
    ), cells
  )
  logsum <- 0
  evaluate <- function(core, hessian = FALSE, scores = FALSE) {
    stages <- solve_dynamics(dynamics, core, moves, logsum)
    if (is.null(stages)) {
      return(NULL)
    }
    logsum <<- stages[[1]]$logsum
    logs <- unlist(lapply(stages, function(stage) stage$value - stage$logsum), FALSE, FALSE)
    by_cell <- unname(do.call(rbind, lapply(stages, `[[`, "scores")))
    none <- matrix(0, 0, 0)
    list(
      loglik = sum((taken * logs)[taken > 0]), gradient = colSums(c(taken) * by_cell),
      outer = crossprod(sqrt(c(taken)) * by_cell), unit_loglik = if (scores) logs[cell],
      scores = if (scores) by_cell[cell, , drop = FALSE] else none,
      hessian = if (hessian) crossprod(
        by_cell, curvature_weights(stages, taken, moves, dynamics) * by_cell
      ) else none
    )
  }
  list(evaluate = evaluate, close = function() NULL)
}

#' The weight of each cell's squared score in the Hessian
#'
#' A log-sum's second derivative is the variance of the scores plus the discounted mean of later
#' ones. So what each counts for is found by running the transitions forwards.
#' @param stages List from `solve_dynamics()`.
#' @param taken Numeric matrix of cells by stages: the weights of the decisions.
#' @param moves List from `open_transitions()`.
#' @param dynamics A model's `dynamics`.
#' @noRd
curvature_weights <- function(stages, taken, moves, dynamics) {
  visits <- function(stage) rowSums(matrix(taken[, stage], length(dynamics$states)))
  if (dynamics$horizon == Inf) {
    probability <- stages[[1]]$probability
    return(probability * c(moves$solve(probability, moves$back(taken[, 1]) - visits(1), TRUE)))
  }
  weights <- 0 * taken
  arriving <- 0
  for (stage in seq_along(stages)) {
    weights[, stage] <- stages[[stage]]$probability * (arriving - visits(stage))
    arriving <- moves$back(taken[, stage] + weights[, stage])
  }
  c(weights)
}
