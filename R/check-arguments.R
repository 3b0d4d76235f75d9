#' Refuse an argument's value
#' @param name String: the argument.
#' @param wanted String: what it must be.
#' @param value Any object: what it was.
#' @noRd
abort_value <- function(name, wanted, value) {
  abort("argument", in_code(name), " must be ", wanted, ", not ", describe_value(value), ".")
}

#' Whether a value is one string
#' @param value Any object.
#' @noRd
is_string <- function(value) {
  is.character(value) && length(value) == 1 && !is.na(value)
}

#' Whether a value is one finite number
#' @param value Any object.
#' @noRd
is_number <- function(value) {
  is.numeric(value) && length(value) == 1 && is.finite(value)
}

#' Check that a string is one of some options, and return it
#' @param value Any object.
#' @param options Character vector.
#' @param name String: the argument.
#' @noRd
check_option <- function(value, options, name) {
  if (!is_string(value)) {
    abort_value(name, paste("one of", enumerate(in_quotes(options), 10)), value)
  }
  check_known(value, options, in_code(name), "one of its options")
  value
}

#' Check that each name is known
#' @param given,known Character vectors.
#' @param where,what,kind Strings, as for `abort_unknown()`.
#' @noRd
check_known <- function(given, known, where, what, kind = "argument") {
  unknown <- setdiff(given, known)
  if (length(unknown) > 0) abort_unknown(unknown[1], known, where, what, kind)
}

#' Check a whole number, and return it
#' @param value Any object.
#' @param name String: the argument.
#' @param least,most Numbers: the bounds.
#' @noRd
check_whole <- function(value, name, least = 1, most = .Machine$integer.max) {
  if (!is_number(value) || value != round(value) || value < least) {
    abort_value(name, paste("a whole number of at least", least), value)
  }
  if (value > most) abort("limit", in_code(name), " can be at most ", with_commas(most), ".")
  value
}

#' Check a logical value, and return it
#' @param value Any object.
#' @param name String: the argument.
#' @noRd
check_flag <- function(value, name) {
  if (!isTRUE(value) && !isFALSE(value)) abort_value(name, "TRUE or FALSE", value)
  value
}

#' Check that each element has a name of its own
#' @param value Vector or list.
#' @param name String: the argument.
#' @param example String: a call that would do.
#' @noRd
check_named <- function(value, name, example) {
  labels <- names(value) %||% character(length(value))
  if (anyNA(labels) || !all(nzchar(labels))) {
    abort("argument", "Each element of ", in_code(name), " needs a name, as in ", example, ".")
  }
  if (anyDuplicated(labels)) {
    abort("argument", in_code(name), " names ", in_quotes(labels[anyDuplicated(labels)]), " twice.")
  }
}

#' Check a formula with no left side, and return it
#' @param value Any object.
#' @param name String: the argument.
#' @noRd
check_one_sided <- function(value, name) {
  if (!inherits(value, "formula") || length(unclass(value)) != 2) {
    abort_value(name, "a one-sided formula, such as ~ income", value)
  }
  value
}

#' Refuse whatever fell into a function's dots
#' @param dots List of unevaluated arguments.
#' @param known Character vector: the function's arguments.
#' @param caller String: the function's name.
#' @noRd
check_no_dots <- function(dots, known, caller) {
  if (length(dots) == 0) {
    return(invisible())
  }
  name <- names(dots)[1] %||% ""
  if (!nzchar(name)) {
    abort("argument", caller, "() got an argument too many. Give its name, as in `name = value`.")
  }
  abort(
    "argument", caller, "() has no argument ", in_code(name), ".",
    suggest(name, setdiff(known, "..."))
  )
}

#' Refuse what needs a package that is not installed
#'
#' @param package,what Strings.
#' @noRd
check_installed <- function(package, what) {
  if (!requireNamespace(package, quietly = TRUE)) {
    abort(
      "unsupported", what, " needs package ", package, ". Run install.packages(",
      in_quotes(package), ")."
    )
  }
}

#' Refuse a call that lacks an argument
#' @param call Matched call.
#' @param needed Character vector.
#' @param caller String: the function.
#' @noRd
check_given <- function(call, needed, caller) {
  for (name in setdiff(needed, names(call))) abort(
    "argument", caller, "() needs ", in_code(name), "."
  )
}
