#' Bootstrap a fit
#'
#' Estimates the model again on samples drawn with replacement (Train 2009, section 8.6). It draws
#' whole clusters if the fit has `cluster`, or else people, or else single choices, of which a count
#' or a frequency weight stands for several. A frequency weight that is the same in all of a
#' person's choices stands for that many people. The samples come from R's random number generator,
#' so `set.seed()` repeats them.
#'
#' @param fit An [optant_fit].
#' @param times Whole number of samples.
#' @param threads Whole number of threads, or `NULL` for the [default][optant-package].
#' @param workers A [cluster][optant_workers] over which to spread the work, or `NULL`.
#' @return The fit with the same estimates, the bootstrap's covariance, and the element
#'   `replicates`: a matrix with the coefficients of each sample. `confint()`, [wtp()] and the like
#'   then give percentile intervals. Samples that do not determine the model, or do not converge,
#'   are left out, with a warning that counts them.
#' @inherit optant-package references
#' @examples
#' fit <- fit_logit(choice ~ cost + time, commute, "trip", "mode", "id")
#' set.seed(1)
#' confint(bootstrap(fit, times = 50))
#' @export
bootstrap <- function(fit, times = 200, threads = NULL, workers = NULL) {
  fit <- open_fit(fit)
  check_whole(times, "times", 2, 1e5)
  opened <- reopen_estimated(fit, threads, "bootstrap()")
  cells <- resampling_cells(opened, fit$model)
  results <- refit_samples(
    opened, fit$model, cells, times, function(index) draw_cells(cells$size),
    open_workers(workers, threads)
  )
  replicates <- do.call(rbind, lapply(results, `[[`, "coefficients"))
  with_vcov(
    fit, stats::cov(replicates), "bootstrap", clusters = fit$clusters, replicates = replicates,
    supports = unname(do.call(c, lapply(results, function(result) result$grid["support"])))
  )
}

#' How often each of some cells is in a sample drawn with replacement
#' @param size Numeric vector: how often each is in the data.
#' @noRd
draw_cells <- function(size) {
  stats::rmultinom(1, round(sum(size)), size)[, 1]
}

#' The estimates of those among some samples that give any, each with its `index`
#' @param cells List from `resampling_cells()`.
#' @param times Number of samples.
#' @param draw Function of a sample's index that gives how often each cell is in it.
#' @inheritParams open_refits
#' @noRd
refit_samples <- function(opened, model, cells, times, draw, workers = NULL) {
  jobs <- open_refits(opened, model, workers)
  on.exit(jobs$close())
  waves <- split(seq_len(times), (seq_len(times) - 1) %/% max(length(workers$cluster), 1))
  refit <- function(wave) {
    Map(c, jobs$run(lapply(wave, function(index) cells$job(draw(index)))), index = wave)
  }
  results <- do.call(
    c, lapply_counting(unname(waves), refit, "sample", "Resampling", lengths(waves))
  )
  kept <- Filter(function(result) result$converged, results)
  if (length(kept) < 2) {
    abort("identification", "Fewer than two samples converged.", failure_text(results))
  }
  if (length(kept) < times) {
    warn(
      "convergence", "Left out ", count_of(times - length(kept), "sample"), " of ",
      with_commas(times), " that did not converge, or did not determine the model.",
      failure_text(results)
    )
  }
  if (sum(cells$size) < enough_units) {
    warn(
      "few_units", "The samples are drawn from only ", round(sum(cells$size)), " clusters, people ",
      "or choices, so the standard errors are unreliable."
    )
  }
  kept
}

#' A sentence with the first error among some refits, or NULL
#' @param results List of results of `refit_counted()`.
#' @noRd
failure_text <- function(results) {
  reasons <- unlist(lapply(results, `[[`, "failure"))
  if (length(reasons) > 0) paste(" In one of them:", reasons[1])
}

#' Jobs that each estimate a model again, with the units counted so many times
#' @param opened List from `reopen()`.
#' @param model A model.
#' @param workers Environment from `open_workers()`, or NULL.
#' @noRd
open_refits <- function(opened, model, workers) {
  open_jobs(
    workers, "refit_counted", sample = opened$sample, model = model, request = opened$request
  )
}

