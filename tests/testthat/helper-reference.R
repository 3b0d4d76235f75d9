# Slow and obvious versions of the likelihoods.

softmax_by <- function(utility, case) {
  weight <- exp(utility - ave(utility, case, FUN = max))
  weight / ave(weight, case, FUN = sum)
}

# `utility(rows, draw)` gives one person's utilities under one row of `draws`.
reference_mixed <- function(data, draws, utility,
                            kernel = function(v, rows) softmax_by(v, rows$case)) {
  people <- split(data, data$id)
  each <- nrow(draws) / length(people)
  results <- lapply(seq_along(people), function(person) {
    rows <- people[[person]]
    probability <- vapply((person - 1) * each + seq_len(each), function(draw) {
      kernel(utility(rows, draws[draw, ]), rows)
    }, numeric(nrow(rows)))
    list(
      loglik = log(mean(exp(colSums(log(probability[rows$choice, , drop = FALSE]))))),
      probability = rowMeans(probability)
    )
  })
  list(
    loglik = sum(vapply(results, `[[`, 1, "loglik")),
    probability = unsplit(lapply(results, `[[`, "probability"), data$id)
  )
}

expect_matches_reference <- function(fit, reference, tolerance = 1e-10) {
  expect_equal(fit$loglik, reference$loglik, tolerance = tolerance)
  expect_equal(fitted(fit), reference$probability, tolerance = tolerance)
}
