# Sequential estimation of a nested logit (Train 2009, section 4.2.4), from the lowest nests up.
#
# A stage maximises the likelihood of the choices within its nests. That determines the coefficients
# only over the lambdas: the condition "b = lambda * what the stage found", which is linear. So each
# stage leaves open a plane, the one in which its scores are zero, and the next moves within it.
# A coefficient that several nests share thus keeps one value.

#' @inheritParams estimate_model
#' @export
#' @noRd
estimate_model.estimator_sequential <- function(problem, model, request) {
  if (kernel_of(model)$overlaps) {
    abort(
      "unsupported",
      "method = \"sequential\" does not work with overlapping nests. Use method = \"ml\"."
    )
  }
  estimator <- request$estimator
  setup <- prepare_search(problem, model, estimator)
  coordinates <- setup$coordinates
  height <- node_heights(kernel_of(model)$nests)[core_order(kernel_of(model)$nests)]
  at_stage <- function(level, action) {
    nodes <- replace(kernel_of(model)$core$nodes, "counts", list(as.integer(height %in% level)))
    staged <- with_kernel(model, core = list(nodes = nodes))
    with_objective(problem, staged, coordinates, function(objective) {
      action(with_single_choices(objective, problem, staged, coordinates))
    })
  }
  point <- setup$first
  open <- diag(length(point))
  stages <- list()
  for (level in seq_len(max(height))) {
    stages[[level]] <- at_stage(level, function(objective) {
      run_stage(objective, point, open, level == max(height), estimator$control)
    })
    point <- stages[[level]]$point
    open <- stages[[level]]$open
  }

  endings <- vapply(stages, `[[`, "", "ending")
  search <- list(
    top = at_stage(height, function(objective) objective$evaluate(point)),
    ending = c(endings[endings != "converged"], "converged")[1],
    iterations = sum(vapply(stages, `[[`, 1, "iterations")),
    statistic = max(vapply(stages, `[[`, 1, "statistic")),
    flat = Reduce(`|`, lapply(stages, `[[`, "flat"))
  )
  inner <- if (search$ending == "converged" && length(point) > 0) {
    evaluations <- lapply(seq_along(stages), at_stage, function(objective) {
      result <- objective$evaluate(point, hessian = TRUE)
      if (estimator$vcov == "bhhh") result$outer <- outer_of_units(result, objective)
      if (estimator$vcov == "robust") result$units <- independent_units(objective, point, problem)
      result
    })
    staged_covariance(evaluations, lapply(stages, `[[`, "found"), estimator$vcov)
  }
  found <- list(search = search, inner = inner, coordinates = coordinates)
  collect_estimates(found, model, estimator)
}

#' Maximise one stage; gives the point, and bases of the directions `found` and still `open`
#' @param objective List from `with_objective()`: the stage's.
#' @param point Numeric vector to start from.
#' @param open Matrix: an orthonormal basis of the directions in which it may move.
#' @param is_last Logical: whether it must determine all of them.
#' @param control List from `read_control()`.
#' @noRd
run_stage <- function(objective, point, open, is_last, control) {
  divide <- function(point) {
    outer <- objective$evaluate(point)$outer
    if (is_last || ncol(open) == 0 || is.null(outer)) {
      return(list(found = open, open = open[, 0, drop = FALSE]))
    }
    spectrum <- eigen(crossprod(open, outer %*% open), symmetric = TRUE)
    is_seen <- spectrum$values > 1e-11 * max(diag(outer))
    list(
      found = open %*% spectrum$vectors[, is_seen, drop = FALSE],
      open = open %*% spectrum$vectors[, !is_seen, drop = FALSE]
    )
  }
  basis <- divide(point)$found
  search <- maximise(restrict_objective(objective, point, basis), numeric(ncol(basis)), control)
  point <- point + drop(basis %*% search$top$point)
  flat <- rowSums(basis[, search$flat %||% FALSE, drop = FALSE]^2) > 0.01
  c(
    divide(point), search[c("ending", "iterations", "statistic")], list(point = point, flat = flat)
  )
}

#' An objective confined to a plane
#' @param objective List from `with_objective()`.
#' @param origin Numeric vector.
#' @param basis Matrix of the plane's directions.
#' @noRd
restrict_objective <- function(objective, origin, basis) {
  whole <- objective
  objective$evaluate <- function(point, hessian = FALSE) {
    pull_through(whole$evaluate(origin + drop(basis %*% point), hessian), basis, point)
  }
  objective[c("lower", "upper")] <- list(-Inf, Inf)
  objective
}

#' The covariance of the solution to all stages' equations together
#'
#' A later stage's equations depend on what the earlier ones found, which carries their error on.
#' @param evaluations List of each stage's evaluation at the estimates.
#' @param bases List of matrices: the directions that each stage determined.
#' @param type String: "hessian", "bhhh" or "robust".
#' @noRd
staged_covariance <- function(evaluations, bases, type) {
  slopes <- do.call(rbind, Map(function(result, basis) {
    crossprod(basis, if (type == "bhhh") result$outer else -result$hessian)
  }, evaluations, bases))
  stage <- rep(seq_along(bases), vapply(bases, ncol, 1L))
  variance <- if (type == "robust") {
    scores <- Map(function(result, basis) result$units$scores %*% basis, evaluations, bases)
    score_variance(do.call(cbind, scores), evaluations[[1]]$units)
  } else {
    # If the model is right, the stages' scores are uncorrelated.
    slopes %*% do.call(cbind, bases) * outer(stage, stage, `==`)
  }
  inverse <- solve(slopes, tol = 0)
  inverse %*% variance %*% t(inverse)
}
