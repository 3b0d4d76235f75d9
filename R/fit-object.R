# A fit is plain R data, so that saveRDS() keeps all of it.

# Raise this, and convert older fits in `open_fit()`, whenever a stored element changes its meaning.
format_version <- 2L

#' The fitted model
#'
#' What [fit_logit()] and the other `fit_*()` functions return: a list of the classes
#' `optant_<model>` and `optant_fit`. It is plain R data, with the data frame that it was fitted to.
#' A fit stored by [saveRDS()] works in any later version of optant.
#'
#' Use the methods where there is one: `print()`, [summary()][summary.optant_fit], `coef()`,
#' [vcov()][vcov.optant_fit], `confint()`, [terms()][terms.optant_fit],
#' `logLik()`, `AIC()`, `BIC()`, `nobs()`, `formula()`,
#' [predict()][predict.optant_fit], `fitted()`, `residuals()`, [update()][update.optant_fit] and
#' [anova()][anova.optant_fit]. `nobs()` counts situations, as often as frequency weights or whole
#' [counts()] repeat them; a group of binary responses is one, as in `glm()`.
#' A fixed parameter is in `coef()`, with a variance of 0, and does not count towards the
#' degrees of freedom.
#'
#' These elements may be read directly. The others are internal.
#' \describe{
#'   \item{`converged`}{Whether the search ended on a peak, and with `draws = "auto"`, reached its
#'     accuracy. If not, a warning said why, unless `control$max_iterations` was 0.}
#'   \item{`iterations`}{The number of steps on the final likelihood, or of draws in each chain.}
#'   \item{`peaks`}{A data frame with a row for each place at which a search ended, best first:
#'     `loglik`, the number of `starts` that led there, `converged`, and the coefficients.}
#'   \item{`replicates`}{After [bootstrap()], a matrix with each sample's coefficients. For a
#'     [Bayesian fit][optant_bayes], its draws, one chain after another.}
#'   \item{`comparison`}{After [fit_latent_class()] with several numbers of classes, their table.}
#'   \item{`first_stage`}{With a [control function][optant_endogenous], its regression's
#'     coefficients.}
#'   \item{`objective`}{After [fit_blp()], the value that GMM minimised.}
#'   \item{`format_version`}{The version of the stored form.}
#' }
#' @name optant_fit
#' @examples
#' fit <- fit_logit(choice ~ cost + time, commute, "trip", "mode", "id")
#' fit$converged
#' confint(fit)
NULL

#' Fit the model that a request describes
#' @param request A request.
#' @noRd
fit_request <- function(request) {
  if (length(request$mixing$classes) > 1) {
    return(compare_classes(request))
  }
  if (is.null(request$files)) {
    reading <- read_fitted(request)
  } else {
    shards <- new_shards(request$workers)
    on.exit(close_shards(shards))
    reading <- read_files_on_workers(request, shards)
  }
  sample <- reading$sample
  check_rules(class(outcome_kinds[[reading$rows$kind]]), request_features(request))
  model <- build_model(reading, request)
  if (sample$has_counts) check_rules("counts()", model_features(model, request))
  checkpoint <- open_checkpoint(request, model, reading)
  problem <- if (is.null(request$files)) {
    open_problem(sample, model, request, checkpoint = checkpoint)
  } else {
    open_file_problem(reading, model, request, shards, checkpoint)
  }
  on.exit(close_problem(problem))
  if (!is.null(model$mixing$people)) model$mixing$people <- reading$people %||% model$mixing$people
  warn_of_far_scale(sample, model)
  found <- with_enough_draws(problem, model, request)
  model_by_gap <- with_own_period_unit(model, sample, found$results$coefficients)
  if (!is.null(model_by_gap)) found <- with_enough_draws(problem, model_by_gap, request)
  close_checkpoint(checkpoint)
  results <- found$results
  if (!is.null(results$axes)) found$model$has_far_columns <- TRUE
  pieces <- list(
    model = with_grid(found$model, results$grid), data = reading$data, files = reading$files,
    omitted = reading$omitted, request = request
  )
  if (!is.null(reading$endogenous)) {
    stage <- results$first_stage
    coefficients <- matrix(
      stage$estimate, ncol = length(reading$endogenous$controls),
      dimnames = list(unique(stage$term), NULL)
    )
    sample <- with_residuals(sample, reading$pieces$generic, coefficients)
    endogenous <- keep_first_stage(reading$endogenous, sample, coefficients)
    pieces[c("model", "data", "request")] <- list(
      with_utility(pieces$model, endogenous = endogenous),
      with_stored_controls(reading$data, sample), with_first_stage(request, coefficients)
    )
  }
  fit <- finish_fit(results, pieces, problem)
  if (fit$converged && !is_bayes(fit)) for (note in kernel_notes(fit$model, fit$coefficients)) inform(note)
  fit
}

#' The fit that some results make
#' @param results List from an estimator.
#' @param pieces List of `model`, `request`, `data` or `files`, and the rows `omitted`.
#' @param problem List with `description` and `cluster`.
#' @noRd
finish_fit <- function(results, pieces, problem) {
  if (results$converged) warn_of_few_units(problem, pieces$model, pieces$request)
  new_fit(
    results, pieces$request, pieces$model, problem$description,
    if (!is.null(problem$cluster)) max(problem$cluster), pieces$data, pieces$files, pieces$omitted
  )
}

