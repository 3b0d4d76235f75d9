#' Bayesian estimation
#'
#' With `method = "bayes"`, a model is estimated by Markov chain Monte Carlo (Train 2009,
#' chapter 12). `coef()` and `vcov()` are then the posterior's mean and covariance. For `prior`, see
#' [optant_priors].
#'
#' @section Samplers:
#' | `control$sampler` | for | method |
#' |---|---|---|
#' | `"auto"` | all but latent classes | `"hmc"` with eight or more random tastes, else `"nuts"` |
#' | `"nuts"` | all but latent classes | the no-U-turn sampler |
#' | `"hmc"` | random tastes | Hamiltonian Monte Carlo of the parameters and all people at once |
#' | `"train"` | random tastes | the book's three layers, and a fourth for what they leave |
#' | `"gibbs"` | probit | data augmentation (McCulloch and Rossi 1994) |
#' | `"hybrid"` | probit | that, with a step that rescales the state (Nobile 1995) |
#' | `"lahiri_gao"` | nested logit | a reparameterised, heated random walk (Lahiri and Gao 2001) |
#'
#' All give the same posterior, and `"nuts"` and `"hmc"` are much the fastest. With random tastes
#' (hierarchical Bayes) both draw the population given people's tastes, and interweave that with
#' non-centred moves. `"nuts"` moves each person by a step fitted to them, and then all parameters
#' with people carried along. `"hmc"` moves everything together, which suits a conjoint study, with
#' many tastes and few choices a person. Where each person makes dozens of choices, `"nuts"` may be
#' the faster. Standard deviations near 0 mix slowest, and censored tastes slow both samplers.
#'
#' In a probit, a few GHK draws are part of the chain's state, which leaves the posterior exact.
#' `draws` serves only the log-likelihood and predictions.
#'
#' `"train"` treats uniform and triangular coefficients as functions of a normal one, and moves
#' their parameters in its fourth layer. `"hybrid"` includes the Jacobian that Nobile's acceptance
#' ratio leaves out; without it, the chain has another distribution.
#'
#' @section Control:
#' \describe{
#'   \item{`chains`}{4 by default. They start apart, except in what `start` gives, and run on
#'     separate threads. Their seeds come from `seed`, or else from R's generator.}
#'   \item{`warmup`}{The iterations that tune each chain, and are dropped: 500 for `"nuts"` and
#'     `"hmc"`, 10,000 for `"train"`, and else 5,000.}
#'   \item{`iterations`}{The draws that each chain keeps: 1,000 by default.}
#'   \item{`thin`}{The iterations for each draw that is kept: 1 for `"nuts"` and `"hmc"`, 10 for
#'     `"lahiri_gao"`, and else 20.}
#'   \item{`temperatures`}{Rising numbers from 1, for parallel tempering of a model with several
#'     peaks. Each has a replica whose log-likelihood is divided by it, and only the cold one is
#'     kept. The default is `c(1, 1.7, 3)` for `"lahiri_gao"`, and else 1.}
#'   \item{`candidates`, `candidate_size`}{For `"hybrid"`, the distribution of the factor. For a
#'     size `s`, 2 by default, `"two_point"` is `s` or `1 / s`; `"two_uniform"` is uniform from 1 to
#'     either of those; `"reciprocal"` is uniform from 1 to `s`, or one over that. The default,
#'     `"gamma"`, has a mean of 1 and the shape `s`, 1 by default.}
#'   \item{`start_scale`}{For `"gibbs"` and `"hybrid"`, the standard deviation of the first
#'     difference at the start. It multiplies `start`.}
#'   \item{`checkpoint`, `checkpoint_seconds`}{A file from which killed chains can
#'     [resume][optant_workers].}
#' }
#'
#' @section After the fit:
#' `summary()` shows the priors, and each parameter's R-hat and effective sample sizes,
#' from package posterior. If an R-hat is above 1.05, or an effective size below 100, `converged` is
#' `FALSE`, with a warning. `continue_sampling()` adds draws, just as if the run had been longer.
#'
#' Predictions are averages over 1,000 evenly spaced draws, or 200 where they need simulation.
#' [shares()], [wtp()] and the like give posterior means and intervals. [individual_coef()] comes
#' from sums that the chains keep. `logLik()` is that at the posterior mean.
#'
#' See also [posterior_check()], [plot()][plot.optant_fit], and the [methods][optant_draws] for
#' packages posterior, coda and loo.
#'
#' @section What is refused:
#' Sampling weights, `cluster`, `nonlinear` and `serial` do not work, and frequency weights do only
#' where nothing is simulated. A flat prior is an error if the posterior would be improper.
#'
#' @param fit A fit with `method = "bayes"`.
#' @param iterations Whole number of further draws for each chain to keep.
#' @param threads Whole number of threads, or `NULL` for the default.
#' @param workers A [cluster][optant_workers] over which to spread the chains, or `NULL`.
#' @return `continue_sampling()` gives the fit with all its draws.
#' @references
#' Burgette, L., Puelz, D. and Hahn, P. R. (2021). A symmetric prior for multinomial probit models.
#' arXiv:1912.10334.
#'
#' Huang, A. and Wand, M. (2013). Simple marginally noninformative prior distributions for
#' covariance matrices. *Bayesian Analysis* 8.
#'
#' Lahiri, K. and Gao, J. (2001). Bayesian analysis of nested logit model by Markov chain Monte
#' Carlo. University at Albany.
#'
#' McCulloch, R. and Rossi, P. (1994). An exact likelihood analysis of the multinomial probit model.
#' *Journal of Econometrics* 64.
#'
#' Nobile, A. (1995). A hybrid Markov chain for the Bayesian analysis of the multinomial probit
#' model. National Institute of Statistical Sciences, report 36.
#'
#' Train, K. (2009). *Discrete Choice Methods with Simulation*, second edition. Cambridge University
#' Press.
#' @seealso `vignette("bayes", package = "optant")`
#' @examplesIf requireNamespace("posterior", quietly = TRUE)
#' set.seed(1)
#' fit <- fit_logit(choice ~ cost + time, commute[commute$id <= 100, ], "trip", "mode", "id",
#'   method = "bayes", prior = list(cost = prior_normal(-0.5, 0.2)), threads = 2
#' )
#' summary(continue_sampling(fit, 500, threads = 2))
#' @name optant_bayes
NULL

