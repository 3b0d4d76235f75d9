# Tests of whether a plain logit is enough; ?wald_test describes them.

#' @rdname wald_test
#' @order 2
#' @export
iia_test <- function(fit, drop) {
  fit <- open_fit(fit)
  opened <- reopen_estimated(fit, NULL, "iia_test()")
  if (fit$vcov_type != "hessian") {
    abort(
      "unsupported",
      "iia_test() needs an efficient fit: errors from the Hessian, and no sampling weights."
    )
  }
  if (missing(drop) || !is.atomic(drop) || length(drop) == 0) {
    abort("argument", "`drop` must name the alternatives to leave out.")
  }
  drop <- match_labels(drop, rows_of(fit$model)$alternatives, "`drop`")
  kept <- setdiff(rows_of(fit$model)$alternatives, drop)
  if (length(kept) < 2) abort("argument", "`drop` must leave at least two alternatives.")
  if (rows_of(fit$model)$reference %in% drop) {
    request <- with_estimator(with_reference(opened$request, kept[1]), start = NULL)
    return(iia_test(without_messages(fit_request(request)), drop))
  }
  sample <- opened$sample
  rows <- !sample$alternative %in% drop
  totals <- function(values) rowsum(values * rows, sample$situation)[sample$situation]
  sample <- keep_prepared_rows(sample, rows & totals(sample$outcome) > 0 & totals(1) > 1)

  problem <- open_problem(sample, fit$model, opened$request)
  on.exit(close_problem(problem))
  is_lost <- diag(survey_columns(problem)$products) == 0
  fixed <- replace(fit$model$parameters$fixed, is_lost, fit$coefficients[is_lost])
  model <- with_fixed(fit$model, fixed)
  restricted <- estimate_again(sample, model, opened$request)
  common <- is_free(model$parameters)
  if (!restricted$converged) {
    abort(
      "identification", "Without ", enumerate(in_quotes(drop)), ", the model does not converge."
    )
  }
  test <- chi_squared_test(
    (restricted$coefficients - fit$coefficients)[common],
    (restricted$vcov - fit$vcov)[common, common, drop = FALSE],
    paste("Hausman-McFadden test of IIA, without", enumerate(drop)), fit
  )
  if (test$statistic < 0) {
    inform(
      "The statistic is negative, as it can be in a finite sample. That is no evidence against IIA."
    )
  }
  test
}

#' @rdname wald_test
#' @order 2
#' @export
mixing_test <- function(fit, terms = NULL) {
  fit <- open_fit(fit)
  opened <- reopen_estimated(fit, NULL, "mixing_test()")
  sample <- opened$sample
  generic <- seq_along(sample$values$generic)
  columns <- if (is.null(terms)) {
    generic
  } else {
    unique(unlist(lapply(terms, find_columns, fit$model$columns, "`terms`")))
  }
  if (length(columns) == 0 || !all(columns %in% generic)) {
    abort(
      "unsupported", "mixing_test() tests the coefficients of part 1 of the formula, and needs one."
    )
  }
  probability <- with_predictor(fit$model, sample, opened$request$machine, function(predictor) {
    predictor$predict(fit$coefficients)$probability
  })
  added <- paste0("(Variance of ", fit$model$columns$name[columns], ")")
  squares <- lapply(sample$values$generic[columns], function(values) {
    (values - rowsum(probability * values, sample$situation)[sample$situation])^2 / 2
  })
  sample <- with_values(sample, "generic", squares, added)
  model <- with_generic_columns(fit$model, opened$request, sample, added)
  larger <- estimate_again(sample, model, opened$request)
  if (!larger$converged) {
    abort(
      "identification", "With the added variables, the model does not converge. Name fewer `terms`."
    )
  }
  chi_squared_test(
    larger$coefficients[added], larger$vcov[added, added, drop = FALSE],
    "McFadden-Train test for mixing", fit
  )
}
