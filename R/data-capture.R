# What a formula takes from around it, kept so that a saved fit works anywhere.

#' Cut formulas loose from the environments in which they were written
#'
#' A vector with an element for each row becomes a column. Other values and functions are copied,
#' so that a saved fit carries what it needs and nothing else.
#' @param formulas Named list of one-sided formulas or terms.
#' @param data Plain data frame.
#' @noRd
capture_variables <- function(formulas, data) {
  used <- character()
  for (index in seq_along(formulas)) {
    expressions <- formula_variables(formulas[[index]])
    home <- environment(formulas[[index]]) %||% globalenv()
    scope <- new.env(parent = globalenv())
    variables <- unique(unlist(lapply(expressions, variable_names)))
    for (name in setdiff(variables, names(data))) {
      value <- outside_value(name, home, expressions, data)
      if (NROW(value) == nrow(data)) data[[name]] <- value else scope[[name]] <- portable(value)
    }
    in_functions <- setdiff(used_by_inline_functions(expressions), names(data))
    for (name in setdiff(unlist(lapply(expressions, all.names)), c(variables, outcome_markers))) {
      value <- get0(name, home, mode = if (name %in% in_functions) "any" else "function")
      if (!identical(value, get0(name, baseenv()))) assign(name, portable(value), scope)
    }
    environment(formulas[[index]]) <- scope
    used <- c(used, intersect(variables, names(data)))
  }
  list(formulas = formulas, data = data, variables = unique(used))
}

#' The value of a variable that is not a column
#' @param name String.
#' @param home Environment of the formula.
#' @param expressions List from `formula_variables()`.
#' @param data Plain data frame.
#' @noRd
outside_value <- function(name, home, expressions, data) {
  value <- get0(name, home)
  stands_alone <- name %in% as.character(Filter(is.name, expressions))
  as_number <- name %in% unlist(lapply(expressions, numeric_variables))
  if (is.null(value) || (is.function(value) && as_number) ||
    (stands_alone && NROW(value) != nrow(data))) {
    abort_unknown(name, names(data), "the formula", "a column of the data", "data")
  }
  value
}

#' The variables that functions written out in some expressions take from around them
#' @param expressions List from `formula_variables()`.
#' @noRd
used_by_inline_functions <- function(expressions) {
  whole <- as.call(c(quote(list), expressions))
  if ("function" %in% all.names(whole)) outside_names(as.function(list(whole)))$variables
}

#' The `functions` and `variables` that a function looks for outside itself
#' @param closure Function.
#' @noRd
outside_names <- function(closure) {
  suppressWarnings(codetools::findGlobals(closure, merge = FALSE))
}

#' A value whose functions, if they are the user's own, carry what they use and nothing else
#' @param value Any object.
#' @param done Environment whose `pairs` are the functions met so far, and their copies.
#' @noRd
portable <- function(value, done = new.env()) {
  if (is.list(value) && !is.object(value)) {
    return(replace(value, seq_along(value), lapply(value, portable, done)))
  }
  if (typeof(value) != "closure") {
    return(value)
  }
  if (isNamespace(environment(value))) {
    return(by_public_name(value))
  }
  for (pair in done$pairs) if (identical(pair$original, value)) return(pair$copy)
  home <- environment(value)
  top <- if (isNamespace(topenv(home))) topenv(home) else globalenv()
  outside <- outside_names(value)
  # What these look up cannot be known beforehand.
  looks_up <- any(c("get", "get0", "mget", "eval", "do.call", "match.fun") %in% outside$functions)
  scope <- new.env(parent = if (looks_up) home else top)
  copy <- utils::removeSource(value)
  environment(copy) <- scope
  done$pairs <- c(done$pairs, list(list(original = value, copy = copy)))
  # A name that the function assigns may still be read from outside first, as in k <- 2 * k.
  doubtful <- setdiff(all.vars(body(value)), c(names(formals(value)), unlist(outside)))
  for (name in unique(c(unlist(outside), doubtful))) {
    mode <- if (name %in% c(outside$variables, doubtful)) "any" else "function"
    found <- tryCatch(get0(name, home, mode), error = function(error) NULL)
    is_there <- identical(found, get0(name, if (isNamespace(top)) top else baseenv(), mode)) &&
      !identical(found, get0(name, globalenv(), mode, inherits = FALSE))
    is_needed <- !name %in% doubtful || utils::object.size(found) < 1e5
    if (!is_there && is_needed && exists(name, home)) assign(name, portable(found, done), scope)
  }
  copy
}

#' A package's function as a fit keeps it: one of our exports becomes a call of its public name,
#' since its body names functions that a later version may lack
#' @param closure Function.
#' @noRd
by_public_name <- function(closure) {
  ours <- topenv()
  exports <- if (identical(environment(closure), ours)) getNamespaceExports(ours)
  name <- Find(function(name) identical(ours[[name]], closure), exports)
  if (is.null(name)) {
    return(closure)
  }
  eval(str2lang(paste0("function(...) optant::", name, "(...)")), .BaseNamespaceEnv)
}
