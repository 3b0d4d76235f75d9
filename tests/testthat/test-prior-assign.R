skip_if_not_installed("posterior")

priors_of <- function(fitter, ...) {
  table <- summary(
    unmixed(bayes(fitter, ..., control = list(chains = 1, warmup = 0, iterations = 2)))
  )$priors
  setNames(table$prior, table$term)
}

test_that("the narrowest name wins, in any order", {
  prior <- list("income:car" = prior_normal(3, 1), income = prior_normal(2, 1), prior_normal(1, 1))
  expected <- sprintf("normal(mean = %d, sd = 1)", 1:3)
  for (order in list(1:3, 3:1)) {
    expect_equal(
      priors_of(logit, prior = prior[order])[c("cost", "income:bus", "income:car")], expected,
      ignore_attr = TRUE
    )
  }
  both <- c(cost = "normal", time = "normal")
  expect_equal(
    priors_of(
      mixed, random = both, prior = prior_inverse_wishart(3, c(2, 5))
    )[c("sd.cost", "sd.time")],
    c(
      sd.cost = "inverse_wishart(df = 3, scale = 2)", sd.time = "inverse_wishart(df = 3, scale = 5)"
    )
  )
  expect_output(print(prior_semi_flat()), "semi_flat(inside = 0.5, below = 0)", fixed = TRUE)
})

test_that("an invalid prior is refused, with the reason", {
  refuses <- function(code, pattern) expect_error(code, pattern, class = "optant_error_argument")
  refuses(prior_normal(0, -1), "`sd` must be a positive")
  refuses(prior_normal(NA), "`mean` must be a finite")
  refuses(prior_uniform(2, 1), "above `lower`")
  refuses(prior_semi_flat(0.9, 0.2), "leave some")
  refuses(prior_sims(1, 2), "no more than")
  refuses(prior_inverse_wishart(scale = matrix(c(1, 2, 2, 1), 2)), "positive definite")
  refuses(prior_half_t(scale = 0), "positive numbers")
  refuses(priors_of(logit, prior = list(sd = 1)), "prior_\\*")
  refuses(priors_of(logit, prior = list(cots = prior_flat())), "Did you mean \"cost\"")
  refuses(priors_of(logit, prior = prior_sims()), "no such parameter")
  refuses(priors_of(logit, prior = prior_uniform()), "Say what")
  refuses(priors_of(logit, prior = list(cost = prior_half_t())), "spreads and covariances")
  refuses(priors_of(logit, prior = prior_normal(unscaled = TRUE)), "for a probit")
  refuses(priors_of(mixed, prior = list(sd.time = prior_flat())), "improper")
  refuses(priors_of(mixed, prior = list(sd.time = prior_uniform(-2, -1))), "no weight")
  refuses(priors_of(mixed, prior = prior_conjugate()), "without random tastes")
  refuses(priors_of(probit, prior = prior_inverse_wishart(2)), "must exceed 2")
  refuses(priors_of(probit, prior = prior_inverse_wishart(scale = diag(2))), "1 or 3 rows")
  refuses(priors_of(probit, prior = list(errors = prior_normal())), "covariance matrix takes")
})
