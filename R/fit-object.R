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
      ", and this optant reads up to ", format_version, ". Update optant."
    )
  }
  if (fit$format_version == 1) from_format_1(fit) else fit
}
