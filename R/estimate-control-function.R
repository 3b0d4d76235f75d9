# Control functions, in two steps or jointly (Train 2009, sections 13.4 and 13.5).

#' Endogenous variables: control functions
#'
#' A price is endogenous if it rises with a quality that the data lack. Its coefficient is then too
#' near zero. With `endogenous = price ~ z1 + z2`, the price is first regressed on the instruments
#' `z1` and `z2` and on the exogenous columns of utility. The residual stands in for that quality,
#' and enters utility with the coefficient `control.price` (Train 2009, section 13.4). For several
#' variables, write `price + time ~ z1 + z2`.
#'
#' The standard errors allow for the first stage. If many situations share the same prices, as in
#' one shop and week, name that group in `cluster`. `fit$first_stage` has the regression's
#' coefficients, and [instrument_tests()] its strength and a test of exogeneity. What the control
#' leaves of the quality can be given a variance by `error_components`.
#'
#' With `joint = TRUE` the regression and the choices are estimated together by maximum likelihood
#' (section 13.5), with residuals that are normal and independent across rows. If that holds, it is
#' more efficient. `logLik()` remains that of the choices.
#'
#' @section Forecasts:
#' A policy that changes a price does not change the quality, so forecasts hold the control still.
#' A row of `newdata` takes the control of the fitted row with the same ids, label and instruments.
#' Any other row takes its own residual, or 0 if it has no instruments, with a message. A column
#' `control.price` in `newdata` overrides both. After [fit_binary()] and [fit_ordered()], whose rows
#' have no ids, `newdata` takes the fitted controls if it has all the fitted rows, in their order.
#'
#' @inherit optant-package references
#' @seealso [fit_blp()] for market shares.
#' @name optant_endogenous
#' @examples
#' set.seed(1)
#' shop <- data.frame(visit = rep(1:1000, each = 3), quality = rnorm(3000), wage = rnorm(3000))
#' shop$price <- 5 + shop$wage + shop$quality
#' utility <- shop$quality - shop$price - log(rexp(3000))
#' shop$choice <- utility == ave(utility, shop$visit, FUN = max)
#'
#' coef(fit_logit(choice ~ price, shop, "visit"))
#' summary(fit_logit(choice ~ price, shop, "visit", endogenous = price ~ wage))
NULL

#' @inheritParams estimate_model
#' @export
#' @noRd
estimate_model.estimator_control_function <- function(problem, model, request) {
  stage <- fit_first_stage(problem)
  sample <- with_residuals(problem$sample, utility_of(model)$pieces$generic, stage$coefficients)
  problem <- with_design(problem, sample, model)
  on.exit(close_problem(problem))
  estimator <- request$estimator
  found <- judge_simulation(search_likelihood(problem, model, estimator), problem, model, estimator)
  found <- with_error_noise(found, problem, model, request)
  stage$variance <- score_variance(stage$influence, problem)
  if (!is.null(found$inner)) {
    finish <- if (isTRUE(estimator$joint)) maximise_jointly else correct_for_first_stage
    both <- with_joint_objective(problem, model, request, found, stage, function(objective) {
      do.call(finish, list(objective, found, stage, problem, estimator))
    })
    found <- both$found
    stage <- both$stage
  }
  results <- collect_estimates(found, model, estimator)
  endogenous <- utility_of(model)$endogenous
  controls <- match(endogenous$controls, gsub("`", "", names(results$coefficients)))
  exogeneity <- test_rows(
    "exogeneity", toString(endogenous$variables),
    quadratic_form(results$coefficients[controls], results$vcov[controls, controls, drop = FALSE]),
    length(controls)
  )
  to_columns <- kronecker(diag(stage$spread, length(stage$spread)), stage$to_columns)
  table <- data.frame(
    variable = rep(endogenous$variables, each = nrow(stage$coefficients)),
    term = rownames(stage$coefficients), estimate = c(stage$coefficients),
    std.error = sqrt(rowSums(to_columns %*% stage$variance * to_columns))
  )
  with_instrument_results(results, table, rbind(stage$tests, exogeneity))
}

#' The first stage by least squares
#'
#' Its `basis` is the columns made orthonormal, and its `residuals` are divided by their `spread`.
#' @param problem A problem.
#' @noRd
fit_first_stage <- function(problem) {
  data <- problem$sample$first_stage
  unit <- problem$sample$person[problem$sample$situation]
  weight <- problem$unit_weight[unit]
  decomposed <- qr(sqrt(weight / sum(weight)) * data$columns, tol = 0)
  coefficients <- qr.coef(decomposed, sqrt(weight / sum(weight)) * data$outcomes)
  residuals <- data$outcomes - data$columns %*% coefficients
  spread <- sqrt(colSums(weight * residuals^2) / sum(weight))
  rounding <- 1e-8 * apply(data$outcomes, 2, stats::sd) + 1e-13 * sqrt(colMeans(data$outcomes^2))
  for (name in colnames(data$outcomes)[spread < rounding]) {
    abort(
      "identification", "The instruments determine ", in_code(name),
      " exactly, so it has no control. Leave `endogenous` out."
    )
  }
  is_excluded <- colnames(data$columns) %in% data$excluded
  stage <- list(
    coefficients = coefficients, spread = spread, residuals = sweep(residuals, 2, spread, `/`),
    to_columns = backsolve(qr.R(decomposed), diag(ncol(data$columns))), unit = unit,
    weight = weight,
    tests = test_relevance(
      data$outcomes, data$columns[, !is_excluded, drop = FALSE],
      data$columns[, is_excluded, drop = FALSE],
      function(terms) score_variance(rowsum(terms, unit), problem), weight
    )
  )
  stage$basis <- data$columns %*% stage$to_columns
  stage$influence <- stage_scores(stage, stage$residuals) / sum(weight)
  stage
}

#' Each unit's sums of the basis times each column of some residuals
#' @param stage List from `fit_first_stage()`.
#' @param residuals Numeric matrix.
#' @noRd
stage_scores <- function(stage, residuals) {
  do.call(
    cbind, lapply(asplit(residuals, 2), function(own) rowsum(stage$basis * c(own), stage$unit))
  )
}
