# What all calls to the fit_*() functions have: their data, and the columns that they name.

#' Read the call of the function that calls this one
#'
#' Gives the `class` of the fit; the `values` of the arguments that describe the model, unchecked;
#' and as `source`, those arguments of `new_request()` that the data and the call supply.
#' @param name String: the name of that function.
#' @param frame Environment of the call.
#' @param call The call, matched.
#' @param caller Environment from which it was called.
#' @param roles Character vector: the arguments that name columns of the data.
#' @noRd
read_call <- function(name, frame, call, caller, roles = role_names) {
  known <- names(formals(sys.function(sys.parent())))
  check_dots_of_fit(eval(quote(as.list(substitute(list(...)))[-1]), frame), known, name)
  check_given(call, c("formula", "data"), name)
  values <- mget(setdiff(known, c("...", "data", "subset", "workers", roles)), frame)
  columns <- lapply(setNames(nm = roles), read_role, frame, call)
  has_situations <- "situation" %in% known
  workers <- open_workers(frame$workers, values$threads)
  subset <- if ("subset" %in% known) eval(quote(substitute(subset)), frame)
  origin <- if (is_file_list(frame$data)) {
    uses <- column_uses(values, Filter(is.character, columns), subset)
    open_files(frame$data, uses, columns, workers)
  } else {
    list(data = frame$data)
  }
  indexed <- if (is.data.frame(origin$data) && has_situations) index_roles(origin$data)
  for (role in names(indexed)) columns[[role]] <- columns[[role]] %||% indexed[[role]]
  mentioned <- c(
    unlist(Filter(is.character, columns)), if (is.language(values$formula)) all.vars(values$formula)
  )
  data <- plain_data(origin$data, mentioned = mentioned)
  values <- Map(plain_table, values, names(values))
  check_no_id_terms(values$formula, has_situations)
  columns <- check_roles(Filter(Negate(is.null), columns), data, has_situations)
  list(class = sub("fit_", "optant_", name), values = values, source = list(
    data = data, roles = columns, subset = evaluate_in_data(subset, data, caller),
    files = origin$files, uses = origin$uses, compared = origin$compared, workers = workers,
    call = repeatable_call(name, call, values, columns, subset)
  ))
}

#' An argument's value, as a plain data frame if it is a table beside the data
#' @param value Any object.
#' @param name String: the argument.
#' @noRd
plain_table <- function(value, name) {
  is_table <- name %in% c("design", "agents", "choices") && is.data.frame(value)
  if (is_table) plain_data(value, name) else value
}

#' The `data` of some files; with workers, only their start, and the `files` for them to read
#' @param written Character vector or list of paths.
#' @param uses Character vector from `column_uses()`.
#' @param roles Named list: the columns that say what a row is.
#' @param workers List from `open_workers()`, or NULL.
#' @noRd
open_files <- function(written, uses, roles, workers) {
  written <- unname(unlist(written))
  paths <- full_path(written)
  for (path in written[duplicated(normalizePath(paths, mustWork = FALSE))]) {
    abort("data", "`data` names ", in_quotes(path), " twice.")
  }
  columns <- list(
    uses = uses, compared = setdiff(names(uses), c(roles$person, roles$situation, roles$cluster))
  )
  if (is.null(workers)) {
    return(c(columns, list(data = read_files(paths, columns))))
  }
  files <- data.frame(path = paths, given = written, host = Sys.info()[["nodename"]])
  start <- ask_workers(workers, "preview_file", list(list(files[1, ], uses)))[[1]]
  c(columns, list(data = start, files = files))
}

#' A call that `update()` can repeat anywhere: its arguments are values, but for the data and subset
#' @param name String: the function.
#' @param matched The call, matched.
#' @param values,roles Named lists: the other arguments, and those that name columns.
#' @param subset Expression, or NULL.
#' @noRd
repeatable_call <- function(name, matched, values, roles, subset) {
  named <- move_formulas(values[intersect(names(matched), names(values))], globalenv())
  data <- if (is.language(matched$data)) matched$data else quote(data)
  as.call(c(call("::", quote(optant), as.name(name)), named, data = data, roles, subset = subset))
}

#' The value of an argument that names a column, with help for one that lacks its quotes
#' @param role String: the argument.
#' @param frame Environment of the call.
#' @param call The call, matched.
#' @noRd
read_role <- function(role, frame, call) {
  if (!role %in% names(call)) {
    return(NULL)
  }
  value <- tryCatch(get(role, frame), error = identity)
  if (!is.character(value) && !is.null(value) && deparse1(call[[role]]) %in% names(frame$data)) {
    abort(
      "argument", "Put the column's name in quotes: ", role, " = ",
      in_quotes(deparse1(call[[role]])), "."
    )
  }
  if (inherits(value, "error")) abort("argument", in_code(role), ": ", conditionMessage(value), ".")
  value
}

#' Refuse arguments that a model does not have, and say where they belong
#' @param dots List of unevaluated arguments.
#' @param known Character vector: the function's arguments.
#' @param name String: the function.
#' @noRd
check_dots_of_fit <- function(dots, known, name) {
  if ("sampling" %in% names(dots)) {
    abort(
      "unsupported", name, "() does not support `sampling`. Its correction is consistent only ",
      "where the odds of two alternatives do not depend on the rest: in fit_logit(). Give the ",
      "full sets."
    )
  }
  others <- if ("situation" %in% known) {
    c("fit_mixed_logit", "fit_nested_logit", "fit_probit", "fit_latent_class")
  }
  for (other in others) {
    for (argument in intersect(names(dots), names(formals(get(other))))) {
      abort("unsupported", name, "() has no ", in_code(argument), ". Use ", other, "().")
    }
  }
  shared <- names(formals(fit_mixed_logit))
  for (argument in intersect(names(dots), shared)) {
    abort("unsupported", name, "() does not support ", in_code(argument), ".")
  }
  check_no_dots(dots, known, name)
}
