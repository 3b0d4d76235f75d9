# A request as a fit, or a worker, keeps it.

#' The request as a fit keeps it: plain data, whose formulas carry only what they use
#' @param request A request.
#' @param model A model.
#' @noRd
stored_request <- function(request, model) {
  portable_request(request, captured_scope(model, globalenv()))
}

#' An environment with the values that a model's formulas took from around them
#' @param model A model.
#' @param parent Environment.
#' @noRd
captured_scope <- function(model, parent) {
  pieces <- unname(c(utility_of(model)$pieces, utility_of(model)$endogenous$pieces))
  formulas <- c(lapply(pieces, `[[`, "terms"), rows_of(model)$outcome)
  list2env(
    do.call(c, lapply(formulas, function(formula) as.list(environment(formula)))), parent = parent
  )
}
