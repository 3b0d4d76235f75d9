# Small tools for R's own objects.

#' The first value, or the second if the first is NULL
#' @param value,otherwise Any object.
#' @noRd
`%||%` <- function(value, otherwise) {
  if (is.null(value)) otherwise else value
}

#' Values with every formula among them given another environment
#' @param value Any object.
#' @param home Environment.
#' @noRd
move_formulas <- function(value, home) {
  if (inherits(value, "formula")) {
    environment(value) <- home
  } else if (is.list(value) && !is.object(value)) {
    value <- lapply(value, move_formulas, home)
  }
  value
}

#' A variable's name in a model frame, as the expression that it stands for
#' @param name String.
#' @noRd
parse_name <- function(name) {
  tryCatch(str2lang(name), error = function(error) as.name(name))
}

#' A copy of an object with other values in some fields, which its constructor must have listed
#' @param .object Named list.
#' @param ... The values, by name; `NULL` is a value.
#' @noRd
revise <- function(.object, ...) {
  values <- list(...)
  if (!all(names(values) %in% names(.object))) stop("An object lacks a field that was to change.")
  replace(.object, names(values), values)
}

#' Call a function with those of some values for which it has arguments
#' @param .function Function.
#' @param .values Named list.
#' @param ... Further arguments, by name, which take the place of values.
#' @noRd
call_with <- function(.function, .values, ...) {
  values <- c(list(...), .values)
  do.call(.function, values[intersect(names(formals(.function)), names(values))], quote = TRUE)
}
