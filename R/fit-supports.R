#' Refuse what a fit does not support, by the rules of kind-support.R
#' @param fit A fit.
#' @param ... Strings: the uses that are asked of it.
#' @noRd
check_supports <- function(fit, ...) {
  model <- fit$model
  check_rules(c(...), c(
    kind_features(model, fit$estimator), request_features(fit$request),
    if (length(varying_columns(model)) > 0) "varying tastes",
    if (isFALSE(utility_of(model)$constants)) "no constants",
    if (is.null(rows_of(model)$alternatives) && !is.null(fit$request$roles$situation)) {
      "unlabelled alternatives"
    }
  ))
}
