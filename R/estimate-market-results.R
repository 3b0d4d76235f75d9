# What a fit to market shares reports, its simulation error included.

#' The results of the searches
#' @inheritParams search_likelihood
#' @param searches List of results of `search_markets()`, the last of GMM.
#' @param step List of the weights' `root`, the `earlier` covariance and the parameters that GMM
#'   `varied`.
#' @param has_choices Flag: whether there are consumers' choices.
#' @noRd
collect_markets <- function(problem, model, estimator, searches, step, has_choices) {
  last <- searches[[length(searches)]]
  values <- last$top$values
  of_all <- function(name) unlist(lapply(searches, `[[`, name))
  at_bound <- c(last$at_bound, if (has_choices) searches[[1]]$at_bound)
  inference <- gmm_inference(
    problem, model, market_moments(problem, model, values), step$root,
    setdiff(step$varied, at_bound), step$earlier, estimator$vcov
  )
  noise <- noise_variance(model, estimator, max(rows_of(model)$markets$market), function(model) {
    market_moves(problem, model, values, inference, searches[[1]])
  })
  covariance <- inference$covariance
  unknown <- c(of_all("unknown"), at_bound)
  covariance[unknown, ] <- covariance[, unknown] <- NA
  shown <- !model$parameters$hidden
  new_results(
    setNames(values, model$parameters$name)[shown],
    ((covariance + t(covariance)) / 2)[shown, shown],
    c(setdiff(of_all("ending"), "converged"), "converged")[1], sum(of_all("iterations")),
    axes = market_axes(inference, searches[[1]], covariance, shown),
    objective = -2 * last$top$loglik, statistic = max(of_all("statistic")),
    at_bound = model$parameters$name[unique(at_bound)], steps = estimator$steps,
    choice_loglik = if (length(searches) > estimator$steps) searches[[1]]$top$loglik,
    instrument_tests = rbind(problem$equations$demand$tests, inference$test),
    simulation = if (!is.null(noise)) {
      weight <- if (shares_sequence(model$mixing$draws)) {
        Inf
      } else {
        typical_weight(rows_of(model)$markets$agents$counts)
      }
      describe_noise(noise[c(shown, TRUE), c(shown, TRUE)], weight)[c("sd", "bias")]
    }
  )
}

#' A root of the covariance, if columns far from their origin leave that too few digits; or `NULL`
#' @param inference List from `gmm_inference()`.
#' @param first List from `search_markets()`; of consumers' choices, with its `coordinates` and
#'   `axes`.
#' @param covariance Numeric matrix, of all parameters.
#' @param shown Logical vector: those that the fit reports.
#' @noRd
market_axes <- function(inference, first, covariance, shown) {
  varies <- which(diag(covariance) > 0)
  own <- covariance[varies, varies, drop = FALSE]
  if (length(varies) < 2 || anyNA(own) || rcond(stats::cov2cor(own)) > 1e-8) {
    return(NULL)
  }
  axes <- cbind(
    inference$sensitivity %*% sampling_axes(list(vcov = inference$variance)),
    if (!is.null(first$axes)) {
      inference$carried[, first$coordinates$free, drop = FALSE] %*% first$axes
    }
  )
  root <- t(qr.R(qr(t(axes[varies, , drop = FALSE]), tol = 0)))
  axes <- matrix(0, length(shown), ncol(root))
  axes[varies, ] <- root
  axes[shown, , drop = FALSE]
}

#' How far each market, and then each of the `choices`, moves all parameters and the log-likelihood
#' @inheritParams estimate_model
#' @param values Numeric vector of all parameters.
#' @param inference List from `gmm_inference()`.
#' @param of_choices List from `search_markets()` with its `coordinates`, if there are `choices`.
#' @noRd
market_moves <- function(problem, model, values, inference, of_choices) {
  problem <- with_solver(problem, model)
  residuals <- market_moments(problem, model, values)$residuals
  if (is.null(residuals)) {
    return(NULL)
  }
  moments <- do.call(cbind, Map(function(equation, own) {
    rowsum(equation$basis * c(own), rows_of(model)$markets$market)
  }, problem$equations, asplit(residuals, 2)))
  sensitivity <- inference$sensitivity
  moves <- cbind(moments %*% t(replace(sensitivity, is.na(sensitivity), 0)), 0)
  coordinates <- of_choices$coordinates
  if (is.null(coordinates)) {
    return(moves)
  }
  here <- choice_objective(problem, model, coordinates)$evaluate(of_choices$top$point)
  if (is.finite(here$loglik)) {
    carried <- inference$carried[, coordinates$free, drop = FALSE] %*% market_jacobian(coordinates)
    own <- here$scores %*% newton_matrix(of_choices$top, coordinates) %*% t(carried)
    rbind(moves, rows_of(model)$markets$agents$counts * cbind(own, here$unit_loglik))
  }
}
