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

# Train's (4.7). `nests` is a list of allocations named by label, and `lambda` has one for each.
reference_cross_nested <- function(utility, case, label, nests, lambda) {
  parts <- Map(function(allocation, lambda) {
    within <- (ifelse(
      label %in% names(allocation), allocation[as.character(label)], 0
    ) * exp(utility))^(1 / lambda)
    ifelse(within > 0, within * ave(within, case, FUN = sum)^(lambda - 1), 0)
  }, nests, lambda)
  softmax_by(log(Reduce(`+`, parts)), case)
}

# The integral of Train's section 4.5, cut into pieces that integrate() cannot miss.
reference_hetero <- function(utility, scale, chosen) {
  log_density <- function(w) {
    gaps <- outer(utility[chosen] - utility[-chosen], scale[chosen] * w, `+`) / scale[-chosen]
    -colSums(exp(-gaps)) - exp(-w) - w
  }
  grid <- sinh(seq(-3, 8, 0.001))
  height <- log_density(grid)
  cuts <- grid[range(which(height > max(height) - 45)) + c(-1, 1)]
  cuts <- seq(cuts[1], cuts[2], length.out = 400)
  pieces <- mapply(function(from, to) {
    integrate(function(w) exp(log_density(w) - max(height)), from, to, rel.tol = 1e-11)$value
  }, cuts[-400], cuts[-1])
  max(height) + log(sum(pieces))
}
