# What a fit stored by an earlier version lacks, and its own data can supply.

#' A fit whose terms hold what they learnt, if it was stored by a version that left that out
#' @param fit A fit.
#' @noRd
with_frozen_terms <- function(fit) {
  # R itself has frozen poly() and its like, where they are a whole variable.
  is_settled <- function(variable, learnt, fitted) {
    pieces <- if (identical(variable, learnt)) list(variable) else as.list(learnt)[-1]
    all(vapply(pieces, is_evidently_rowwise, TRUE, fitted, TRUE))
  }
  is_open <- function(part) {
    if (!is.null(attr(part$terms, "is_across")) || length(formula_variables(part$terms)) == 0) {
      return(FALSE)
    }
    data <- rows_of(fit$request)[["design"]] %||% fit$data
    fitted <- list(data = data, scope = environment(part$terms))
    learnt <- as.list(attr(part$terms, "predvars"))[-1]
    any(vapply(data[intersect(all.vars(part$terms), names(data))], is_time, TRUE)) ||
      !all(mapply(is_settled, formula_variables(part$terms), learnt, list(fitted)))
  }
  parts <- c(utility_of(fit$model)$pieces, utility_of(fit$model)$endogenous$pieces)
  if (is.null(fit$data) || !any(vapply(parts, is_open, TRUE))) {
    return(fit)
  }
  request <- replace(fit$request, "data", list(fit$data))
  # Data that today's checks refuse must not keep the fit from opening.
  reading <- tryCatch(optant_error = function(error) NULL, suppressWarnings(
    without_messages(read_fitted(request)),
    classes = "optant_warning"
  ))
  if (is.null(reading)) {
    warn(
      "model", "This stored fit's data cannot be read again, so a term that uses other rows, ",
      "such as a mean, is computed afresh in each forecast. Fit it again before you forecast."
    )
  }
  renew <- function(parts, learnt) {
    for (name in intersect(names(parts), names(learnt))) parts[[name]]$terms <- learnt[[name]]$terms
    parts
  }
  utility_of(fit$model)$pieces <- renew(utility_of(fit$model)$pieces, reading$pieces)
  if (!is.null(utility_of(fit$model)$endogenous$pieces)) {
    utility_of(fit$model)$endogenous$pieces <- renew(utility_of(fit$model)$endogenous$pieces, reading$endogenous$pieces)
  }
  fit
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
