#' The classes of a fit, and who is in them
#'
#' `class_shares()` gives each latent class's share of the fitted people. For a grid it gives the
#' points that have weight, largest first. `class_probabilities()` gives each person's probability
#' of each, given their choices.
#'
#' @inheritParams shares
#' @param by Character vector: columns that divide the people into segments. A segment's shares are
#'   those that `membership` gives its people.
#' @param fit A fit of [fit_latent_class()].
#' @param threads Whole number of threads, or `NULL` for the default.
#' @return `class_shares()`: a data frame with `class`, for a grid its coefficients, and `estimate`,
#'   `std.error`, `conf.low` and `conf.high`.
#'
#'   `class_probabilities()`: a data frame with `person`, their likeliest `class`, and the
#'   probabilities `class1`, `class2` and so on.
#' @examples
#' fit <- fit_latent_class(choice ~ cost + time, commute, "trip", "mode", "id",
#'   classes = 2, control = list(starts = 2), threads = 2
#' )
#' class_shares(fit)
#' head(class_probabilities(fit))
#' @export
class_shares <- function(fit, ..., by = NULL) {
  fit <- open_fit(fit)
  check_supports(fit, "class_shares()")
  plan <- plan_from_dots(fit, "class_shares", ...)
  check_segments(by, NULL)
  if (length(by) > 0) check_supports(fit, "class_shares(by)")
  class_table(fit, by, plan)
}

#' @rdname class_shares
#' @export
class_probabilities <- function(fit, threads = NULL) {
  fit <- open_fit(fit)
  check_supports(fit, "class_probabilities()")
  model <- fit$model
  at_estimates <- function(condition, model) condition(fit$coefficients, "probabilities")
  opened <- reopen(fit, threads)
  probabilities <- with_conditioner(model, fit$coefficients, opened, at_estimates)$probabilities
  colnames(probabilities) <- paste0("class", seq_len(ncol(probabilities)))
  data.frame(person = person_ids(model), class = max.col(probabilities, "first"), probabilities)
}