#' The job of `open_refits()`
#' @param job List from the `job()` of `resampling_cells()`.
#' @inheritParams open_problem
#' @noRd
refit_counted <- function(job, sample, model, request) {
  sample <- counted_sample(sample, job)
  tryCatch(
    {
      result <- estimate_again(sample, model, request, job$times)
      list(coefficients = result$coefficients, converged = result$converged, grid = result$grid)
    },
    # The whole sample could be estimated, so the fault lies in what this one lacks.
    error = function(error) list(converged = FALSE, failure = conditionMessage(error))
  )
}

#' As `reopen()`, but refuses a fit that is not the peak of its own estimator
#' @param fit A fit.
#' @param threads Whole number or NULL.
#' @param what String: the verb that needs it.
#' @noRd
reopen_estimated <- function(fit, threads, what) {
  check_supports(fit, what)
  if (!is_on_peak(fit)) {
    abort("unsupported", what, " needs a fit that has converged, and is not recalibrated.")
  }
  reopen(fit, threads)
}

#' Cross-validate a fit
#'
#' Divides the people at random into folds. For each, it estimates the model on the others, and
#' finds the log-likelihood of that fold's choices. A model with more parameters always fits its own
#' data better; this shows whether it predicts other people better. Folds keep a cluster together,
#' and without `person` they divide single choices, as [bootstrap()] draws them. Use the same
#' `set.seed()` before each model that you compare.
#'
#' @inheritParams bootstrap
#' @param folds Whole number of folds.
#' @return A data frame with a row for each fold: `fold`, the number of `people` held out, their
#'   `loglik`, the `null_loglik` of equal probabilities, and whether the fit to the others
#'   `converged`. A fold without which the data do not determine the model is left out, with a
#'   warning that counts them.
#' @examples
#' fit <- fit_logit(choice ~ cost + time, commute, "trip", "mode", "id")
#' set.seed(1)
#' colSums(cross_validate(fit)[c("loglik", "null_loglik")])
#' @export
cross_validate <- function(fit, folds = 5, threads = NULL, workers = NULL) {
  fit <- open_fit(fit)
  opened <- reopen_estimated(fit, threads, "cross_validate()")
  cells <- resampling_cells(opened, fit$model, is_divided = TRUE)
  check_whole(folds, "folds", 2, sum(cells$size))
  held <- deal_cells(cells$size, folds)
  jobs <- open_refits(opened, fit$model, open_workers(workers, threads))
  on.exit(jobs$close())
  results <- with_progress(
    "Cross-validating",
    jobs$run(lapply(held, function(own) cells$job(cells$size - own)), unit = "fold")
  )
  kept <- which(vapply(results, function(result) is.null(result$failure), TRUE))
  if (length(kept) == 0) abort("identification", "No fold could be fitted.", failure_text(results))
  if (length(kept) < folds) {
    warn(
      "convergence", "Left out ", count_of(folds - length(kept), "fold"), " of ", folds,
      " without which the data do not determine the model, so compare models on the other folds ",
      "alone.", failure_text(results)
    )
  }
  table <- do.call(rbind, lapply(kept, function(fold) {
    data.frame(
      fold = fold, people = sum(held[[fold]]),
      score_fold(fit, results[[fold]], opened, cells$job(held[[fold]])),
      converged = results[[fold]]$converged
    )
  }))
  if (!all(table$converged)) {
    warn("convergence", count_of(sum(!table$converged), "fold"), " did not converge.")
  }
  table
}

#' The `loglik` and `null_loglik` of a fold, at the estimates of the others
#' @param fit A fit.
#' @param trained List from `refit_counted()`.
#' @param opened List from `reopen()`.
#' @param job List from the `job()` of `resampling_cells()`: the fold.
#' @noRd
score_fold <- function(fit, trained, opened, job) {
  sample <- counted_sample(opened$sample, job)
  model <- with_grid(fit$model, trained$grid)
  result <- evaluate_model(sample, model, opened$request, trained$coefficients)
  weight <- result$weight * job$times
  described <- describe_sample(sample, weight[sample$person], model, opened$request$weight_type)
  list(loglik = sum(weight * result$unit_loglik), null_loglik = described$null_loglik)
}
