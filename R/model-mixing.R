# How a model integrates over its draws.

#' The columns whose tastes take a dimension of the draws
#'
#' @param model List with a kernel.
#' @noRd
drawn_columns <- function(model) {
  setdiff(random_columns(model), kernel_of(model)$exact)
}

#' Whether a model has draws that could be centred
#'
#' @param model List with a kernel.
#' @noRd
can_centre <- function(model) {
  length(drawn_columns(model)) > 0 && !has_grid(model) && !is_market(model) &&
    (kernel_of(model)$simulator %||% "ghk") == "ghk"
}

#' Whether a model's draws are centred on each person
#'
#' @param model List with `shapes`.
#' @param request A request.
#' @noRd
read_adaptive <- function(model, request) {
  is_possible <- can_centre(model) && !request$estimator$method %in% c("msm", "mss")
  asked <- request$estimator$control$adaptive
  if (isTRUE(asked) && !is_possible) {
    abort(
      "unsupported", "`control$adaptive` needs tastes that are drawn, in a likelihood: not those ",
      "that a probit takes exactly, nor \"msm\", \"mss\" or an accept-reject simulator."
    )
  }
  asked %||% (is_possible && identical(request$mixing$draws, "auto"))
}

#' Whether a model's draws are steady
#' @param model A model.
#' @noRd
is_steady <- function(model) {
  isTRUE(model$mixing$draws$steady)
}

#' Whether a model's draws follow the parameters
#' @inheritParams is_steady
#' @noRd
follows <- function(model) {
  isTRUE(model$mixing$draws$follows)
}

#' Whether a model's draws stay centred at one point while the parameters move
#'
#' @param model A model.
#' @noRd
holds_proposals <- function(model) {
  isTRUE(model$mixing$draws$adaptive) && !follows(model)
}

#' How many centred draws stay with the population, which bounds the weights
#'
#' Steady draws are for tastes that a normal may fit badly. With half of them plain, their variance
#' is at most about twice that of the better kind.
#'
#' @param model A model.
#' @noRd
plain_draws <- function(model) {
  as.integer((model$mixing$draws$count %||% 0) %/% if (is_steady(model)) 2 else 16)
}
