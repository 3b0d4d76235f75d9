# Models with a constant for each of very many alternatives, such as zones.

# Among so many alternatives, some may well go unchosen. Among fewer, that is more likely a slip.
many_alternatives <- 30
# It stands for minus infinity, and keeps logs and ratios of probabilities finite.
unchosen_constant <- -100

#' What keeps a request from `estimate_indexed_logit()`, as messages name it; or NULL
#' @param request List from `new_request()`.
#' @param outcome String: the kind of outcome that its data hold.
#' @noRd
indexed_obstacle <- function(request, outcome) {
  control <- request$estimator$control
  arguments <- c(
    "`wtp_space`", "`scale`", "`nonlinear`", "`endogenous`", "`population`", "`workers`",
    "`control$checkpoint`", "several starts", "method = \"bayes\""
  )
  obstacles <- c(
    intersect(arguments, request_features(request)),
    if (request$mixing$kind != "none") "tastes that vary",
    if (kernel_of(request)$kind != "logit") "other errors",
    if (outcome != "choice") "an outcome other than a choice or counts()",
    if (request$estimator$kind != "ml") "another `method`",
    if (!identical(control$algorithm, "auto")) "another `control$algorithm`"
  )
  if (length(obstacles) > 0) obstacles[1]
}

#' How often each alternative is chosen, if those that never are can be held out of the way; or NULL
#' @param model List from `new_model()`.
#' @param sample List from `new_sample()`.
#' @param estimator List: a request's estimator.
#' @param times Numeric vector: how often each unit counts; or 1.
#' @noRd
count_chosen <- function(model, sample, estimator, times = 1) {
  labels <- rows_of(model)$alternatives
  can_hold <- c(
    rows_of(model)$kind == "choice", utility_of(model)$constants, is.null(model$price),
    kernel_of(model)$kind %in% c("logit", "nested"), model$mixing$kind %in% c("none", "continuous"),
    estimator$kind == "ml"
  )
  if (length(labels) < many_alternatives || !all(can_hold) ||
    estimator$control$max_iterations == 0) {
    return(NULL)
  }
  rows <- which(sample$outcome > 0)
  if (length(times) > 1) rows <- rows[times[sample$person[sample$situation[rows]]] > 0]
  setNames(tabulate(.subset(sample$alternative, rows), length(labels)), labels)
}

#' A model in which the alternatives that nobody chose have no chance
#'
#' Their constants' estimates are minus infinity, and all other estimates are those of the data
#' without their rows. Their other coefficients then change nothing, and are held at 0.
#' @param chosen Named vector from `count_chosen()`, or NULL.
#' @inheritParams count_chosen
#' @noRd
with_unchosen_held <- function(model, chosen) {
  if (all(chosen > 0)) {
    return(model)
  }
  columns <- model$columns
  fixed <- model$parameters$fixed
  is_open <- is.na(fixed[seq_len(nrow(columns))])
  is_constant <- is_constant_column(columns)
  labels <- intersect(names(chosen)[chosen == 0], columns$alternative[is_constant & is_open])
  labels <- setdiff(labels, columns$alternative[columns$distribution != "none"])
  held <- which(columns$alternative %in% labels & is_open)
  with_fixed(model, replace(fixed, held, unchosen_constant * is_constant[held]))
}

#' The alternatives whose constants `with_unchosen_held()` holds
#' @inheritParams count_chosen
#' @noRd
unchosen_labels <- function(model) {
  columns <- model$columns
  is_low <- model$parameters$fixed[seq_len(NROW(columns))] %in% unchosen_constant
  columns$alternative[is_constant_column(columns) & is_low]
}

#' The model of some data, with a word on any of many alternatives that nobody chose
#' @param reading List from `new_reading()`.
#' @inheritParams indexed_obstacle
#' @noRd
build_model_of_chosen <- function(reading, request) {
  model <- build_model(reading, request)
  chosen <- count_chosen(model, reading$sample, request$estimator)
  if (all(chosen > 0)) {
    return(model)
  }
  reference <- rows_of(model)$reference
  is_anchored <- !all(is.na(model$parameters$fixed[which(is_constant_column(model$columns))]))
  if (chosen[[match(reference, names(chosen))]] == 0 && !is_anchored) {
    favourite <- names(which.max(chosen))
    if (!is.null(rows_of(request)$reference)) {
      abort(
        "identification", "The `reference` ", in_quotes(reference), " is never chosen, so the ",
        "constants have no finite estimate. Take another, such as ", in_quotes(favourite), "."
      )
    }
    inform(
      "The first alternative, ", in_quotes(reference), ", is never chosen, so the reference is ",
      "the one that is chosen most, ", in_quotes(favourite), "."
    )
    model <- without_messages(build_model(with_base_label(reading, favourite), request))
  }
  held <- with_unchosen_held(model, chosen)
  labels <- setdiff(unchosen_labels(held), unchosen_labels(model))
  if (length(labels) > 0) {
    warn(
      "data", "Nobody chose ", with_commas(length(labels)), " of the ",
      count_of(length(chosen), "alternative"), " (", enumerate(in_quotes(labels)), "). Such an ",
      "alternative's constant has no finite estimate, and is held at ", unchosen_constant,
      ": the other estimates are those of the data without it, and forecasts give it no share. ",
      "If it should have one, merge it with a neighbour, or use `| 0` and describe the ",
      "alternatives by their attributes.", stray_label_hint(model, reading$sample)
    )
  }
  held
}
