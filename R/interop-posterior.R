#' A Bayesian fit in packages posterior, coda and loo
#'
#' `posterior::as_draws()` and `coda::as.mcmc.list()` give the draws, with the names of `coef()`.
#' From the second, coda's `geweke.diag()`, `heidel.diag()` and `raftery.diag()` give the classic
#' tests of convergence.
#'
#' `loo::loo()` estimates how well the model predicts what it has not seen. With random tastes and
#' `person` it leaves out one person at a time, and integrates over their tastes; otherwise it
#' leaves out a situation. These come in the order in which the data first show them. Compare only
#' fits that leave out the same.
#'
#' @param x A fit with `method = "bayes"`.
#' @param replicates Whole number of posterior draws to use, or `NULL` for all of them; for 1,000 if
#'   the likelihood is simulated.
#' @param threads Whole number of threads, or `NULL` for the default.
#' @param ... For `loo()`, further arguments for `loo::loo()`; else it must be empty.
#' @return A `draws_array`, an `mcmc.list`, or a `loo` object.
#' @examplesIf all(vapply(c("posterior", "coda", "loo"), requireNamespace, TRUE, quietly = TRUE))
#' set.seed(1)
#' fit <- fit_logit(choice ~ cost + time, commute[commute$id <= 50, ], "trip", "mode", "id",
#'   method = "bayes", threads = 2
#' )
#' summary(posterior::as_draws(fit))
#' coda::heidel.diag(coda::as.mcmc.list(fit)[[1]])
#' loo::loo(fit, replicates = 1000, threads = 2)
#' @name optant_draws
NULL

#' @rdname optant_draws
#' @exportS3Method posterior::as_draws
as_draws.optant_fit <- function(x, ...) { # nolint: object_name_linter.
  x <- open_fit(x)
  check_no_dots(list(...), character(), "as_draws")
  check_supports(x, "as_draws()")
  shape <- c(x$iterations, x$posterior$sampling$chains, ncol(x$replicates))
  posterior::as_draws_array(array(x$replicates, shape, list(NULL, NULL, colnames(x$replicates))))
}

#' @rdname optant_draws
#' @exportS3Method coda::as.mcmc.list
as.mcmc.list.optant_fit <- function(x, ...) { # nolint: object_name_linter.
  x <- open_fit(x)
  check_no_dots(list(...), character(), "as.mcmc.list")
  check_supports(x, "as.mcmc.list()")
  sampling <- x$posterior$sampling
  coda::mcmc.list(lapply(seq_len(sampling$chains), function(chain) {
    coda::mcmc(
      x$replicates[draw_chains(x) == chain, , drop = FALSE], sampling$warmup + sampling$thin,
      thin = sampling$thin
    )
  }))
}

#' @rdname optant_draws
#' @exportS3Method loo::loo
loo.optant_fit <- function(x, ..., replicates = NULL, threads = NULL) { # nolint
  x <- open_fit(x)
  check_supports(x, "loo()")
  # Its own method would swallow any others.
  known <- c("save_psis", "cores", "is_method")
  check_no_dots(list(...)[!(...names() %||% character(...length())) %in% known], known, "loo")
  usual <- if (is.null(x$model$mixing$draws)) nrow(x$replicates) else 1000
  draws <- spaced_draws(x, check_whole(replicates %||% usual, "replicates", 2))
  opened <- reopen(x, threads)
  # Only plain draws of tastes must be many to find each person's likelihood.
  is_sharp <- isTRUE(x$model$mixing$draws$adaptive) ||
    length(error_shapes(x$model$parts[[1]], opened$sample)) > 0
  model <- if (is_sharp) for_each_draw(x$model) else x$model
  problem <- open_problem(opened$sample, model, opened$request)
  on.exit(close_problem(problem))
  check_memory(48 * nrow(draws) * length(problem$unit_weight), "loo()", "Use fewer `replicates`.")
  loglik <- with_unit_loglik(problem, model, x$coefficients, function(at) {
    do.call(rbind, lapply_counting(asplit(draws, 1), at, "draw"))
  })
  loglik <- loglik[, units_as_given(opened$sample), drop = FALSE]
  chains <- x$posterior$sampling$chains
  likelihood <- exp(sweep(loglik, 2, apply(loglik, 2, max)))
  loo::loo(
    loglik,
    r_eff = loo::relative_eff(likelihood, rep(seq_len(chains), each = nrow(draws) / chains)), ...
  )
}
