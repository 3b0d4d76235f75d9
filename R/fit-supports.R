#' Refuse what a fit does not support, by the rules of kind-support.R
#' @param fit A fit.
#' @param ... Strings: the uses that are asked of it.
#' @noRd
check_supports <- function(fit, ...) {
  check_rules(c(...), model_features(fit$model, fit$request, fit$estimator))
}

#' The features of a model: those of its request, and those that only the data decide
#' @param model A model.
#' @inheritParams request_features
#' @noRd
model_features <- function(model, request, estimator = request$estimator$kind) {
  is_unlabelled <- !is.null(request$roles$situation) && is.null(rows_of(model)$alternatives)
  c(
    request_features(request, model, estimator),
    if (length(varying_columns(model)) > 0) "varying tastes",
    if (isFALSE(utility_of(model)$constants)) "no constants",
    if (is_unlabelled) "unlabelled alternatives"
  )
}
