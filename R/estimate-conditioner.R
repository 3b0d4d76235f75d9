# A *conditioner* gives what each person's fitted choices say of their tastes, at any coefficients.

#' Call a function with `condition(coefficients, wanted)`, and with the model whose draws it weighs
#'
#' What is `wanted` is the "moments" of each person's tastes, as `core_condition()` gives them;
#' their "history", for a predictor; or their "probabilities" of the classes or points.
#' @param model A model.
#' @param centre Numeric vector, as from coef(): where adaptive draws are centred.
#' @param opened List of the fitted `sample`, and the `request` that it was read for.
#' @param action Function of those two.
#' @noRd
with_conditioner <- function(model, centre, opened, action) {
  model <- size_draws(with_drawn_tastes(model), opened$sample)
  problem <- open_problem(opened$sample, model, opened$request)
  on.exit(close_problem(problem))
  kept <- open_conditioner(problem, model, core_parameters(model, centre))
  on.exit(kept$close(), add = TRUE)
  centred <- with_proposals(model, kept$proposals)
  condition <- function(coefficients, wanted) {
    core <- core_with_support(model, coefficients)
    if (!follows(model)) {
      return(kept$condition(core, wanted))
    }
    own <- open_conditioner(problem, centred, core)
    on.exit(own$close())
    c(own$condition(core, wanted), own["proposals"])
  }
  with_progress("Conditioning", action(condition, centred))
}

#' How a mixing conditions: `condition(core, wanted)`, its `proposals`, and `close()`
#' @param problem A problem.
#' @param model A model.
#' @param centre Numeric vector of the core's parameters, for adaptive draws.
#' @noRd
open_conditioner <- function(problem, model, centre) {
  UseMethod("open_conditioner", mixing_kind(model))
}

#' A mixing that the core integrates over
#' @inheritParams open_conditioner
#' @export
#' @noRd
open_conditioner.mixing <- function(problem, model, centre) {
  model <- adapt_draws(model, problem, centre)
  likelihood <- new_core_likelihood(problem$design, model, problem$machine)
  threads <- problem$machine$threads
  condition <- function(core, wanted) {
    point <- point_for_core(core, model, problem$sample)
    if (!is.null(model$mixing$draws)) {
      return(core_condition(likelihood, point, wanted == "history", threads))
    }
    by_situation <- core_evaluate(likelihood, point, FALSE, TRUE, threads)$unit_loglik
    loglik <- c(core_sum_by_person(problem$design, by_situation))
    tastes <- core[seq_len(nrow(model$columns))]
    list(loglik = loglik, moments = outer(c(tastes, tastes^2), loglik^0))
  }
  list(
    condition = condition, proposals = model$mixing$proposals,
    close = function() core_free_likelihood(likelihood)
  )
}

#' A grid's points are its draws, and may be others at each call
#' @inheritParams open_conditioner
#' @export
#' @noRd
open_conditioner.mixing_grid <- function(problem, model, centre) {
  condition <- function(core, wanted) {
    support <- support_at(model, core)
    conditioner <- open_conditioner.mixing(problem, on_support(model, support), centre)
    on.exit(conditioner$close())
    if (wanted != "probabilities") {
      return(conditioner$condition(core, wanted))
    }
    history <- conditioner$condition(core, "history")
    list(probabilities = t(support$shares * exp(sweep(history$draw_loglik, 2, history$loglik))))
  }
  list(condition = condition, close = function() NULL)
}

#' Each class's own conditioner, weighted by Bayes's rule
#' @inheritParams open_conditioner
#' @export
#' @noRd
open_conditioner.mixing_classes <- function(problem, model, centre) {
  index <- model$mixing$classes$index
  classes <- seq_len(ncol(index))
  traits <- membership_traits(problem$sample)
  conditioners <- lapply(
    classes, function(class) open_conditioner(problem, one_class(model), centre[index[, class]])
  )
  condition <- function(core, wanted) {
    own <- lapply(
      classes, function(class) conditioners[[class]]$condition(core[index[, class]], wanted)
    )
    joint <- log_membership(model, core, traits) + vapply(own, `[[`, traits[, 1], "loglik")
    probabilities <- exp(joint - row_log_sums(joint))
    moments <- Map(
      function(class, weight) class$moments * rep(weight, each = nrow(class$moments)), own,
      asplit(probabilities, 2)
    )
    list(
      moments = Reduce(`+`, moments), probabilities = probabilities,
      draw_loglik = lapply(own, `[[`, "draw_loglik")
    )
  }
  list(
    condition = condition, proposals = lapply(conditioners, `[[`, "proposals"),
    close = function() for (conditioner in conditioners) conditioner$close()
  )
}