#' @inheritParams estimate_model
#' @export
#' @noRd
estimate_model.estimator_bayes <- function(problem, model, request) {
  problem <- in_this_process(problem)
  posterior <- remember(
    problem$checkpoint, "posterior", prepare_posterior(problem, model, request$estimator)
  )
  sampled <- run_chains(problem, model, posterior, posterior$sampling$iterations)
  posterior$states <- sampled$states
  collect_draws(sampled$draws, posterior, problem, model)
}

#' The results of some draws; warns if the chains have not mixed
#'
#' @param draws Numeric matrix of draws by coefficients, one chain after another.
#' @inheritParams run_chains
#' @noRd
collect_draws <- function(draws, posterior, problem, model) {
  held <- model$parameters$fixed[!model$parameters$hidden]
  coefficients <- setNames(ifelse(is.na(held), colMeans(draws), held), colnames(draws))
  posterior$diagnostics <- diagnose_chains(draws, posterior$sampling$chains, is.na(held))
  posterior$divergences <- sum(unlist(lapply(posterior$states, `[[`, "divergences")))
  ending <- if (warn_unless_mixed(posterior)) "converged" else "unmixed"
  new_results(
    coefficients, stats::cov(draws), ending, posterior$sampling$iterations, replicates = draws,
    posterior = posterior,
    loglik = with_unit_loglik(
      problem, model, coefficients, function(at) sum(problem$unit_weight * at(coefficients))
    )
  )
}

#' Call a function with another, which gives each unit's log-likelihood at some coefficients
#'
#' @inheritParams run_chains
#' @param centre Numeric vector: the coefficients at which to centre adaptive draws.
#' @param action Function.
#' @noRd
with_unit_loglik <- function(problem, model, centre, action) {
  likelihood <- open_likelihood(in_this_process(problem), model, core_parameters(model, centre))
  on.exit(likelihood$close())
  action(function(coefficients) {
    likelihood$evaluate(core_parameters(model, coefficients), scores = TRUE)$unit_loglik %||%
      (NA * problem$unit_weight)
  })
}
