#' Test hypotheses on a fit
#'
#' `wald_test()` tests restrictions on the coefficients, with the fit's own covariance. For the
#' likelihood ratio test, see [anova()][anova.optant_fit].
#'
#' The other two ask whether a plain logit is enough (Train 2009, sections 3.3.2 and 6.5).
#' `iia_test()` is Hausman and McFadden's: if irrelevant alternatives do not matter, the estimates
#' stay the same without some of them. `mixing_test()` is McFadden and Train's: it adds, for each
#' coefficient, half the square of its variable's distance from the expected value in the situation,
#' and tests that those add nothing.
#'
#' @param fit An [optant_fit].
#' @param hypothesis Named numeric vector of values for coefficients; or their names, for zeros; or
#'   a one-sided formula, or a list of them, whose values should be zero, such as `~ time / cost -
#'   0.2`.
#' @param drop Atomic vector: the alternatives to leave out.
#' @param terms Character vector: terms of part 1 whose coefficients may vary. `NULL` means all.
#' @return An object of class `htest`, with a chi-squared statistic.
#' @inherit optant-package references
#' @examples
#' fit <- fit_logit(choice ~ cost + time, intercity, "id", "mode")
#' wald_test(fit, ~ time / cost - 20)
#' iia_test(fit, drop = "car")
#' mixing_test(fit)
#' @export
wald_test <- function(fit, hypothesis) {
  plan <- plan_inference(open_fit(fit), "delta")
  values <- at_points(
    plan, read_hypothesis(if (!missing(hypothesis)) hypothesis, names(fit$coefficients))
  )
  variance <- tcrossprod(delta_slopes(values))
  if (!isTRUE(all(diag(variance) > 0)) || length(dependent_columns(variance)) > 0) {
    abort(
      "identification",
      "The hypothesis cannot be tested: a restriction follows from the others, or is on ",
      "a coefficient without a standard error."
    )
  }
  chi_squared_test(values[, 1], variance, "Wald test", fit)
}

#' A hypothesis as a function of the coefficients that should give zeros
#' @param hypothesis Any object.
#' @param known Character vector: the coefficients.
#' @noRd
read_hypothesis <- function(hypothesis, known) {
  if (is.character(hypothesis)) hypothesis <- setNames(numeric(length(hypothesis)), hypothesis)
  if (is.numeric(hypothesis) && length(hypothesis) > 0) {
    check_known(
      names(read_values(hypothesis, "hypothesis")), known, "`hypothesis`",
      "a coefficient of the fit"
    )
    return(function(coefficients) coefficients[names(hypothesis)] - hypothesis)
  }
  formulas <- lapply(
    if (is.list(hypothesis) && length(hypothesis) > 0) hypothesis else list(hypothesis),
    check_one_sided, "hypothesis"
  )
  for (formula in formulas) {
    unknown <- Filter(
      function(name) !is.numeric(get0(name, environment(formula))), all.vars(formula)
    )
    check_known(unknown, known, "`hypothesis`", "a coefficient of the fit")
  }
  function(coefficients) {
    unlist(
      lapply(
        formulas,
        function(formula) {
          evaluate_in_data(formula[[2]], as.list(coefficients), environment(formula))
        }
      )
    )
  }
}

#' The test that some estimates are zero
#' @param values Numeric vector.
#' @param variance Matrix: their covariance.
#' @param method String: the test's name.
#' @param fit A fit.
#' @noRd
chi_squared_test <- function(values, variance, method, fit) {
  scale <- sqrt(abs(diag(variance)))
  statistic <- sum(values / scale * solve(variance / tcrossprod(scale), values / scale, tol = 0))
  structure(class = "htest", list(
    statistic = c(chisq = statistic), parameter = c(df = length(values)),
    p.value = stats::pchisq(statistic, length(values), lower.tail = FALSE), method = method,
    data.name = deparse1(fit$formula)
  ))
}

#' As `reopen()`, but refuses any model but the plain logit
#' @param fit A fit.
#' @param what String: the test.
#' @noRd
reopen_logit <- function(fit, what) {
  is_plain <- all(open_fit(fit)$model$parameters$kind == "mean") && is.null(fit$model$ranking)
  if (!is_plain || !inherits(fit, "optant_logit")) {
    abort(
      "unsupported", what,
      " is a test of the plain logit: fit_logit(), without rankings, `scale` or `nonlinear`."
    )
  }
  reopen_estimated(fit, NULL, what)
}

#' @rdname wald_test
#' @export
iia_test <- function(fit, drop) {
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
  drop <- match_labels(drop, fit$model$alternatives, "`drop`")
  kept <- setdiff(fit$model$alternatives, drop)
  if (length(kept) < 2) abort("argument", "`drop` must leave at least two alternatives.")
  if (fit$model$reference %in% drop) {
    request <- replace(opened$request, c("reference", "start"), list(kept[1], NULL))
    return(iia_test(without_messages(fit_request(request)), drop))
  }
  sample <- opened$sample
  rows <- !sample$alternative %in% drop
  totals <- function(values) rowsum(values * rows, sample$situation)[sample$situation]
  opened$sample <- keep_prepared_rows(sample, rows & totals(sample$outcome) > 0 & totals(1) > 1)

  model <- fit$model
  problem <- new_problem(opened$sample, model, opened$request)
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
#' @export
mixing_test <- function(fit, terms = NULL) {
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
  layout <- opened$layout
  layout$parts$generic[c("columns", "term")] <- lapply(
    layout$parts$generic[c("columns", "term")], c, added
  )
  larger <- estimate_again(opened, build_model(layout, opened$request, opened$sample))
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
