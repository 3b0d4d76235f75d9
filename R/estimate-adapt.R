# Adaptive importance sampling: each person's draws are centred where their choices put their
# tastes. The proposals are a function of the parameters alone, so a fit need not store them.

#' Whether a model's draws are centred on each person
#'
#' @param model List with `shapes`.
#' @param request List from `read_request()`.
#' @noRd
read_adaptive <- function(model, request) {
  is_possible <- length(drawn_columns(model)) > 0 && !has_grid(model) &&
    !request$method %in% c("msm", "mss") &&
    (request$simulator %||% "ghk") == "ghk"
  asked <- request$control$adaptive
  if (isTRUE(asked) && !is_possible) {
    abort(
      "unsupported", "`control$adaptive` needs tastes that are drawn, in a likelihood: not those ",
      "that a probit takes exactly, nor \"msm\", \"mss\" or an accept-reject simulator."
    )
  }
  asked %||% (is_possible && identical(request$draws, "auto"))
}

#' The columns whose tastes take a dimension of the draws
#'
#' @param model List with a kernel.
#' @noRd
drawn_columns <- function(model) {
  setdiff(random_columns(model), model$kernel$exact)
}

#' A model with each person's `proposals` at some parameters, if its draws are adaptive
#'
#' @param model List from `build_model()`.
#' @param problem List from `new_problem()`.
#' @param core Numeric vector of all parameters, on the core's scale.
#' @noRd
adapt_draws <- function(model, problem, core) {
  if (!isTRUE(model$draws$adaptive)) {
    return(model)
  }
  point <- point_for_core(core, model, problem$sample)
  if (!all_finite(point)) {
    return(model)
  }
  pilot <- model
  count <- 2^min(max(ceiling(log2(8 * length(drawn_columns(model)))), 5), 9)
  pilot$draws <- list(count = as.integer(count), type = "sobol", seed = -default_seed)
  likelihood <- new_core_likelihood(problem$design, pilot, problem$machine)
  on.exit(core_free_likelihood(likelihood))
  model$proposals <- core_adapt(likelihood, point, problem$machine$threads)
  model
}

#' Repeat a search with the draws centred where the last one ended, until it stays there
#'
#' @param problem List from `new_problem()`.
#' @param model List from `build_model()`.
#' @param space List from `new_space()`.
#' @param start Numeric vector: a point.
#' @param search Function of an objective, a point and the iterations so far. It gives a list with
#'   the evaluation `top`, and the `iterations` in all.
#' @param near Number: the squared distance, in standard errors, that counts as staying.
#' @noRd
search_until_centred <- function(problem, model, space, start, search, near) {
  iterations <- 0
  for (round in seq_len(12)) {
    found <- with_objective(problem, model, space, centre = start, function(objective) {
      search(objective, start, iterations)
    })
    iterations <- found$iterations
    move <- found$top$point - start
    start <- found$top$point
    if (!isTRUE(model$draws$adaptive) || !is.finite(found$top$loglik)) break
    if (sum(move * (found$top$outer %*% move)) < near) break
  }
  found
}
