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
  check_workers_apply(request)
  if (is.null(request$files)) {
    choices <- read_choices(request)
  } else {
    shards <- new_shards(request$workers)
    on.exit(close_shards(shards))
    choices <- read_file_choices(request, shards)
  }
  sample <- choices$sample
  model <- build_model(choices$layout, request, sample)
  has_tastes <- length(varying_columns(model)) > 0
  if (has_tastes && sample$has_counts && !request$mixing$by_person && !is_response(model)) {
    abort(
      "unsupported", "counts() with random tastes needs `person`: the choices that a situation ",
      "counts share one set of tastes. For different people, use a situation for each alternative ",
      "that was chosen, with frequency weights."
    )
  }
  request$checkpoint <- open_checkpoint(request, model, choices)
  problem <- if (is.null(request$files)) {
    new_problem(sample, model, request)
  } else {
    new_file_problem(choices, model, request, shards)
  }
  on.exit(close_problem(problem))
  if (!is.null(model$mixing$people)) model$mixing$people <- choices$people %||% model$mixing$people
  warn_of_far_scale(sample, model)
  estimate <- function(model) {
    with_enough_draws(
      model, request, function(...) run_estimator(problem, ...),
      choices = problem$choices / sum(problem$unit_weight)
    )
  }
  found <- estimate(model)
  model_by_gap <- with_own_period_unit(model, sample, found$results$coefficients)
  if (!is.null(model_by_gap)) found <- estimate(model_by_gap)
  close_checkpoint(request$checkpoint)
  results <- found$results
  if (!is.null(results$axes)) found$model$has_far_columns <- TRUE
  pieces <- list(
    model = with_grid(found$model, results$grid), data = choices$data, files = choices$files,
    omitted = choices$omitted %||% omitted_rows(sample, nrow(choices$data)), request = request
  )
  if (!is.null(utility_of(model)$endogenous)) {
    stage <- results$first_stage
    pieces <- keep_first_stage(
      pieces, sample,
      matrix(
        stage$estimate, ncol = length(utility_of(model)$endogenous$controls),
        dimnames = list(unique(stage$term), NULL)
      )
    )
  }
  fit <- new_fit(results[names(results) != "grid"], pieces, problem)
  if (fit$converged && !is_bayes(fit)) for (note in kernel_notes(fit$model, fit$coefficients)) inform(note)
  fit
}

#' The stored form of a fit
#' @param results List from an estimator.
#' @param pieces List of `model`, `request`, `data` or `files`, and the rows `omitted`.
#' @param problem List with `description` and `cluster`.
#' @noRd
new_fit <- function(results, pieces, problem) {
  model <- pieces$model
  request <- pieces$request
  if (results$converged) warn_of_few_units(problem, model, request)
  fit <- c(results, list(
    format_version = format_version, title = request$title, call = request$call,
    formula = move_formulas(stats::formula(utility_of(request)$formula), globalenv()), model = model,
    sample = problem$description, data = pieces$data, files = pieces$files,
    omitted = pieces$omitted, na_action = request$na_action,
    request = stored_request(request, model), estimator = request$estimator$kind,
    method = request$estimator$method,
    algorithm = request$estimator$control$algorithm, vcov_type = request$estimator$vcov,
    weight_type = if (!is.null(c(rows_of(model)$roles$weights, rows_of(model)$population))) request$weight_type,
    clusters = if (!is.null(problem$cluster)) max(problem$cluster)
  ))
  structure(fit, class = c(request$class, "optant_fit"))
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
