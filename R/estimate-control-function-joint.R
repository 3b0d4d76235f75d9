# The choices' likelihood as a function of the first stage too, for errors and for joint estimates.
#
# If the first stage moves by W d from least squares, utility moves by -W d lambda, for the
# controls' coefficients lambda. So a model that has the columns of W too gives every derivative by
# d.

#' Act on the choices' likelihood as a function of the search's point, followed by d
#' @param problem A problem.
#' @param model A model.
#' @param request A request.
#' @param found List from `search_likelihood()`.
#' @param stage List from `fit_first_stage()`.
#' @param action Function of an objective.
#' @noRd
with_joint_objective <- function(problem, model, request, found, stage, action) {
  added <- sprintf("(First stage %d)", seq_len(ncol(stage$basis)))
  sample <- with_values(problem$sample, "generic", lapply(asplit(stage$basis, 2), as.vector), added)
  wide <- with_generic_columns(model, request, sample, added)
  problem <- with_design(problem, sample, wide)
  on.exit(close_problem(problem))
  own <- found$coordinates
  coordinates <- new_coordinates(
    wide, c(own$unit, 1)[match(wide$parameters$name, own$names, length(own$unit) + 1)]
  )
  place <- match(c(own$names, added), coordinates$names)
  controls <- match(utility_of(model)$endogenous$controls, gsub("`", "", model$parameters$name))
  size <- length(own$names)
  by_point <- stage$spread * sweep(outer(controls, own$free, `==`), 2, own$unit, `/`)
  spread_out <- function(values) replace(values, place, values)
  centre <- spread_out(c(found$search$top$point, numeric(length(added))))
  with_objective(problem, wide, coordinates, centre = centre, function(objective) {
    whole <- objective
    objective$evaluate <- function(point, hessian = FALSE, scores = FALSE) {
      inner <- point[seq_len(size)]
      move <- matrix(point[seq_along(point) > size], length(added))
      lambda <- stage$spread * point_to_core(own, inner)[controls]
      result <- whole$evaluate(spread_out(c(inner, -move %*% lambda)), hessian, TRUE)
      jacobian <- rbind(
        diag(1, size, length(point)),
        cbind(-move %*% by_point, -kronecker(t(lambda), diag(length(added))))
      )[order(place), , drop = FALSE]
      pulled <- pull_through(result, jacobian, point)
      if (!is.null(pulled$hessian)) {
        cross <- matrix(0, length(point), length(point))
        cross[seq_along(point) > size, seq_len(size)] <- -kronecker(
          by_point, cbind(result$gradient[place[seq_along(place) > size]])
        )
        pulled$hessian <- pulled$hessian + cross + t(cross)
      }
      pulled
    }
    unbounded <- rep(Inf, length(added) * length(controls))
    objective[c("lower", "upper", "is_concave")] <- list(
      c(own$lower, -unbounded), c(own$upper, unbounded), FALSE
    )
    action(objective)
  })
}

#' Add the first stage's sampling error to that of the choices (Murphy and Topel 1985)
#' @param whole List: the objective of `with_joint_objective()`.
#' @param found List from `search_likelihood()`.
#' @param stage List from `fit_first_stage()`.
#' @param problem A problem.
#' @param estimator An estimator.
#' @noRd
correct_for_first_stage <- function(whole, found, stage, problem, estimator) {
  point <- found$search$top$point
  here <- whole$evaluate(c(point, numeric(ncol(stage$influence))), TRUE)
  is_own <- seq_along(here$point) <= length(point)
  cross <- here$hessian[is_own, !is_own, drop = FALSE]
  found$inner <- if (estimator$vcov == "robust") {
    scores <- here$scores[, is_own, drop = FALSE] + stage$influence %*% t(cross)
    corrected <- c(found$coordinates, evaluate = function(...) list(scores = scores))
    point_covariance(found$search, corrected, problem, "robust")
  } else {
    # The choices' scores have a mean of zero whatever the prices, so the two are uncorrelated.
    found$inner + found$inner %*% cross %*% stage$variance %*% t(cross) %*% found$inner
  }
  list(found = found, stage = stage)
}

#' The joint log-likelihood, at the residuals' best covariance
#' @param whole List: the objective of `with_joint_objective()`.
#' @param stage List from `fit_first_stage()`.
#' @param unit_weight Numeric vector.
#' @noRd
add_price_likelihood <- function(whole, stage, unit_weight) {
  force(whole)
  rows <- sum(stage$weight)
  replace(whole, "evaluate", list(function(point, hessian = FALSE, scores = FALSE) {
    result <- whole$evaluate(point, hessian)
    if (!is.finite(result$loglik)) {
      return(result)
    }
    moves <- utils::tail(seq_along(point), ncol(stage$influence))
    residuals <- stage$residuals - stage$basis %*% matrix(point[moves], ncol(stage$basis))
    precision <- solve(crossprod(sqrt(stage$weight) * residuals) / rows)
    result$scores[, moves] <- result$scores[, moves] + stage_scores(stage, residuals %*% precision)
    # What the covariance's own response adds to this is of a lower order.
    if (hessian) {
      result$hessian[moves, moves] <- result$hessian[moves, moves] -
        kronecker(rows * precision, diag(ncol(stage$basis)))
    }
    replace(result, c("of_choices", "loglik", "gradient", "outer"), list(
      result$loglik, result$loglik + rows * c(determinant(precision)$modulus) / 2,
      colSums(unit_weight * result$scores), crossprod(sqrt(unit_weight) * result$scores)
    ))
  }))
}

#' Maximise the likelihood of the endogenous variables and the choices together
#' @inheritParams correct_for_first_stage
#' @noRd
maximise_jointly <- function(whole, found, stage, problem, estimator) {
  objective <- add_price_likelihood(whole, stage, problem$unit_weight)
  start <- c(found$search$top$point, numeric(ncol(stage$influence)))
  is_own <- seq_along(start) <= length(found$coordinates$names)
  control <- replace(estimator$control, "by_em", FALSE)
  search <- maximise(objective, start, control, found$search$iterations)
  inner <- point_covariance(search, objective, problem, estimator$vcov)
  top <- search$top
  stage$coefficients <- stage$coefficients +
    sweep(stage$to_columns %*% matrix(top$point[!is_own], ncol(stage$basis)), 2, stage$spread, `*`)
  stage$variance <- inner[!is_own, !is_own, drop = FALSE] %||% (NA * stage$variance)
  search$top <- list(
    point = top$point[is_own], loglik = top$of_choices, gradient = top$gradient[is_own],
    outer = top$outer[is_own, is_own, drop = FALSE]
  )
  search$flat <- search$flat[is_own]
  # This search holds the draws still, so it cannot see what was wrong with them.
  if (search$ending == "converged" && found$search$ending %in% c("flat", "uncentred")) {
    search[c("ending", "flat")] <- found$search[c("ending", "flat")]
  }
  found[c("search", "inner")] <- list(search, inner[is_own, is_own, drop = FALSE])
  list(found = found, stage = stage)
}
