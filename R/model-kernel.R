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
  !is.null(kernel_of(model)$simulator)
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

#' A model in which every random taste is drawn, even those that a probit would take exactly
#' @param model A model.
#' @noRd
with_drawn_tastes <- function(model) {
  if (kernel_simulates(model)) {
    kernel_of(model)$exact <- integer()
    kernel_of(model)$core$simulator <- 0L
  }
  model
}

#' The kernel that a request describes, for the columns and alternatives of a model
#' @param model A model, as far as its columns.
#' @param request A request.
#' @param sample A sample.
#' @noRd
complete_kernel <- function(model, request, sample) {
  switch(kernel_of(request)$kind,
    logit = logit_kernel(rows_of(model)$ranking),
    nested = nested_kernel(model, request, sample),
    heteroskedastic = heteroskedastic_kernel(model),
    probit = probit_kernel(model, request, sample),
    threshold = threshold_kernel(model, request, sample)
  )
}
