#' Bootstrap a fit
#'
#' Estimates the model again on samples drawn with replacement (Train 2009, section 8.6). It draws
#' whole clusters if the fit has `cluster`, or else people, or else situations. The samples come
#' from R's random number generator, so `set.seed()` repeats them.
#'
#' @param fit An [optant_fit].
#' @param times Whole number of samples.
#' @param threads Whole number of threads, or `NULL` for the [default][optant-package].
#' @param workers A [cluster][optant_workers] over which to spread the work, or `NULL`.
#' @return The fit with the same estimates, the bootstrap's covariance, and the element
#'   `replicates`: a matrix with the coefficients of each sample. `confint()`, [wtp()] and the like
#'   then give percentile intervals. Samples that do not converge are left out, with a warning.
#' @inherit optant-package references
#' @examples
#' fit <- fit_logit(choice ~ cost + time, commute, "trip", "mode", "id")
#' set.seed(1)
#' confint(bootstrap(fit, times = 50))
#' @export
bootstrap <- function(fit, times = 200, threads = NULL, workers = NULL) {
  check_whole(times, "times", 2, 1e5)
  opened <- reopen_estimated(fit, threads, "bootstrap()")
  group <- resampling_groups(opened)
  repeats <- fit$request$weight_type == "frequency" && !is.null(fit$model$roles$weights) &&
    !anyDuplicated(group) && is.null(fit$clusters)
  # A frequency weight stands for that many people, each of whom may be drawn.
  size <- if (repeats) {
    unit_weights(opened$sample, fit$request$by_person, "frequency")
  } else {
    rep(1, max(group))
  }
  progress <- new_progress()
  on.exit(progress$close())
  jobs <- open_refits(opened, fit$model, open_workers(workers, threads))
  on.exit(jobs$close(), add = TRUE)
  waves <- split(seq_len(times), (seq_len(times) - 1) %/% max(length(workers), 1))
  results <- do.call(c, lapply(unname(waves), function(wave) {
    progress$say(paste("sample", wave[1], "of", times))
    jobs$run(lapply(wave, function(index) {
      drawn <- stats::rmultinom(1, round(sum(size)), size)[, 1] / size
      if (repeats) drawn else drawn[group]
    }))
  }))
  results <- Filter(function(result) result$converged, results)
  fit$replicates <- do.call(rbind, lapply(results, `[[`, "coefficients"))
  if (has_grid(fit$model)) fit$supports <- lapply(results, function(result) result$grid$support)
  failed <- times - NROW(fit$replicates)
  if (failed > times - 2) abort("identification", "Fewer than two bootstrap samples converged.")
  if (failed > 0) {
    warn("convergence", "Left out ", count_of(failed, "sample"), " that did not converge.")
  }
  fit[c("vcov", "vcov_type")] <- list(stats::cov(fit$replicates), "bootstrap")
  fit
}

#' Jobs that each estimate a model again, with the units counted so many times
#' @param opened List from `reopen()`.
#' @param model List from `build_model()`.
#' @param workers Environment from `open_workers()`, or NULL.
#' @noRd
open_refits <- function(opened, model, workers) {
  open_jobs(workers, "refit_counted", opened["sample"], model, opened$request)
}

#' The job of `open_refits()`
#' @param times Numeric vector, by unit.
#' @param problem List with the `sample`.
#' @inheritParams estimate_ml
#' @noRd
refit_counted <- function(times, problem, model, request) {
  result <- estimate_again(list(sample = problem$sample, request = request), model, times)
  list(coefficients = result$coefficients, converged = result$converged, grid = result$grid)
}

#' As `reopen()`, but refuses a fit that is not the peak of its own estimator
#' @param fit A fit.
#' @param threads Whole number or NULL.
#' @param what String: the verb that needs it.
#' @noRd
reopen_estimated <- function(fit, threads, what) {
  check_not_bayes(check_family(fit, what, "dynamic"), what)
  if (!open_fit(fit)$converged || fit$method == "recalibrated") {
    abort("unsupported", what, " needs a fit that has converged, and is not recalibrated.")
  }
  reopen(fit, threads)
}

#' Cross-validate a fit
#'
#' Divides the people at random into folds. For each, it estimates the model on the others, and
#' finds the log-likelihood of that fold's choices. A model with more parameters always fits its own
#' data better; this shows whether it predicts other people better. Folds keep a cluster together,
#' and without `person` they divide the situations. Use the same `set.seed()` before each model that
#' you compare.
#'
#' @inheritParams bootstrap
#' @param folds Whole number of folds.
#' @return A data frame with a row for each fold: `fold`, the number of `people` held out, their
#'   `loglik`, the `null_loglik` of equal probabilities, and whether the fit to the others
#'   `converged`.
#' @examples
#' fit <- fit_logit(choice ~ cost + time, commute, "trip", "mode", "id")
#' set.seed(1)
#' colSums(cross_validate(fit)[c("loglik", "null_loglik")])
#' @export
cross_validate <- function(fit, folds = 5, threads = NULL, workers = NULL) {
  opened <- reopen_estimated(fit, threads, "cross_validate()")
  group <- resampling_groups(opened)
  check_whole(folds, "folds", 2, max(group))
  fold <- sample(rep_len(seq_len(folds), max(group)))[group]
  jobs <- open_refits(opened, fit$model, open_workers(workers, threads))
  on.exit(jobs$close())
  do.call(rbind, Map(function(held, trained) {
    fit[c("coefficients", "model")] <- list(
      trained$coefficients, with_grid(fit$model, trained$grid)
    )
    result <- evaluate_fit(fit, opened = opened)
    weight <- result$weight * (fold == held)
    data.frame(
      fold = held, people = length(unique(group[fold == held])),
      loglik = sum(weight * result$unit_loglik),
      null_loglik = describe_sample(
        opened$sample, weight[opened$sample$person], opened$request
      )$null_loglik,
      converged = trained$converged
    )
  }, seq_len(folds), jobs$run(lapply(seq_len(folds), `!=`, fold))))
}
