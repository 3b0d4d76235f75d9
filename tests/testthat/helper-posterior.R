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
# people's `normals`, the errors' `scale`, and for a walk each person's `loglik`. `adjust()` may
# change the priors' settings, and `weight` is the power to which the likelihood is raised.
joint_test <- function(opened, draw, steps, replicates = 300, adjust = identity, weight = 1) {
  model <- opened$model
  whole <- open_problem(opened$sample, model, opened$request)
  on.exit(close_problem(whole))
  posterior <- quietly(suppressWarnings(prepare_posterior(whole, model, opened$request$estimator)))
  posterior$coordinates <- adjust(posterior$coordinates)
  posterior$sampling[c("chains", "warmup")] <- list(1, 0)
  posterior$sampler$warmup <- 0
  shown <- !model$parameters$hidden
  weights <- rep(weight, length(opened$sample$person))

  runs <- replicate(replicates, simplify = FALSE, {
    truth <- draw()
    before <- truth$coefficients[model$parameters$name[shown]]
    posterior$seeds <- sample.int(1e9, 1)
    problem <- with_design(whole, with_outcome(opened$sample, truth$outcome), model, weights)
    core <- core_parameters(model, before)
    posterior <- start_at_truth(posterior, problem, model, core, truth, weight)
    posterior$sampling$thin <- steps
    run <- run_chains(problem, model, posterior, 1)
    after <- run$draws[1, ]
    if (posterior$sampling$sampler %in% c("gibbs", "hybrid")) {
      before <- c(before, truth$scale)
      after <- c(after, run$states[[1]]$factor[1])
    }
    core_free_design(problem$design)
    list(
      before = before, after = after, data = sum(truth$outcome * opened$sample$values$generic$x1)
    )
  })

  gather <- function(name) do.call(rbind, lapply(runs, `[[`, name))
  ranks <- apply(rbind(gather("before"), gather("after")), 2, rank) / (2 * replicates) - 0.5
  tests <- cbind(ranks, ranks^2, ranks * (rank(gather("data")) / replicates - 0.5))
  change <- tests[seq_len(replicates), ] - tests[-seq_len(replicates), ]
  max(abs(colMeans(change)) / apply(change, 2, sd)) * sqrt(replicates)
}

# A chain with people's normals is tuned where it likes, and its stored state is then moved.
start_at_truth <- function(posterior, problem, model, core, truth, weight) {
  if (is.null(truth$normals)) {
    posterior$sampler[c("start", "start_scale")] <- list(core, truth$scale %||% 1)
    return(posterior)
  }
  state <- run_chains(problem, model, posterior, 1)$states[[1]]
  people <- seq_len(nrow(truth$normals))
  state$parameters <- core
  state$normals <- matrix(state$normals, ncol = ncol(truth$normals))
  state$normals[people, ] <- truth$normals
  state$person_loglik[people] <- weight * (truth$loglik %||% NA)
  posterior$states <- list(state)
  posterior$sampling$iterations <- 1
  posterior
}

half_weight <- list(weight = 1 / 2, replicates = 800)

# The sampler passes, and fails when `wrong`, a list of arguments of joint_test(), aims it a little
# beside the posterior.
expect_joint <- function(opened, draw, steps, wrong = half_weight) {
  expect_lt(joint_test(opened, draw, steps), 3.7)
  if (!is.null(wrong)) expect_gt(do.call(joint_test, c(list(opened, draw, steps), wrong)), 3.7)
}
