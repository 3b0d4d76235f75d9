# A *model* is a request's description, completed by the data. It is plain data, and is saved with
# the fit. Every variant of a model is made here.

#' A model whose draws have other settings; one without draws stays as it is
#' @param model A model.
#' @param ... Fields of the draws, by name.
#' @noRd
with_draws <- function(model, ...) {
  if (!is.null(model$mixing$draws)) model$mixing$draws[names(list(...))] <- list(...)
  model
}

#' A model with another mixing
#' @param model A model.
#' @param ... Fields of the mixing, by name.
#' @noRd
with_mixing <- function(model, ...) {
  model$mixing[names(list(...))] <- list(...)
  model
}

#' A model whose first part has another kernel
#' @param model A model.
#' @param ... Fields of the kernel, by name.
#' @param core Named list: fields of what the core reads.
#' @noRd
with_kernel <- function(model, ..., core = list()) {
  model$parts[[1]]$kernel[names(list(...))] <- list(...)
  model$parts[[1]]$kernel$core[names(core)] <- core
  model
}

#' A model whose first part has other rows
#' @param model A model.
#' @param ... Fields of the rows, by name.
#' @noRd
with_rows <- function(model, ...) {
  model$parts[[1]]$rows[names(list(...))] <- list(...)
  model
}

#' A model that holds other parameters fixed
#' @param model A model.
#' @param fixed Numeric vector: a value for each parameter, or NA.
#' @noRd
with_fixed <- function(model, fixed) {
  model$parameters$fixed <- fixed
  model
}

#' A model whose draws are centred on some proposals
#' @param model A model.
#' @param proposals Matrix from `core_adapt()`, or NULL.
#' @noRd
with_proposals <- function(model, proposals) {
  model$mixing$proposals <- proposals
  model
}

#' A model with the grid that was estimated, if it has one
#'
#' @param model A model.
#' @param grid List from `collect_grid()`, or NULL.
#' @noRd
with_grid <- function(model, grid) {
  model$mixing$grid <- grid
  model
}
