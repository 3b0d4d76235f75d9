#' Fit a model again, with changes
#'
#' The data are looked up again by their name, so they may have gained columns. If they differ from
#' the fit's in another way, a message says so. If the name finds none, or other data that lack the
#' model's columns, the fit's own are used.
#'
#' Other values that `formula` names, such as a polynomial's degree, are looked up anew. The rest
#' keep the values that they had in the fit.
#'
#' @param object An [optant_fit].
#' @param formula Formula of changes, in which `.` stands for what each part had: `. ~ . + wait`, or
#'   `. ~ . | . + age`. A part that it leaves out stays as it is.
#' @param ... Arguments to change or add. `NULL` restores an argument's default.
#' @param evaluate Logical: whether to fit the model, or only return the call.
#' @return A fit, or a call.
#' @examples
#' fit <- fit_logit(choice ~ cost + time, commute, "trip", "mode", "id")
#' update(fit, . ~ . | income, reference = "car")
#' @export
update.optant_fit <- function(object, formula = NULL, ..., evaluate = TRUE) {
  fit <- open_fit(object)
  call <- fit$call
  caller <- parent.frame()
  if (!is.null(formula) && !inherits(formula, "formula")) {
    abort_value("formula", "a formula, such as . ~ . + x", formula)
  }
  call$formula <- spelled_formula(fit)
  call <- as.call(move_formulas(as.list(call), captured_scope(fit$model, caller)))
  if (!is.null(formula)) {
    scope <- renewed_scope(environment(call$formula), formula)
    call$formula <- move_formulas(changed_formula(call$formula, formula), scope)
  }
  changes <- match.call(expand.dots = FALSE)$...
  check_named(changes, "...", "update(fit, draws = 2000)")
  if (!"data" %in% names(changes)) {
    call <- with_data_again(call, fit, caller, !"subset" %in% names(changes))
  }
  for (name in names(changes)) {
    if (!is.null(changes[[name]]) || name %in% names(call)) call[[name]] <- changes[[name]]
  }
  if (check_flag(evaluate, "evaluate")) eval(call, caller) else call
}

#' Where a changed formula finds its values: those that the changes name are looked up anew
#' @param kept Environment from `captured_scope()`.
#' @param changes Formula.
#' @noRd
renewed_scope <- function(kept, changes) {
  scope <- new.env(parent = environment(changes) %||% parent.env(kept))
  for (name in names(kept)) {
    now <- if (name %in% all.names(changes)) {
      get0(name, scope, if (is.function(kept[[name]])) "function" else "any")
    }
    if (is.null(now) || is.function(now) != is.function(kept[[name]])) {
      scope[[name]] <- kept[[name]]
    } else if (!is.function(now) && !identical(now, kept[[name]]) && has_dot(changes)) {
      inform(in_code(name), " has changed since the fit, and every term takes its new value.")
    }
  }
  scope
}

#' Whether a formula has a dot on its right side
#' @param formula Formula.
#' @noRd
has_dot <- function(formula) {
  "." %in% all.vars(formula[[length(formula)]])
}

#' A call whose data, and subset, are those that their names now find, or else the fit's own
#' @param call The fit's call.
#' @param fit A fit.
#' @param caller Environment.
#' @param keeps_subset Logical: whether the call's subset will be used.
#' @noRd
with_data_again <- function(call, fit, caller, keeps_subset) {
  found <- tryCatch(eval(call$data, caller), error = identity)
  own <- fit$data
  named <- c(unlist(rows_of(fit$model)$roles), names_in_formulas(as.list(call)))
  used <- intersect(named, names(own))
  is_usable <- if (is.data.frame(found)) {
    found <- tryCatch(without_messages(plain_data(found)), optant_error = function(error) NULL)
    # A vector from around the formula is a column of the fit's data alone.
    outside <- Filter(function(name) NROW(get0(name, caller)) == NROW(found), used)
    !is.null(own) && all(used %in% c(names(found), outside))
  } else {
    is_file_list(found)
  }
  if (!is_usable) {
    call$data <- own %||% fit$files$path
  } else if (is.data.frame(found)) {
    used <- intersect(used, names(found))
    if (!identical(as.list(found[used]), as.list(own[used]))) {
      inform(
        in_code(deparse1(call$data)), " now holds other data than the fit's: ",
        if (nrow(found) == nrow(own)) {
          changed <- used[!mapply(identical, found[used], own[used])]
          paste("they differ in", enumerate(in_code(changed)))
        } else {
          paste0(count_of(nrow(found), "row"), ", where it had ", with_commas(nrow(own)))
        },
        ". Those are used. To keep the fit's own, give `data = model.frame(fit, all = TRUE)`."
      )
      return(call)
    }
  }
  if (keeps_subset && !is.null(call$subset) && !is.null(own)) {
    now <- tryCatch(eval(call$subset, own, caller), error = identity)
    if (!identical(now, fit$request$subset)) call$subset <- fit$request$subset
  }
  call
}
