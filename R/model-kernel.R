# What a model asks of its kernel. The defaults suit one that is described by a name and a table of
# parameters, and is not simulated.

#' The kernel that a request describes, for some rows and columns
#' @param request A request.
#' @param rows List from `new_rows()`.
#' @param columns Data frame from `column_table()`.
#' @param sample A sample.
#' @noRd
complete_kernel <- function(request, rows, columns, sample) {
  UseMethod("complete_kernel", kernel_kind(kernel_of(request)))
}

#' @inheritParams complete_kernel
#' @export
#' @noRd
complete_kernel.kernel <- function(request, rows, columns, sample) {
  new_kernel(kernel_of(request)$kind, kernel_of(request)$parameters)
}

#' @inheritParams complete_kernel
#' @export
#' @noRd
complete_kernel.kernel_logit <- function(request, rows, columns, sample) {
  logit_kernel(rows)
}

#' The logit's kernel; each kind of ranking has one of its own name
#' @param rows List from `new_rows()`.
#' @noRd
logit_kernel <- function(rows) {
  new_kernel(if (rows$kind %in% c("ranked", "best_worst")) rows$kind else "logit")
}

#' The plainest kernel of a model's outcome, whose estimates give starting values
#' @param model A model.
#' @noRd
plain_kernel <- function(model) {
  UseMethod("plain_kernel", outcome_kind(model))
}

#' @inheritParams plain_kernel
#' @export
#' @noRd
plain_kernel.outcome <- function(model) {
  logit_kernel(rows_of(model))
}

#' The distribution of each dimension of a draw that a part's kernel takes for its errors
#' @param part List from `new_part()`.
#' @param sample A sample. Without an outcome it is for predictions.
#' @noRd
error_shapes <- function(part, sample) {
  UseMethod("error_shapes", kernel_kind(part$kernel))
}

#' @inheritParams error_shapes
#' @export
#' @noRd
error_shapes.kernel <- function(part, sample) {
  character()
}

#' What the core reads of a part's kernel: its `name`, and any settings
#' @inheritParams part_for_core
#' @noRd
kernel_for_core <- function(part, spreads) {
  UseMethod("kernel_for_core", kernel_kind(part$kernel))
}

#' @inheritParams kernel_for_core
#' @export
#' @noRd
kernel_for_core.kernel <- function(part, spreads) {
  c(list(name = core_kernel_name(part$kernel)), part$kernel$core)
}

#' The name of a kernel in the core
#' @param kernel List from `new_kernel()`.
#' @noRd
core_kernel_name <- function(kernel) {
  UseMethod("core_kernel_name", kernel_kind(kernel))
}

#' @inheritParams core_kernel_name
#' @export
#' @noRd
core_kernel_name.kernel <- function(kernel) {
  kernel$kind
}

#' Whether a model's kernel is itself simulated
#' @param model A model.
#' @noRd
kernel_simulates <- function(model) {
  !is.null(kernel_of(model)$simulator)
}

#' Whether a model's kernel fits its draws to each person, where the likelihood is centred
#' @param model A model.
#' @noRd
is_guided <- function(model) {
  isTRUE(kernel_of(model)$is_guided) && taste_dimensions(model) == 0 && length(model$parts) == 1
}

#' Numbers that are parameters or constants, as the core reads them
#' @param parameter Integer vector: a row of the kernel's parameters, or NA for a constant.
#' @param constant Numeric vector, recycled.
#' @noRd
core_settings <- function(parameter, constant = 1) {
  list(parameter = from_zero(parameter), constant = rep_len(constant, length(parameter)))
}

# Sobol points come in 1,024 dimensions, and tastes may need some.
most_error_dimensions <- 900

#' Refuse an integral over errors that has too many dimensions
#'
#' @param count Whole number.
#' @noRd
check_error_dimensions <- function(count) {
  if (count > most_error_dimensions) {
    abort(
      "limit", "One person's choices make an integral in ", count_of(count, "dimension"),
      ", and the limit is ", most_error_dimensions, ". Use shorter sequences, or a logit."
    )
  }
}
