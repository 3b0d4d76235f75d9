# From a problem to estimates, by the estimator that a request names.

#' Estimate by the method that a request names; gives the elements of a fit that hold results
#' @param problem A problem.
#' @param model A model.
#' @param request A request.
#' @noRd
run_estimator <- function(problem, model, request) {
  basis <- choose_basis(problem$sample, model, request)
  if (is.null(basis)) {
    return(estimate_as_written(problem, model, request))
  }
  estimate_in_basis(basis, problem, model, request)
}

#' As `run_estimator()`, in the model's own terms
#' @inheritParams run_estimator
#' @noRd
estimate_as_written <- function(problem, model, request) {
  switch(request$estimator$kind,
    control_function = estimate_with_controls(problem, model, request),
    grid = estimate_grid(problem, model, request),
    em = ,
    ml = estimate_ml(problem, model, request),
    bayes = estimate_bayes(problem, model, request),
    accept_reject = estimate_accept_reject(problem, model, request),
    sequential = estimate_sequential(problem, model, request),
    estimate_equations(problem, model, request)
  )
}
