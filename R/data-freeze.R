# A term may use other rows than its own, as cost / mean(cost) does. Computed afresh in a forecast
# it would be another model, so what it learnt from the fitted rows is written into the terms'
# `predvars`. Learnt terms also have:
#   prototypes   an empty copy of each column of times, for its class, units and zone
#   is_across    whether some term still reads the other rows of its situation or person

# Base R's functions whose value in a row depends on that row alone.
elementwise_functions <- c(
  "(", "+", "-", "*", "/", "^", "%%", "%/%", "==", "!=", "<", ">", "<=", ">=", "&", "|", "!", "I",
  "offset", "log", "log1p", "log2", "log10", "exp", "expm1", "sqrt", "abs", "sign", "floor",
  "ceiling", "round", "sin", "cos", "pmin", "pmax", "ifelse", "is.na", "as.character"
)

#' A model frame whose terms hold all that they learnt from its rows
#' @param frame Model frame.
#' @param selection A selection: the frame's rows.
#' @noRd
freeze_frame <- function(frame, selection) {
  terms <- attr(frame, "terms")
  data <- selection$data[intersect(all.vars(terms), names(selection$data))]
  fitted <- list2env(
    list(data = data, scope = environment(terms), selection = selection, is_across = FALSE)
  )
  variables <- attr(terms, "variables")
  for (index in setdiff(seq_along(frame), attr(terms, "settled"))) {
    if (is_evidently_rowwise(variables[[index + 1]], fitted, TRUE)) next
    frozen <- freeze(variables[[index + 1]], fitted)
    if (!same_values(try_in(frozen, data, fitted), frame[[index]])) {
      frozen <- remember_values(variables[[index + 1]], frame[[index]], fitted)
    }
    attr(terms, "predvars")[[index + 1]] <- frozen
  }
  attr(terms, "prototypes") <- lapply(Filter(is_time, data), `[`, 0)
  attr(terms, "is_across") <- fitted$is_across
  structure(frame, terms = terms)
}

#' Whether an expression is made of columns and of functions that look at one row at a time
#' @param expression Language object.
#' @param fitted Environment with the `data` and the formula's `scope`.
#' @param is_whole Logical: whether it is a whole variable, whose levels the piece learns itself.
#' @noRd
is_evidently_rowwise <- function(expression, fitted, is_whole = FALSE) {
  if (!is.call(expression) || length(columns_in(expression, fitted)) == 0) {
    return(TRUE)
  }
  name <- deparse1(expression[[1]])
  is_category <- is_whole && length(expression) == 2 && name %in% c("factor", "as.factor")
  (is_category || name %in% elementwise_functions) &&
    identical(get0(name, fitted$scope, "function"), get0(name, asNamespace("stats"))) &&
    all(vapply(as.list(expression)[-1], is_evidently_rowwise, TRUE, fitted))
}

#' The columns that an expression reads
#' @inheritParams is_evidently_rowwise
#' @noRd
columns_in <- function(expression, fitted) {
  intersect(variable_names(expression), names(fitted$data))
}

#' An expression's value in some rows; NULL if it has none
#' @param data Data frame.
#' @inheritParams is_evidently_rowwise
#' @noRd
try_in <- function(expression, data, fitted) {
  tryCatch(
    suppressMessages(suppressWarnings(eval(runnable(expression), data, fitted$scope))),
    error = function(error) NULL
  )
}

#' An expression with what it learns from the fitted rows written in
#' @inheritParams is_evidently_rowwise
#' @noRd
freeze <- function(expression, fitted) {
  value <- if (!is_evidently_rowwise(expression, fitted)) try_in(expression, fitted$data, fitted)
  if (is.null(value) || is.language(value)) {
    return(expression)
  }
  if (is.function(value) || NROW(value) != nrow(fitted$data)) {
    is_by_situation <- NROW(value) > 1 && NROW(value) == length(fitted$selection$person) &&
      tells_apart(expression, "situation", fitted)
    return(if (is_by_situation) expression else portable(value))
  }
  frozen <- with_learnt_arguments(freeze_arguments(expression, fitted), value, fitted)
  if (keeps_to("row", frozen, value, fitted)) {
    return(frozen)
  }
  if (keeps_to("situation", frozen, value, fitted)) {
    fitted$is_across <- TRUE
    return(frozen)
  }
  freeze_inside(expression, value, fitted) %||% remember_values(frozen, value, fitted)
}

