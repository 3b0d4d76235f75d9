algorithms <- c("auto", "newton", "bhhh", "bhhh2", "steepest", "dfp", "bfgs")

search_settings <- c("algorithm", "max_iterations", "tolerance", "starts", "adaptive", "max_draws")

#' Check `control`, and fill in its defaults
#' @param control Any object.
#' @param method String.
#' @noRd
read_control <- function(control, method = "ml") {
  UseMethod("read_control", estimator_kind(method))
}

#' Refuse a `control` that has other settings than a method's
#' @param own Character vector: the method's.
#' @inheritParams read_control
#' @noRd
check_settings <- function(control, own, method) {
  if (!is.list(control) && !is.null(control)) abort_value("control", "a list", control)
  check_named(control, "control", "list(max_iterations = 100)")
  for (name in intersect(names(control), setdiff(c(search_settings, sampling_settings), own))) {
    abort(
      "unsupported", "`control$", name, "` does not apply to method = ", in_quotes(method),
      ", which takes ", enumerate(in_code(own), 10), "."
    )
  }
  check_known(names(control), c(own, checkpoint_settings), "`control`", "one of its settings")
}

#' @inheritParams read_control
#' @export
#' @noRd
read_control.estimator_em <- function(control, method = "ml") {
  replace(NextMethod(), "by_em", TRUE)
}

#' A sampler's start may come from a search, which has the usual settings
#' @inheritParams read_control
#' @export
#' @noRd
read_control.estimator_bayes <- function(control, method = "ml") {
  check_settings(control, sampling_settings, method)
  shared <- control[intersect(names(control), checkpoint_settings)]
  c(read_control(shared), list(sampling = read_sampling(control)))
}

#' @inheritParams read_control
#' @export
#' @noRd
read_control.estimator <- function(control, method = "ml") {
  check_settings(control, search_settings, method)
  algorithm <- check_option(control[["algorithm"]] %||% "auto", algorithms, "control$algorithm")
  usual <- switch(algorithm,
    auto = ,
    newton = 500,
    steepest = 20000,
    2000
  )
  tolerance <- control[["tolerance"]] %||% 1e-12
  if (!is_number(tolerance) || tolerance <= 0) {
    abort_value("control$tolerance", "a positive number", tolerance)
  }
  checked <- list(
    algorithm = algorithm, tolerance = tolerance, by_em = FALSE,
    adaptive = if (!is.null(control[["adaptive"]])) check_flag(
      control$adaptive, "control$adaptive"
    ),
    max_iterations = check_whole(
      control[["max_iterations"]] %||% usual, "control$max_iterations", 0
    ),
    starts = if (!is.null(control[["starts"]])) check_whole(
      control$starts, "control$starts", most = 1000
    ),
    max_draws = if (!is.null(control[["max_draws"]])) check_whole(
      control$max_draws, "control$max_draws", most = most_draws
    ),
    checkpoint = read_checkpoint(control)
  )
  if (checked$max_iterations == 0 && isTRUE(checked$starts > 1)) {
    abort("unsupported", "`control$starts` needs a search, and `control$max_iterations` is 0.")
  }
  checked
}
