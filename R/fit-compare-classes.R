#' The best of several numbers of classes, with the `comparison` of them all
#' @param request A request.
#' @noRd
compare_classes <- function(request) {
  counts <- sort(unique(request$mixing$classes))
  fits <- lapply(counts, function(count) {
    # Each class more takes longer, so the fits that are done say little of the time left.
    report_status(count_of(count, "class", "classes"))
    fit_one <- function() fit_request(with_class_count(request, count))
    suppressWarnings(
      if (count == counts[1]) fit_one() else without_messages(fit_one()),
      classes = "optant_warning_convergence"
    )
  })
  size <- vapply(fits, function(fit) sum(is_free(fit$model$parameters)), 1)
  loglik <- vapply(fits, `[[`, 1, "loglik")
  bic <- -2 * loglik + log(fits[[1]]$sample$nobs) * size
  table <- data.frame(
    classes = counts, parameters = size, logLik = loglik, AIC = -2 * loglik + 2 * size, BIC = bic,
    CAIC = bic + size, converged = vapply(fits, `[[`, TRUE, "converged")
  )
  best <- fits[[order(!table$converged, bic)[1]]]
  if (!all(table$converged)) {
    failed <- paste(
      "With", enumerate(counts[!table$converged], 10),
      "classes the fit did not converge: the data may not bear so many."
    )
    if (best$converged) inform(failed) else warn("convergence", failed)
  }
  with_results(best, list(comparison = table))
}