#' A fit
#' @param results List from an estimator, with some of the fields that start as NULL here.
#' @param request A request.
#' @param model A model.
#' @param sample List from `describe_sample()`.
#' @param clusters Number of clusters, or NULL.
#' @param data,files The data frame that was fitted, or else a table of the files that workers read.
#' @param omitted Integer vector: the rows of the data that were left out.
#' @noRd
new_fit <- function(results, request, model, sample, clusters, data, files, omitted) {
  rows <- rows_of(model)
  fit <- list(
    coefficients = NULL,
    vcov = NULL,
    axes = NULL, # A root of `vcov`, where that has too few digits.
    loglik = NULL,
    converged = NULL,
    ending = NULL, # How the search ended.
    iterations = NULL,
    statistic = NULL, # What was left of the test of convergence.
    at_bound = NULL, # The names of the parameters that ended on a bound,
    at_edge = NULL, # and of those that together make a covariance singular.
    peaks = NULL, # Where the searches from several starts ended.
    simulation = NULL, # The noise and bias that draws leave in the estimates.
    sharpness = NULL, # How narrow people's posteriors are, beside the population.
    replicates = NULL, # The coefficients of bootstrap samples, or the posterior's draws.
    supports = NULL, # A grid's support in each bootstrap sample.
    posterior = NULL, # The priors, settings, diagnostics and last states of the chains.
    first_stage = NULL, # A control function's table of coefficients.
    instrument_tests = NULL,
    objective = NULL, # What GMM minimised,
    steps = NULL, # in how many steps,
    choice_loglik = NULL, # and the log-likelihood of its consumers' choices.
    comparison = NULL, # The table of several numbers of classes.
    format_version = format_version,
    title = request$title,
    call = request$call,
    formula = move_formulas(stats::formula(utility_of(request)$formula), globalenv()),
    model = model,
    sample = sample,
    data = data,
    files = files,
    omitted = omitted,
    na_action = request$na_action,
    request = stored_request(request, model),
    estimator = request$estimator$kind, # A name of `estimator_kinds`,
    method = request$estimator$method, # and the `method` by which the user knows it.
    algorithm = request$estimator$control$algorithm,
    vcov_type = request$estimator$vcov,
    weight_type = if (!is.null(c(rows$roles$weights, rows$population))) request$weight_type,
    clusters = clusters
  )
  with_results(structure(fit, class = c(request$class, "optant_fit")), results)
}

#' A fit with other results
#' @param fit A fit.
#' @param results List of some of its fields.
#' @noRd
with_results <- function(fit, results) {
  # A grid belongs to the model.
  results <- results[names(results) != "grid"]
  stopifnot(names(results) %in% names(fit))
  replace(fit, names(results), results)
}

#' A fit with another model, or at other coefficients
#' @param fit A fit.
#' @param model A model.
#' @param coefficients Named numeric vector.
#' @noRd
with_model <- function(fit, model = fit$model, coefficients = fit$coefficients) {
  revise(fit, model = model, coefficients = coefficients)
}

#' A fit with another covariance, and nothing of the one that it had
#' @param fit A fit.
#' @param vcov Matrix.
#' @param type String: what the covariance is called.
#' @param axes,clusters,replicates,supports As in `new_fit()`.
#' @noRd
with_vcov <- function(fit, vcov, type, axes = NULL, clusters = NULL, replicates = NULL,
                      supports = NULL) {
  revise(
    fit, vcov = vcov, vcov_type = type, axes = axes, clusters = clusters, replicates = replicates,
    supports = supports
  )
}

#' A fit whose constants were moved to give other shares
#' @inheritParams with_model
#' @param vcov Matrix.
#' @noRd
as_recalibrated <- function(fit, model, coefficients, vcov) {
  revise(
    fit, model = model, coefficients = coefficients, vcov = vcov, estimator = "recalibrated",
    method = "recalibrated", replicates = NULL, posterior = NULL
  )
}

#' A fit that is taken for a peak of the likelihood, however it was estimated
#' @param fit A fit.
#' @noRd
as_peak <- function(fit) {
  revise(fit, estimator = "ml", method = "ml")
}

#' A stored fit in today's form
#' @param fit A fit.
#' @noRd
open_fit <- function(fit) {
  if (!inherits(fit, "optant_fit") || !is_number(fit$format_version)) {
    abort_value("fit", "a model fitted by optant", fit)
  }
  if (fit$format_version > format_version) {
    abort(
      "format", "This fit has format version ", fit$format_version,
      ", and this optant reads up to ",
      format_version, ". Update optant."
    )
  }
  if (fit$format_version == 1) with_frozen_terms(from_format_1(fit)) else fit
}

#' Refuse a fit of market shares or of forward-looking choices
#' @param fit Any object.
#' @param what String: what was asked of it.
#' @param allowed Character vector: those of "market" and "dynamic" that will do.
#' @noRd
check_family <- function(fit, what, allowed = character()) {
  fit <- open_fit(fit)
  model <- fit$model
  if (is_dynamic(model) && !"dynamic" %in% allowed) {
    abort(
      "unsupported", what,
      " does not apply after fit_dynamic_logit(), where a change in one state ",
      "moves choices in all. Give a changed design to predict() or simulate()."
    )
  }
  if (is_market(model) && !"market" %in% allowed) {
    abort(
      "unsupported", what, " needs a likelihood of single choices, which fit_blp() does not have."
    )
  }
  fit
}
