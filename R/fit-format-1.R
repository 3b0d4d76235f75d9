# Fits of format 1 had one flat list for the model, and one for the request.

#' A fit of format 1 in today's form, with any elements and attributes that its user added
#' @param old A stored fit.
#' @noRd
from_format_1 <- function(old) {
  request <- request_from_format_1(old$request, old$model)
  model <- with_frozen_terms(model_from_format_1(old$model, request), request, old$data)
  blank <- new_fit(
    list(), request, model, old$sample, old$clusters, old$data, old$files, old$omitted
  )
  kept <- c(
    unclass(old)[setdiff(names(old), c("format_version", "model", "request", "outcome"))],
    list(
      ending = old$outcome,
      estimator = if (old$method == "recalibrated") old$method else request$estimator$kind
    )
  )
  fields <- replace(unclass(blank), names(kept), kept)
  added <- attributes(old)[names(attributes(old)) != "names"]
  do.call(structure, c(list(fields), added), quote = TRUE)
}

#' What a summary keeps of a fit of format 1, as far as printing needs it. It has no request, so
#' the model tells the kinds.
#' @param old List, as it was stored.
#' @noRd
summarised_from_format_1 <- function(old) {
  model <- old$model
  first_of <- function(...) names(Filter(length, list(...)))[1]
  outcome <- model$response$kind %||%
    first_of(market = model$markets, decision = model$dynamics, choice = TRUE)
  mixing <- first_of(grid = model$grid, classes = model$classes, continuous = model$draws, none = 1)
  kinds <- list(parts = list(list(rows = list(kind = outcome))), mixing = list(kind = mixing))
  replace(old, c("model", "ending", "estimator"), list(
    model_from_format_1(model, kinds), old$outcome, if (mixing == "grid") "grid" else old$method
  ))
}

#' A request of format 1, which held each argument under its public name
#' @param old,model Lists, as they were stored.
#' @noRd
request_from_format_1 <- function(old, model) {
  own <- function(...) old[intersect(c(...), names(old))]
  kind <- c(
    optant_blp = "market", optant_dynamic_logit = "decision", optant_binary = "binary",
    optant_ordered = "ordered", optant_valuation = "valuation"
  )[old$class]
  rows <- describe_rows(if (is.na(kind)) "choice" else unname(kind), c(
    own(
      "reference", "is_log", "design", "transitions", "discount", "horizon", "available", "agents",
      "choices", "absorb", "cost", "pricing", "markup", "normalize_weights"
    ),
    if (old$class == "optant_ordered") list(has_several = length(model$response$outcomes) > 1)
  ))
  kernel <- describe_kernel(
    sub("_kernel", "", old[["kernel"]] %||% "logit"),
    own("nests", "same_lambda", "covariance", "serial", "simulator", "smoothing", "link")
  )
  part <- new_part(rows, call_with(describe_utility, old), kernel)
  mixing <- call_with(describe_mixing, old, kernel = kernel)
  estimator <- call_with(describe_estimator, old, part = part, mixing = mixing)
  call_with(new_request, old, parts = list(part), mixing = mixing, estimator = estimator)
}

#' A model of format 1
#' @param old List, as it was stored.
#' @param request List from `new_request()`.
#' @noRd
model_from_format_1 <- function(old, request) {
  response <- if (!is.null(old$response)) {
    c(list(categories = old$response$outcomes), old$response[c("is_grouped", "answers", "is_log")])
  }
  rows <- new_rows(
    old$ranking %||% rows_of(request)$kind, old$roles, old$alternatives, old$reference, old$outcome,
    old$absent_labels, old$largest_set, old$population, response, old$markets, old$dynamics
  )
  endogenous <- old$endogenous
  if (!is.null(endogenous)) names(endogenous)[names(endogenous) == "parts"] <- "pieces"
  utility <- new_utility(old$parts, old$constants, old$specific, old$nonlinear, endogenous)
  mixing <- new_mixing(
    request$mixing$kind, as.character(old$shapes),
    if (!is.null(old$draws)) do.call(new_draws, old$draws), old$by_person, old$people, old$classes,
    old$grid
  )
  new_model(
    list(new_part(rows, utility, kernel_from_format_1(old$kernel))), mixing, old$columns, old,
    old$price, old$has_far_columns
  )
}

#' A kernel of format 1, whose `core` also held what is now worked out from the rest
#' @param old List, as it was stored. That of market shares had only its parameters.
#' @noRd
kernel_from_format_1 <- function(old) {
  derived <- c("kind", "parameters", "dimensions", "serial", "simulator")
  old$core <- as.list(old$core[setdiff(names(old$core), derived)])
  old$kind <- old$kind %||% "logit"
  do.call(new_kernel, old)
}
