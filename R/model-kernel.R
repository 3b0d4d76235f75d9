# A kernel turns a situation's utilities into probabilities.

# In the order of the core's enumeration.
kernel_kinds <- c(
  "logit", "nested", "heteroskedastic", "probit", "ranked", "best_worst", "threshold"
)

#' Describe a kernel
#' @param kind String: one of `kernel_kinds`.
#' @param parameters Data frame from `parameter_table()`: its own parameters.
#' @param core List: what else the core needs to know of it.
#' @param cost Number: about how many times the logit's work it does.
#' @param ... Further elements. `label_needs` says what a new alternative would lack, and `shares`
#'   lists the sets of parameters that add to 1.
#' @noRd
new_kernel <- function(kind, parameters, core = list(), cost = 1, ...) {
  core <- c(list(kind = match(kind, kernel_kinds) - 1L, parameters = nrow(parameters)), core)
  list(kind = kind, parameters = parameters, core = core, cost = cost, ...)
}

#' Whether a model's kernel is itself simulated
#' @param model List with a kernel.
#' @noRd
kernel_simulates <- function(model) {
  !is.null(model$kernel$simulator)
}

#' The logit's kernel
#' @param ranking String: the kind of ranking; or NULL for a plain choice.
#' @noRd
logit_kernel <- function(ranking) {
  new_kernel(ranking %||% "logit", parameter_table(character(), "", 0, 0))
}

#' Numbers that are parameters or constants, as the core reads them
#' @param parameter Integer vector: a row of the kernel's parameters, or NA for a constant.
#' @param constant Numeric vector, recycled.
#' @noRd
core_settings <- function(parameter, constant = 1) {
  list(parameter = from_zero(parameter), constant = rep_len(constant, length(parameter)))
}

#' Indices counted from 0, with -1 for NA
#' @param index Integer vector.
#' @noRd
from_zero <- function(index) {
  ifelse(is.na(index), -1L, as.integer(index) - 1L)
}
