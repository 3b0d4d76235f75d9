# What a fit of format 1 lacks, or misread, and its own data can tell.

#' Whether a piece's terms would learn anew from each data set, or take times in its units
#' @param piece List from `learn_piece()`.
#' @param data Data frame: the one that it was learnt from.
#' @noRd
is_unfrozen <- function(piece, data) {
  variables <- formula_variables(piece$terms)
  fitted <- list(data = data, scope = environment(piece$terms))
  # R itself has frozen poly() and its like, where they are a whole variable.
  is_settled <- function(variable, learnt) {
    inputs <- if (identical(variable, learnt)) list(variable) else as.list(learnt)[-1]
    all(vapply(inputs, is_evidently_rowwise, TRUE, fitted, TRUE))
  }
  length(variables) > 0 && (
    any(vapply(data[intersect(all.vars(piece$terms), names(data))], is_time, TRUE)) ||
      !all(mapply(is_settled, variables, as.list(attr(piece$terms, "predvars"))[-1]))
  )
}

#' A model whose terms hold what they learnt from the fitted data
#' @param model A model.
#' @param request A request, without its data.
#' @param data Data frame; NULL if workers read it from files, where no term may use other rows.
#' @noRd
with_frozen_terms <- function(model, request, data) {
  utility <- utility_of(model)
  pieces <- c(utility$pieces, utility$endogenous$pieces)
  if (is.null(data) || !any(vapply(pieces, is_unfrozen, TRUE, rows_of(request)$design %||% data))) {
    return(model)
  }
  # Data that today's checks refuse must not keep the fit from opening.
  reading <- tryCatch(optant_error = function(error) NULL, suppressWarnings(
    without_messages(read_fitted(with_data(request, data))), classes = "optant_warning"
  ))
  if (is.null(reading)) {
    warn(
      "model", "This stored fit's data cannot be read again, so a term that uses other rows, ",
      "such as a mean, is computed afresh in each forecast. Fit it again before you forecast."
    )
  }
  renew <- function(pieces, learnt) {
    for (name in intersect(names(pieces), names(learnt))) {
      pieces[[name]]$terms <- learnt[[name]]$terms
    }
    pieces
  }
  stage <- utility$endogenous
  if (!is.null(stage)) stage$pieces <- renew(stage$pieces, reading$endogenous$pieces)
  with_utility(model, pieces = renew(utility$pieces, reading$pieces), endogenous = stage)
}

#' Refuse to go back to the likelihood of a fit whose data an earlier version misread
#' @param reading A reading.
#' @param fit A fit.
#' @noRd
check_read_as_fitted <- function(reading, fit) {
  is_alike <- length(reading$sample$person) == fit$sample$situations &&
    identical(reading$rows$response$categories, rows_of(fit$model)$response$categories)
  if (!is_alike) {
    abort(
      "format", "An earlier optant dropped rows of this fit's data that count, or took its ",
      "categories in another order, so its estimates are wrong. Fit it again with update()."
    )
  }
}
