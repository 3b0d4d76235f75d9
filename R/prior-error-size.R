# The parameters are normalised by one error: a probit's first difference, a heteroskedastic logit's
# reference, or the error where the variables of `scale` are 0. Vague priors on k such coefficients
# would favour a small normalising error, by its k-th power. So the default priors are on ratios to
# a size that treats all errors alike (Burgette and Nordheim 2012).

#' The size of a typical error, as the core's `ErrorSize` describes it; NULL if it is always 1
#'
#' Its `relations` tell how each parameter follows it: 0 not at all, 1 in proportion, 2 by its log.
#'
#' @param model A model.
#' @param sample A sample.
#' @noRd
error_size <- function(model, sample) {
  UseMethod("error_size", outcome_kind(model))
}

#' A scale divides the error, and the coefficients of utility follow it
#' @inheritParams error_size
#' @export
#' @noRd
error_size.outcome <- function(model, sample) {
  kind <- model$parameters$kind
  own <- kernel_size(model)
  means <- unname(vapply(sample$values$scale, mean, 1))
  if (identical(c(own$weights, means), 1)) {
    return(NULL)
  }
  slot <- model$parameters$slot
  is_log <- distributions[model$columns$distribution[slot], "is_log"]
  in_utility <- kind %in% c("mean", "shift", "spread") & slot %in% (model$price %||% slot)
  list(
    members = c(own$members, which(kind == "scale")), weights = c(own$weights, 0 * means),
    root = own$root, log_weights = c(0 * own$weights, -means),
    relations = ifelse(in_utility, ifelse(is_log, 2L * (kind == "mean"), 1L), 0L)
  )
}

#' Utility is in money, so `sigma` alone must make up for a scale
#' @inheritParams error_size
#' @export
#' @noRd
error_size.outcome_valuation <- function(model, sample) {
  size <- NextMethod()
  if (!is.null(size)) {
    is_sigma <- model$parameters$kind == "error_scale"
    replace(size, c("log_weights", "relations"), list(-size$log_weights, as.integer(is_sigma)))
  }
}

#' The errors' size at some parameters
#'
#' @param size List from `error_size()`, or NULL.
#' @param values Numeric vector, by parameter.
#' @noRd
error_size_at <- function(size, values) {
  own <- c(1, values[size$members])
  if (is.null(size)) 1 else sum(size$weights * own)^size$root * exp(sum(size$log_weights * own))
}

#' The errors' size with the priors that depend on it, as the core reads them; or NULL
#'
#' @param sets List from `assign_priors()`.
#' @param model A model.
#' @param size List from `error_size()`, or NULL.
#' @noRd
core_error_size <- function(sets, model, size) {
  if (is.null(size)) {
    return(NULL)
  }
  relative <- Filter(function(set) isTRUE(set$prior$is_relative), sets)
  size$relations[!seq_along(size$relations) %in% unlist(lapply(relative, `[[`, "members"))] <- 0L
  families <- vapply(sets, function(set) set$prior$family, "")
  own <- list(power = 0, terms = numeric())
  if ("dirichlet" %in% families) own$power <- -scale_shape * length(rows_of(model)$alternatives)
  if ("wishart" %in% families) {
    # The density is the determinant, among the matrices of size 1. The power takes it from there to
    # those of coef(). Where numbers set the scale, it also keeps the posterior's variance finite.
    structure <- kernel_of(model)$structure
    own$power <- -length(structure$rivals) - ncol(structure$terms) - 2 * structure$sets_scale
    of_scale <- numeric(nrow(structure$terms) * length(utility_of(model)$pieces$scale$columns))
    own$terms <- c(structure$terms, of_scale)
  }
  size$members <- size$members - 1L
  c(size, own)
}

#' Say that a user's prior on all the coefficients has a say in the errors' sizes
#'
#' @param prior A prior, or NULL.
#' @inheritParams core_error_size
#' @noRd
note_normalised_prior <- function(prior, model, size) {
  moves <- anyNA(model$parameters$fixed[size$members]) &&
    any(size$relations[model$parameters$kind == "mean"] > 0)
  if (moves && isTRUE(prior$family %in% c("normal", "flat")) && !isTRUE(prior$unscaled)) {
    inform(
      "The prior ", format(prior), " is on the scale of coef(), which one error sets. If it is ",
      "vague, the posterior depends on the labels' order, or on the origin of `scale`. Under the ",
      "default it does not: see ?optant_priors."
    )
  }
}

# Of the Dirichlet prior on the shares that a heteroskedastic logit's scales have of their sum.
scale_shape <- 4
