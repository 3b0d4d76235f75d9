# The *kinds* of outcome, kernel, mixing and estimator. Requests, models and fits store only a
# kind's name. A generic dispatches on the object that these functions give for it: its body is, for
# one, `UseMethod("f", outcome_kind(model))`.

#' The objects to dispatch on, for a set of kinds
#' @param set String: the prefix of their classes, and the class that all share.
#' @param ... For each kind, a character vector of the wider kinds whose methods it takes.
#' @param traits List of named lists: the facts that hold for the set, and then for those kinds,
#'   wide or not, that differ. They become fields of the objects.
#' @noRd
new_kinds <- function(set, ..., traits = list()) {
  parents <- list(...)
  Map(function(name, wider) {
    facts <- do.call(c, unname(traits[c(name, wider, set)]))
    structure(
      c(list(name = name), facts[!duplicated(names(facts))]),
      class = c(paste0(set, "_", c(name, wider)), set)
    )
  }, names(parents), parents)
}

# An outcome's traits:
#   is_myopic       whether a choice depends only on the utilities of its own situation
#   usual_plot      the `type` that plot() shows unless it is told another
outcome_kinds <- new_kinds(
  "outcome",
  choice = NULL, ranked = c("ranking", "choice"), best_worst = c("ranking", "choice"),
  binary = "response", ordered = "response", valuation = "response", decision = NULL, market = NULL,
  traits = list(
    outcome = list(is_myopic = TRUE, usual_plot = "coefficients"),
    valuation = list(usual_plot = "acceptance"), decision = list(is_myopic = FALSE)
  )
)

mixing_kinds <- new_kinds(
  "mixing", none = NULL, continuous = NULL, classes = "discrete", grid = "discrete"
)

# An estimator's traits:
#   takes_logs      whether it takes logs of simulated probabilities, which biases it
#   is_unbiased     whether it stays consistent with any fixed number of draws
#   centres_draws   whether each person's draws may be centred on their choices
#   moves_origins   whether it may see columns in a basis. A prior is on the reported coefficients,
#                   and a grid makes its own columns.
#   needs_search    whether its covariance needs more than its estimates, which a search from those
#                   soon finds again
#   has_ratio_test  whether twice a difference of its log-likelihoods is chi-squared
estimator_kinds <- new_kinds(
  "estimator",
  ml = NULL, em = "ml", grid = NULL, accept_reject = NULL, control_function = NULL,
  sequential = NULL, msm = "equations", mss = "equations", bayes = NULL, gmm = NULL,
  recalibrated = NULL,
  traits = list(
    estimator = list(
      takes_logs = TRUE, centres_draws = TRUE, moves_origins = TRUE, needs_search = TRUE,
      has_ratio_test = FALSE, is_unbiased = FALSE
    ),
    ml = list(needs_search = FALSE, has_ratio_test = TRUE),
    grid = list(moves_origins = FALSE, needs_search = FALSE, has_ratio_test = TRUE),
    accept_reject = list(has_ratio_test = TRUE), control_function = list(needs_search = FALSE),
    equations = list(takes_logs = FALSE, centres_draws = FALSE), msm = list(is_unbiased = TRUE),
    bayes = list(moves_origins = FALSE), gmm = list(centres_draws = FALSE, needs_search = FALSE)
  )
)

#' The kind of what a model's rows observe
#' @param model A model or a request.
#' @noRd
outcome_kind <- function(model) {
  outcome_kinds[[rows_of(model)$kind]]
}

#' The kind of a kernel. One that has no methods of its own needs no entry anywhere.
#' @param kernel List from `new_kernel()` or `describe_kernel()`.
#' @noRd
kernel_kind <- function(kernel) {
  stopifnot(is.character(kernel$kind))
  `class<-`(list(), c(paste0("kernel_", kernel$kind), "kernel"))
}

#' The kind of a model's mixing
#' @param model A model or a request.
#' @noRd
mixing_kind <- function(model) {
  mixing_kinds[[model$mixing$kind]]
}

#' The kind of an estimator
#' @param name String: a fit's `estimator`, or the `kind` of a request's.
#' @noRd
estimator_kind <- function(name) {
  estimator_kinds[[name]]
}
