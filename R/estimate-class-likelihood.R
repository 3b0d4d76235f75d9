# The likelihood of latent classes, which is built from one class's.

#' The likelihood of classes
#'
#' An evaluation also has each person's `probabilities` of the classes, given their choices. With a
#' Hessian comes the `complete` one, which it would be if those were known (Train 2009, section
#' 14.2).
#'
#' @inheritParams open_own_likelihood
#' @export
#' @noRd
open_own_likelihood.mixing_classes <- function(problem, model, centre, cache) {
  classes <- seq_len(model$mixing$classes$count)
  index <- model$mixing$classes$index
  traits <- membership_traits(problem$sample)
  likelihoods <- lapply(classes, function(class) {
    open_likelihood(problem, one_class(model), centre[index[, class]], cache / length(classes))
  })
  by_person <- function(table) {
    if (is.null(model$mixing$draws)) core_sum_by_person(problem$design, table) else table
  }

  evaluate <- function(core, hessian = FALSE, scores = FALSE) {
    own <- lapply(
      classes, function(class) likelihoods[[class]]$evaluate(core[index[, class]], scores = TRUE)
    )
    if (any(vapply(own, is.null, TRUE))) {
      return(NULL)
    }
    prior <- log_membership(model, core, traits)
    joint <- prior + vapply(own, function(one) c(by_person(one$unit_loglik)), traits[, 1])
    mixed <- mix_scores(
      model, lapply(own, function(one) by_person(one$scores)), joint, exp(prior), traits,
      problem$unit_weight, hessian
    )
    for (class in classes[hessian]) {
      weight <- (problem$unit_weight * mixed$probabilities[, class])[problem$sample$person]
      weighted <- likelihoods[[class]]$evaluate(core[index[, class]], TRUE, weight = weight)
      if (is.null(weighted)) {
        return(NULL)
      }
      rows <- index[, class]
      mixed$complete[rows, rows] <- mixed$complete[rows, rows] + weighted$hessian
    }
    if (hessian) mixed$hessian <- mixed$hessian + mixed$complete
    if (!is.null(own[[1]]$precision)) mixed$precision <- mean(vapply(own, `[[`, 1, "precision"))
    if (!scores) mixed$scores <- matrix(0, 0, 0)
    mixed
  }
  list(evaluate = evaluate, close = function() for (one in likelihoods) one$close())
}

#' An evaluation from the classes' scores, with all of its Hessians but the classes' own
#'
#' @param model A model.
#' @param own List of each class's scores: matrices of people by its parameters.
#' @param joint Matrix of people by classes: the log-probability of the class and the choices.
#' @param prior Matrix of people by classes: the probability of the class.
#' @param traits Matrix from `membership_traits()`.
#' @param weight Numeric vector, by person.
#' @param hessian Logical.
#' @noRd
mix_scores <- function(model, own, joint, prior, traits, weight, hessian) {
  membership <- model$mixing$classes$membership
  size <- nrow(model$parameters)
  unit_loglik <- row_log_sums(joint)
  probabilities <- exp(joint - unit_loglik)
  scores <- matrix(0, nrow(joint), size)
  second <- complete <- diag(0, hessian * size)
  expected <- prior[, c(col(membership)) + 1, drop = FALSE] *
    traits[, c(row(membership)), drop = FALSE]
  for (class in seq_along(own)) {
    by_odds <- -expected
    by_odds[, col(membership) == class - 1] <- by_odds[, col(membership) == class - 1] +
      if (class > 1) traits else 0
    places <- c(model$mixing$classes$index[, class], membership)
    both <- cbind(own[[class]], by_odds)
    scores[, places] <- scores[, places] + probabilities[, class] * both
    if (!hessian) next
    second[places, places] <- second[places, places] +
      crossprod(sqrt(weight * probabilities[, class]) * both)
    complete[c(membership), c(membership)] <- complete[c(membership), c(membership)] -
      crossprod(sqrt(weight * prior[, class]) * by_odds)
  }
  outer <- crossprod(sqrt(weight) * scores)
  list(
    loglik = sum(weight * unit_loglik), gradient = colSums(weight * scores), outer = outer,
    scores = scores,
    unit_loglik = unit_loglik, hessian = if (hessian) second - outer else second,
    complete = complete,
    probabilities = probabilities
  )
}
