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

#' A fit with the fewer simulation draws that suffice at each of many posterior draws
#'
#' @param fit A Bayesian fit.
#' @noRd
for_each_draw <- function(fit) {
  if (!is.null(fit$model$mixing$draws)) fit$model$mixing$draws$count <- min(fit$model$mixing$draws$count, 256L)
  fit
}

#' The summary's table of a posterior
#'
#' @param fit A Bayesian fit.
#' @param error Numeric vector of standard deviations, with NA where fixed.
#' @noRd
posterior_table <- function(fit, error) {
  table <- cbind(
    fit$coefficients, error, stats::confint(fit) + 0 * error, fit$posterior$diagnostics
  )
  colnames(table) <- c("Mean", "SD", "2.5%", "97.5%", "R-hat", "ESS", "Tail ESS")
  table
}

#' That table as text
#'
#' @param table Matrix from `posterior_table()`.
#' @param digits Whole number.
#' @noRd
format_posterior_table <- function(table, digits) {
  text <- cbind(
    formatC(table[, 1:4, drop = FALSE], digits = digits, format = "fg", flag = "#"),
    formatC(table[, 5, drop = FALSE], digits = 3, format = "f"),
    formatC(table[, 6:7, drop = FALSE], digits = 0, format = "f")
  )
  replace(text, is.na(table), "")
}

#' The summary's line on the run
#'
#' @param fit A Bayesian fit.
#' @noRd
sampling_text <- function(fit) {
  sampling <- fit$posterior$sampling
  paste0(
    "Posterior: ", count_of(sampling$chains, "chain"), " of ",
    count_of(sampling$iterations, "draw"),
    if (sampling$thin > 1) paste(", one in", with_commas(sampling$thin)), ", after a warm-up of ",
    with_commas(sampling$warmup), " (", sampling$sampler, ")",
    if (length(sampling$temperatures) > 1) paste("; temperatures", toString(sampling$temperatures)),
    if (fit$posterior$divergences > 0) {
      paste(";", count_of(fit$posterior$divergences, "path"), "diverged")
    }
  )
}

#' Print the priors, with parameters that share one on the same line
#'
#' @param priors Data frame from `describe_priors()`.
#' @noRd
print_priors <- function(priors) {
  cat("\nPriors:\n")
  for (prior in unique(priors$prior)) print_wrapped(
    enumerate(priors$term[priors$prior == prior], 12), ": ", prior
  )
}

#' Each person's mean tastes, and then their mean squares, as `core_condition()` gives them
#'
#' @param fit A Bayesian fit with random tastes.
#' @noRd
posterior_tastes <- function(fit) {
  mean_of <- function(name) {
    total <- Reduce(`+`, lapply(fit$posterior$states, `[[`, name))
    t(matrix(total, ncol = nrow(fit$model$columns))) / nrow(fit$replicates)
  }
  rbind(mean_of("taste_sum"), mean_of("taste_squares"))
}

#' @rdname optant_bayes
#' @export
continue_sampling <- function(fit, iterations = 1000, threads = NULL, workers = NULL) {
  fit <- open_fit(fit)
  check_bayes(fit, "continue_sampling()")
  opened <- reopen(fit, threads, workers)
  posterior <- fit$posterior
  total <- check_whole(iterations, "iterations", most = Inf) + posterior$sampling$iterations
  check_run_size(replace(posterior$sampling, "iterations", total), fit$model, opened$sample)
  problem <- open_problem(opened$sample, fit$model, opened$request)
  on.exit(close_problem(problem))

  added <- run_chains(problem, fit$model, posterior, iterations)
  chain <- c(draw_chains(fit), rep(seq_along(added$states), each = iterations))
  posterior$states <- added$states
  posterior$sampling$iterations <- total
  draws <- rbind(fit$replicates, added$draws)[order(chain), , drop = FALSE]
  results <- collect_draws(draws, posterior, problem, fit$model)
  replace(fit, names(results), results)
}

#' Refuse a verb that needs a posterior
#'
#' @param fit A fit.
#' @param what String: the verb.
#' @noRd
check_bayes <- function(fit, what) {
  if (!is_bayes(open_fit(fit))) abort("unsupported", what, " needs a fit with method = \"bayes\".")
}

#' Refuse a verb that needs the peak of a likelihood
#'
#' @inheritParams check_bayes
#' @noRd
check_not_bayes <- function(fit, what) {
  if (is_bayes(open_fit(fit))) {
    abort("unsupported", what, " does not apply to a Bayesian fit. Use its draws, or loo::loo().")
  }
}
