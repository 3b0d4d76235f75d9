# Tests of whether a plain logit is enough; ?wald_test describes them.

#' As `reopen()`, but refuses any model but the plain logit
#' @param fit A fit.
#' @param what String: the test.
#' @noRd
reopen_logit <- function(fit, what) {
  is_plain <- all(open_fit(fit)$model$parameters$kind == "mean") &&
    is.null(c(rows_of(fit$model)$ranking, utility_of(fit$model)$endogenous))
  if (!is_plain || !inherits(fit, "optant_logit")) {
    abort(
      "unsupported", what,
      " is a test of the plain logit: fit_logit(), without rankings, `scale`, `nonlinear` or ",
      "`endogenous`."
    )
  }
  reopen_estimated(fit, NULL, what)
}

#' @rdname wald_test
#' @order 2
#' @export
iia_test <- function(fit, drop) {
  fit <- open_fit(fit)
  opened <- reopen_logit(fit, "iia_test()")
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
    request <- opened$request
    rows_of(request)$reference <- kept[1]
    request$estimator["start"] <- list(NULL)
    return(iia_test(without_messages(fit_request(request)), drop))
  }
  sample <- opened$sample
  rows <- !sample$alternative %in% drop
  totals <- function(values) rowsum(values * rows, sample$situation)[sample$situation]
  opened$sample <- keep_prepared_rows(sample, rows & totals(sample$outcome) > 0 & totals(1) > 1)

  model <- fit$model
  problem <- open_problem(opened$sample, model, opened$request)
  on.exit(close_problem(problem))
  products <- core_survey(problem$design, problem$machine$engine, problem$machine$threads)$products
  is_lost <- diag(products) == 0
  model$parameters$fixed[is_lost] <- fit$coefficients[is_lost]
  part <- estimate_again(opened, model)
  common <- is_free(model$parameters)
  if (!part$converged) {
    abort(
      "identification", "Without ", enumerate(in_quotes(drop)), ", the model does not converge."
    )
  }
  test <- chi_squared_test(
    (part$coefficients - fit$coefficients)[common],
    (part$vcov - fit$vcov)[common, common, drop = FALSE],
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
  opened <- reopen_logit(fit, "mixing_test()")
  sample <- opened$sample
  generic <- seq_along(sample$values$generic)
  columns <- if (is.null(terms)) {
    generic
  } else {
    unique(unlist(lapply(terms, find_columns, fit$model, "`terms`")))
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
  opened$sample$values$generic[added] <- lapply(sample$values$generic[columns], function(values) {
    (values - rowsum(probability * values, sample$situation)[sample$situation])^2 / 2
  })
  larger <- estimate_again(
    opened, with_generic_columns(fit$model, opened$request, opened$sample, added)
  )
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