#' A call with each of its arguments frozen
#' @inheritParams is_evidently_rowwise
#' @noRd
freeze_arguments <- function(expression, fitted) {
  # In rep(1, length(x)), the length is that of the new data.
  makes_rows <- deparse1(expression[[1]]) %in% c("rep", "rep_len", "numeric", "matrix")
  for (index in which(vapply(as.list(expression), is.call, TRUE))) {
    argument <- expression[[index]]
    if (makes_rows && deparse1(argument[[1]]) %in% c("length", "NROW", "nrow")) next
    expression[[index]] <- freeze(argument, fitted)
  }
  expression
}

#' A call of scale(), poly(), cut() or their like, given what it would work out from the data
#' @param value Its value in the fitted rows.
#' @inheritParams is_evidently_rowwise
#' @noRd
with_learnt_arguments <- function(expression, value, fitted) {
  used <- called_function(expression, fitted)
  is_one_of <- function(...) any(vapply(list(...), identical, TRUE, used))
  if (is_one_of(scale, scale.default)) {
    expression <- match.call(scale, expression)
    expression$center <- attr(value, "scaled:center") %||% FALSE
    expression$scale <- attr(value, "scaled:scale") %||% FALSE
  } else if (is_one_of(cut, cut.default)) {
    expression <- with_fitted_breaks(match.call(cut.default, expression), value, fitted)
  } else if (!is.null(used) && !is.primitive(used) && !is_one_of(I)) {
    expression <- tryCatch(
      do.call(stats::makepredictcall, list(value, expression), quote = TRUE, envir = fitted$scope),
      error = function(error) expression
    )
  }
  expression
}

#' The function that a call calls, or NULL
#' @inheritParams is_evidently_rowwise
#' @noRd
called_function <- function(expression, fitted) {
  head <- expression[[1]]
  if (is.name(head)) get0(deparse1(head), fitted$scope, "function") else try_in(head, NULL, fitted)
}

#' A call of cut() into so many intervals, with their ends; the outer ones are open
#' @inheritParams with_learnt_arguments
#' @noRd
with_fitted_breaks <- function(expression, value, fitted) {
  count <- try_in(expression$breaks, fitted$data, fitted)
  ends <- try_in(call("range", expression$x, na.rm = TRUE), fitted$data, fitted)
  if (is_number(count) && is.numeric(ends)) {
    inner <- seq.int(ends[1], ends[2], length.out = count + 1)[2:count]
    expression$breaks <- c(-Inf, inner, Inf)
    if (is.factor(value)) expression$labels <- levels(value)
  }
  expression
}

#' A call of the user's own function, replaced by its frozen body; NULL if that cannot be done
#' @inheritParams with_learnt_arguments
#' @noRd
freeze_inside <- function(expression, value, fitted) {
  used <- called_function(expression, fitted)
  is_own <- is.function(used) && !is.primitive(used) && !isNamespace(environment(used))
  if (!is_own || isTRUE(fitted$depth > 8)) {
    return(NULL)
  }
  fitted$depth <- sum(fitted$depth, 1)
  on.exit(fitted$depth <- fitted$depth - 1)
  body <- tryCatch(inline_call(expression, used), error = function(error) NULL)
  frozen <- if (same_values(try_in(body, fitted$data, fitted), value)) freeze(body, fitted)
  if (!is.null(frozen) && same_values(try_in(frozen, fitted$data, fitted), value)) frozen
}

#' A function's body as one expression of a call's arguments, if it only assigns and then returns
#' @param expression Call.
#' @param used Function, as `portable()` leaves it.
#' @noRd
inline_call <- function(expression, used) {
  is_call_of <- function(code, names) is.call(code) && deparse1(code[[1]]) %in% names
  known <- if (!identical(environment(used), globalenv())) as.list(environment(used)) else list()
  fill <- function(code) do.call(substitute, list(code, known))
  given <- as.list(match.call(used, expression))[-1]
  known[names(given)] <- given
  defaults <- as.list(formals(used))[setdiff(names(formals(used)), names(given))]
  for (name in names(defaults)[nzchar(defaults)]) known[name] <- list(fill(defaults[[name]]))
  steps <- if (is_call_of(body(used), "{")) as.list(body(used))[-1] else list(body(used))
  for (step in Filter(function(step) is_call_of(step, c("<-", "=")), steps[-length(steps)])) {
    known[deparse1(step[[2]])] <- list(fill(step[[3]]))
  }
  last <- steps[[length(steps)]]
  fill(if (is_call_of(last, "return")) last[[2]] else last)
}
