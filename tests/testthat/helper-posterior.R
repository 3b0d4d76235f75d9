brief <- list(chains = 2, warmup = 150, iterations = 400)

bayes <- function(fitter, ..., control = brief, seed = 1) {
  skip_if_not_installed("posterior")
  fitter(..., method = "bayes", control = control, seed = seed)
}

# For runs that are too short to mix, where only their form matters.
unmixed <- function(code) suppressWarnings(code, classes = "optant_warning_convergence")

# Posterior means agree within their Monte Carlo errors.
expect_same_posterior <- function(fit, other) {
  variance <- function(fit) diag(vcov(fit)) / fit$posterior$diagnostics[, "ess_bulk"]
  expect_within(coef(fit), coef(other), 4 * sqrt(variance(fit) + variance(other)))
}

# The joint-distribution test (Geweke 2004), with independent replicates. Parameters from the prior
# and data from those have the same distribution after a chain has moved the parameters, so every
# function of both has the same mean before and after. Gives the largest of those z values.
#
# `draw()` gives the `coefficients`, the `outcome` as the sample holds it, and where they apply the
# people's `normals` and the errors' `scale`. `adjust()` may change the priors' settings.
joint_test <- function(opened, draw, steps, is_flawed = FALSE, replicates = 300,
                       adjust = identity) {
  model <- opened$model
  problem <- open_problem(opened$sample, model, opened$request)
  posterior <- quietly(suppressWarnings(prepare_posterior(problem, model, opened$request$estimator)))
  close_problem(problem)
  posterior$coordinates <- adjust(posterior$coordinates)
  posterior$sampling[c("warmup", "thin")] <- list(0, steps)
  shown <- !model$parameters$hidden

  runs <- replicate(replicates, simplify = FALSE, {
    truth <- draw()
    before <- truth$coefficients[model$parameters$name[shown]]
    posterior$seeds <- sample.int(1e9, 1)
    posterior$sampler[c("warmup", "start", "start_normals", "start_scale", "is_flawed")] <- list(
      0, core_parameters(model, before), as.double(truth$normals), truth$scale %||% 1, is_flawed
    )
    problem <- open_problem(
      replace(opened$sample, "outcome", list(truth$outcome)), model, opened$request
    )
    run <- run_chains(problem, model, posterior, 1)
    after <- run$draws[1, ]
    if (posterior$sampling$sampler %in% c("gibbs", "hybrid")) {
      before <- c(before, truth$scale)
      after <- c(after, run$states[[1]]$factor[1])
    }
    close_problem(problem)
    list(
      before = before, after = after, data = sum(truth$outcome * opened$sample$values$generic$x1)
    )
  })

  part <- function(name) do.call(rbind, lapply(runs, `[[`, name))
  ranks <- apply(rbind(part("before"), part("after")), 2, rank) / (2 * replicates) - 0.5
  tests <- cbind(ranks, ranks^2, ranks * (rank(part("data")) / replicates - 0.5))
  change <- tests[seq_len(replicates), ] - tests[-seq_len(replicates), ]
  max(abs(colMeans(change)) / apply(change, 2, sd)) * sqrt(replicates)
}

expect_joint <- function(opened, draw, steps, flawed_replicates = 400, ...) {
  expect_lt(joint_test(opened, draw, steps, ...), 3.7)
  if (flawed_replicates > 0) {
    expect_gt(joint_test(opened, draw, steps, TRUE, flawed_replicates), 3.7)
  }
}
