# Simulated moments and scores
#
# The share of simulated samples whose 95% interval holds the true value, for each parameter in
# turn, with a few independent draws. A fit that does not converge counts as a miss.

#' Simulated choices among three alternatives
#' @param people,each Whole numbers: the people, and each one's situations.
#' @param is_probit Logical: whether errors are correlated normals, or else tastes vary in a logit.
simulate_study <- function(people, each, is_probit) {
  data <- expand.grid(alt = c("a", "b", "c"), task = seq_len(each), id = seq_len(people))
  data[c("x1", "x2")] <- stats::rnorm(2 * nrow(data))
  unobserved <- if (is_probit) {
    rbind(0, t(chol(matrix(c(1, 0.6, 0.6, 2), 2))) %*% matrix(stats::rnorm(2 * people * each), 2))
  } else {
    stats::rnorm(people)[data$id] * data$x1 - log(stats::rexp(nrow(data)))
  }
  best <- max.col(t(matrix(0.8 * data$x1 - 0.5 * data$x2 + unobserved, 3)), "first")
  data$choice <- as.integer(data$alt) == rep(best, each = 3)
  data
}

#' Rows of `result()`
bench_coverage <- function() {
  samples <- 200
  studies <- expand.grid(
    method = c("msm", "mss"), is_probit = c(TRUE, FALSE), stringsAsFactors = FALSE
  )
  do.call(rbind, Map(function(method, is_probit) {
    set.seed(1)
    truth <- c(0.8, -0.5, if (is_probit) c(0.6, 2) else 1)
    covered <- vapply(seq_len(samples), function(seed) {
      arguments <- list(
        choice ~ x1 + x2 | 0,
        simulate_study(if (is_probit) 1000 else 500, if (is_probit) 1 else 4, is_probit),
        "task", "alt", "id",
        method = method, draws = if (is_probit) 2 else 10, draw_type = "pseudo", seed = seed,
        threads = bench_threads, random = if (!is_probit) c(x1 = "normal")
      )
      fit <- do.call(if (is_probit) optant::fit_probit else optant::fit_mixed_logit, arguments)
      interval <- stats::confint(fit)
      fit$converged & interval[, 1] < truth & truth < interval[, 2]
    }, logical(length(truth)))
    model <- if (is_probit) {
      "probit, 1,000 situations, 2 draws"
    } else {
      "mixed logit, 500 people x 4, 10 draws"
    }
    result(
      paste0("Coverage of `", method, "`: ", model),
      paste(sprintf("%.1f%%", 100 * rowMeans(covered)), collapse = ", "),
      paste(samples, "samples"), sprintf("%.1f%% on average", 100 * mean(covered)), "about 95%"
    )
  }, studies$method, studies$is_probit))
}
