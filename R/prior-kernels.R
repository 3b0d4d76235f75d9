# What the priors and the samplers ask of a kernel.

#' The `range` of one of a kernel's parameters, and its default `prior`
#'
#' A `joint` prior takes the place of those of all that have one, unless the user gives any of them
#' a prior. It treats the alternatives' errors alike.
#' @param model A model.
#' @param row Data frame: its row of the table of parameters.
#' @param unit Number: its unit in `parameter_units()`.
#' @noRd
kernel_prior <- function(model, row, unit) {
  UseMethod("kernel_prior", kernel_kind(kernel_of(model)))
}

#' @inheritParams kernel_prior
#' @export
#' @noRd
kernel_prior.kernel <- function(model, row, unit) {
  range <- c(row$lower, row$upper)
  list(range = range, prior = if (all(is.finite(range))) {
    prior_uniform(row$lower, row$upper)
  } else {
    prior_normal(row$start, 2 * max(abs(row$start), 1))
  })
}

#' @inheritParams kernel_prior
#' @export
#' @noRd
kernel_prior.kernel_nested <- function(model, row, unit) {
  list(range = c(if (kernel_of(model)$overlaps) 0 else -Inf, Inf), prior = prior_semi_flat())
}

#' @inheritParams kernel_prior
#' @export
#' @noRd
kernel_prior.kernel_heteroskedastic <- function(model, row, unit) {
  list(
    range = c(0, Inf), prior = prior_gamma(2, 1),
    joint = new_prior("dirichlet", list(shape = scale_shape))
  )
}

#' @inheritParams kernel_prior
#' @export
#' @noRd
kernel_prior.kernel_probit <- function(model, row, unit) {
  list(
    range = c(-Inf, Inf), prior = prior_normal(row$start, 2),
    joint = new_prior("wishart", list(df = length(rows_of(model)$alternatives) + 2))
  )
}

#' @inheritParams kernel_prior
#' @export
#' @noRd
kernel_prior.kernel_threshold <- function(model, row, unit) {
  switch(row$kind,
    covariance = list(range = c(-1, 1), prior = prior_uniform(-1, 1)),
    error_scale = list(range = c(0, Inf), prior = prior_half_t(2, 2.5 / unit))
  )
}

#' The size of a kernel's typical error: the `root`th power of the sum of some `weights` times a 1
#' and the parameters that are its `members`
#' @param model A model.
#' @noRd
kernel_size <- function(model) {
  UseMethod("kernel_size", kernel_kind(kernel_of(model)))
}

#' @inheritParams kernel_size
#' @export
#' @noRd
kernel_size.kernel <- function(model) {
  list(members = integer(), weights = 1, root = 1)
}

#' The mean of the scales
#' @inheritParams kernel_size
#' @export
#' @noRd
kernel_size.kernel_heteroskedastic <- function(model) {
  list(
    members = which(model$parameters$kind == "error_scale"),
    weights = proportions(rep(1, length(rows_of(model)$alternatives))), root = 1
  )
}

#' The root of the mean variance of the differences, over all pairs of alternatives
#' @inheritParams kernel_size
#' @export
#' @noRd
kernel_size.kernel_probit <- function(model) {
  structure <- kernel_of(model)$structure
  if (is.null(structure)) {
    return(NextMethod())
  }
  order <- length(structure$rivals)
  pairs <- 2 * (diag(order) - 1 / (order + 1)) / order
  list(
    members = which(model$parameters$kind == "covariance"),
    weights = zapsmall(c(crossprod(structure$terms, c(pairs))), 14), root = 0.5
  )
}

#' The names of the samplers that are made for a kernel, if they suit the rest of a model
#' @param model A model.
#' @param sample A sample.
#' @param sets List from `assign_priors()`.
#' @noRd
kernel_samplers <- function(model, sample, sets) {
  UseMethod("kernel_samplers", kernel_kind(kernel_of(model)))
}

#' @inheritParams kernel_samplers
#' @export
#' @noRd
kernel_samplers.kernel <- function(model, sample, sets) {
  character()
}

#' @inheritParams kernel_samplers
#' @export
#' @noRd
kernel_samplers.kernel_nested <- function(model, sample, sets) {
  if (length(random_columns(model$columns)) == 0) "lahiri_gao"
}

#' @inheritParams kernel_samplers
#' @export
#' @noRd
kernel_samplers.kernel_probit <- function(model, sample, sets) {
  parameters <- model$parameters
  families <- vapply(sets, function(set) set$prior$family, "")
  is_plain <- isTRUE(kernel_of(model)$structure$is_full) && rows_of(model)$kind == "choice" &&
    all(parameters$kind %in% c("mean", "covariance") & is.na(parameters$fixed)) &&
    is.null(c(model$price, sample$offset)) &&
    all(families %in% c("normal", "flat", covariance_families))
  if (is_plain) c("gibbs", "hybrid")
}
