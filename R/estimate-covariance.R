# Standard errors (Train 2009, section 8.6).

#' The covariance of all parameters, on the scale of coef(); 0 where fixed, and NA where unknown
#' @param inner Matrix: the covariance of the point's coordinates; or NULL if there is none.
#' @param search List from `maximise()`.
#' @param coordinates List from `new_coordinates()`.
#' @param at_bound Integer vector: the rows of the parameters that are on a bound.
#' @noRd
reported_covariance <- function(inner, search, coordinates, at_bound = integer()) {
  varies <- is.na(coordinates$fixed)
  covariance <- diag(0, length(varies))
  covariance[varies, varies] <- NA
  if (is.null(inner)) {
    return(covariance)
  }
  jacobian <- reported_jacobian(coordinates, search$top$point)
  reported <- jacobian %*% inner %*% t(jacobian)
  known <- which(varies & diag(reported) > 0 & drop((jacobian != 0) %*% search$flat) == 0)
  known <- setdiff(known, at_bound)
  covariance[known, known] <- ((reported + t(reported)) / 2)[known, known]
  covariance
}

#' The covariance of a point's coordinates, or NULL if there is none
#' @param search List from `maximise()`.
#' @param objective List from `with_objective()`.
#' @param problem A problem.
#' @param type String: "hessian", "bhhh" or "robust".
#' @noRd
point_covariance <- function(search, objective, problem, type) {
  if (search$ending == "failed_start") {
    return(NULL)
  }
  top <- search$top
  information <- if (type == "bhhh") outer_of_units(top, objective) else -top$hessian
  # On a bound the slope need not be zero, nor the estimate normal, so the coordinate is held.
  varies <- !is_on_bound(top$point, objective)
  information <- information[varies, varies, drop = FALSE]
  root <- try_cholesky(if (any(search$flat)) make_positive(information) else information)
  if (is.null(root)) {
    return(NULL)
  }
  inverse <- diag(0, length(varies))
  inverse[varies, varies] <- chol2inv(root)
  if (type != "robust") {
    return(inverse)
  }
  units <- independent_units(objective, top$point, problem)
  inverse %*% score_variance(units$scores, units) %*% inverse
}

#' The variance of the summed scores: the middle of the sandwich
#' @param scores Matrix with a row for each unit.
#' @param problem List with `unit_weight`, `has_sampling_weights` and `cluster`.
#' @noRd
score_variance <- function(scores, problem) {
  weight <- problem$unit_weight
  scores <- within_strata(scores, weight, problem$strata)
  if (is.null(problem$cluster)) {
    return(crossprod(scores * if (problem$has_sampling_weights) weight else sqrt(weight)))
  }
  totals <- rowsum(weight * scores, problem$cluster)
  crossprod(totals) * nrow(totals) / (nrow(totals) - 1)
}

#' The `scores` of what a sandwich takes as independent, with all that `score_variance()` needs
#' @param objective List from `with_objective()`.
#' @param point Numeric vector.
#' @param problem A problem.
#' @noRd
independent_units <- function(objective, point, problem) {
  units <- problem[c("unit_weight", "has_sampling_weights", "cluster", "strata")]
  choices <- if (is.null(problem$cluster) && !is.null(objective$by_choice)) {
    objective$by_choice(point)
  }
  if (is.null(choices)) {
    return(c(units, list(scores = objective$evaluate(point, scores = TRUE)$scores)))
  }
  units$unit_weight <- choices$weight
  c(units, list(scores = sqrt(choices$count) * choices$scores))
}

#' The weighted outer product of the scores, which for counts are those of single choices
#' @param here An evaluation.
#' @param objective List from `with_objective()`.
#' @noRd
outer_of_units <- function(here, objective) {
  choices <- if (!is.null(objective$by_choice)) objective$by_choice(here$point)
  if (is.null(choices)) {
    return(here$outer)
  }
  crossprod(sqrt(choices$weight * choices$count) * choices$scores)
}

# With fewer than this, a sandwich is too small on average, and tests reject too often.
enough_units <- 30

