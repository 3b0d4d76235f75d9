# The draws of a Bayesian fit, for summaries and forecasts.

#' The chain of each of a fit's draws
#'
#' @param fit A Bayesian fit.
#' @noRd
draw_chains <- function(fit) {
  rep(seq_len(fit$posterior$sampling$chains), each = fit$iterations)
}

#' About `count` of a fit's draws, evenly spaced, and as many from each chain
#'
#' @param fit A Bayesian fit.
#' @param count Whole number, or NULL for as many as a prediction takes.
#' @noRd
spaced_draws <- function(fit, count = NULL) {
  chains <- fit$posterior$sampling$chains
  count <- count %||% if (is.null(fit$model$mixing$draws)) 1000 else 200
  own <- unique(
    ceiling(seq_len(ceiling(count / chains)) * fit$iterations / ceiling(count / chains))
  )
  fit$replicates[c(outer(own, fit$iterations * (seq_len(chains) - 1), `+`)), , drop = FALSE]
}

#' A model with the fewer simulation draws that suffice at each of many posterior draws
#'
#' @param model A model.
#' @noRd
for_each_draw <- function(model) {
  with_draws(model, count = min(model$mixing$draws$count, 256L))
}

#' @rdname optant_bayes
#' @export
continue_sampling <- function(fit, iterations = 1000, threads = NULL, workers = NULL) {
  fit <- open_fit(fit)
  check_supports(fit, "continue_sampling()")
  opened <- reopen(fit, threads, workers)
  posterior <- fit$posterior
  total <- check_whole(iterations, "iterations", most = Inf) + posterior$sampling$iterations
  check_run_size(replace(posterior$sampling, "iterations", total), fit$model, opened$sample)
  problem <- open_problem(opened$sample, fit$model, opened$request)
  on.exit(close_problem(problem))

  added <- with_progress("Sampling", run_chains(problem, fit$model, posterior, iterations))
  chain <- c(draw_chains(fit), rep(seq_along(added$states), each = iterations))
  posterior$states <- added$states
  posterior$sampling$iterations <- total
  draws <- rbind(fit$replicates, added$draws)[order(chain), , drop = FALSE]
  with_results(fit, collect_draws(draws, posterior, problem, fit$model))
}