#' Warn if errors rest on the spread of too few scores
#' @param problem A problem.
#' @param model A model.
#' @param request A request.
#' @noRd
warn_of_few_units <- function(problem, model, request) {
  if (!request$estimator$vcov %in% c("robust", "bhhh")) {
    return(invisible())
  }
  is_clustered <- !is.null(problem$cluster)
  weight <- problem$unit_weight
  if (problem$has_sampling_weights) weight <- weight^0
  is_split <- !is_clustered && splits_counts(problem$sample, model)
  count <- if (is_clustered) {
    max(problem$cluster)
  } else if (is_split) {
    problem$choices * mean(weight) / mean(problem$unit_weight)
  } else {
    sum(weight)
  }
  size <- sum(is_free(model$parameters))
  if (count >= enough_units && count > size) {
    return(invisible())
  }
  units <- if (is_clustered) {
    paste("clusters of", in_code(request$roles$cluster))
  } else {
    if (is_split) "choices" else if (problem$by_person) "people" else "observations"
  }
  warn(
    "few_units", "The standard errors rest on only ", with_commas(round(count)), " ", units,
    if (count <= size) paste(", for", count_of(size, "parameter")),
    ", so they are unreliable, and most likely too small. Compare them with those of ",
    "vcov(fit, type = \"hessian\")", if (is_clustered) ", or use finer clusters", "."
  )
}

#' A matrix whose cross-product is the fit's covariance; NULL if that is unknown
#' @param fit A fit.
#' @noRd
sampling_axes <- function(fit) {
  variance <- diag(fit$vcov)
  if (anyNA(variance) && !fit$converged) {
    return(NULL)
  }
  varies <- which(variance > 0)
  # Columns far from their origin leave the covariance too few digits, so the fit has its axes too.
  axes <- fit[["axes"]]
  if (!is.null(axes)) {
    gaps <- abs(tcrossprod(axes) - fit$vcov)[varies, varies]
    if (isTRUE(all(gaps < 1e-9 * sqrt(tcrossprod(variance[varies]))))) {
      return(axes)
    }
  }
  if (length(varies) == 0) {
    return(matrix(0, length(variance), 0))
  }
  root <- if (length(varies) > most_for_eigen) cholesky_axes(fit$vcov, varies)
  if (!is.null(root)) {
    return(root)
  }
  spectrum <- eigen(stats::cov2cor(fit$vcov[varies, varies, drop = FALSE]), symmetric = TRUE)
  kept <- spectrum$values > 2e-15
  axes <- matrix(0, length(variance), sum(kept))
  axes[varies, ] <- sqrt(variance[varies]) *
    sweep(spectrum$vectors[, kept, drop = FALSE], 2, sqrt(spectrum$values[kept]), `*`)
  axes
}

# Beyond this many rows, eigen() takes seconds and then minutes.
most_for_eigen <- 500

#' As `sampling_axes()`, by the core's Cholesky factor; NULL if the covariance is singular
#' @param vcov Matrix.
#' @param varies Integer vector: the rows that have a variance.
#' @noRd
cholesky_axes <- function(vcov, varies) {
  size <- nrow(vcov)
  # A plan has two points for each axis, and figures at all of them.
  check_memory(
    100 * size^2, paste("Standard errors that allow for", count_of(size, "parameter")),
    "Use `uncertainty = FALSE`."
  )
  root <- matrix(vcov, size)
  if (core_factor(choose_machine(), root, setdiff(seq_len(size), varies) - 1L) < size) {
    return(NULL)
  }
  for (column in varies) root[seq_len(column - 1), column] <- 0
  root[, varies, drop = FALSE]
}

# In standard errors.
delta_step <- 0.002

#' The slopes of a figure along the sampling axes
#' @param values Matrix from `at_points()`, for a plan of the delta method.
#' @noRd
delta_slopes <- function(values) {
  forwards <- 1 + seq_len((ncol(values) - 1) / 2)
  ahead <- values[, forwards, drop = FALSE] - values[, 1]
  behind <- values[, 1] - values[, forwards + length(forwards), drop = FALSE]
  # Beside the edge of the valid models, one side must do.
  (ifelse(is.na(ahead), behind, ahead) + ifelse(is.na(behind), ahead, behind)) / (2 * delta_step)
}
