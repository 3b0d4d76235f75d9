# Bayesian samplers
#
# The smallest bulk effective size over the whole time, warm-up included, from one run. Each package
# runs a chain on each thread. The priors are the peer's, but that optant's prior on the means of
# tastes does not scale with their covariance.

#' Seconds for one run, with the smallest bulk effective size as the attribute `value`
#' @param run Function of no arguments that gives an array of iterations by chains by parameters.
time_chains <- function(run) {
  seconds <- system.time(draws <- run())[["elapsed"]]
  structure(seconds, value = min(apply(draws, 3, posterior::ess_bulk), na.rm = TRUE))
}

#' A peer's chains, side by side
#' @param chain Function of no arguments that gives a matrix of iterations by parameters.
peer_chains <- function(chain) {
  chains <- parallel::mclapply(seq_len(bench_threads), mc.cores = bench_threads, function(seed) {
    set.seed(seed)
    quietly(chain())
  })
  aperm(simplify2array(chains), c(1, 3, 2))
}

#' A row that compares effective draws a second
#' @param work,peer Strings.
#' @param ours,theirs Results of `time_chains()`.
versus_chains <- function(work, ours, peer, theirs) {
  rate <- function(time) attr(time, "value") / c(time)
  show <- function(time) {
    sprintf("%.3g a second (%.0f in %.3g s)", rate(time), attr(time, "value"), time)
  }
  name <- paste(peer, utils::packageDescription(peer)$Version)
  result(
    work, show(ours), paste0(name, ": ", show(theirs)),
    sprintf("%.0f times as many", rate(ours) / rate(theirs)), "30"
  )
}

#' The row for hierarchical Bayes
bench_hierarchical <- function() {
  data <- optant::long_choices(
    get(utils::data("Electricity", package = "mlogit")), "choice", sep = ""
  )
  terms <- c("pf", "cl", "loc", "wk", "tod", "seas")
  # bayesm's default prior on the covariance; that on the means is vague in both.
  ours <- time_chains(function() {
    posterior::as_draws(optant::fit_mixed_logit(
      stats::reformulate(c(terms, 0), "choice"), data, "situation", "alternative", "id",
      random = stats::setNames(rep("normal", 6), terms), correlated = TRUE, method = "bayes",
      prior = list(optant::prior_normal(0, 30), optant::prior_inverse_wishart(9)), seed = 1,
      control = list(chains = bench_threads, iterations = 4000), threads = bench_threads
    ))
  })
  people <- lapply(split(data, data$id), function(rows) {
    list(y = as.integer(rows$alternative)[rows$choice], X = as.matrix(rows[terms]))
  })
  theirs <- time_chains(function() {
    peer_chains(function() {
      fit <- bayesm::rhierMnlRwMixture(
        list(p = 4, lgtdata = unname(people)), list(ncomp = 1),
        list(R = 40000, keep = 10, nprint = 0)
      )
      t(vapply(fit$nmix$compdraw[-(1:400)], function(draw) {
        covariance <- solve(tcrossprod(draw[[1]]$rooti))
        c(draw[[1]]$mu, sqrt(diag(covariance)), stats::cov2cor(covariance)[lower.tri(covariance)])
      }, numeric(27)))
    })
  })
  versus_chains("Hierarchical Bayes on Electricity, full covariance", ours, "bayesm", theirs)
}

#' The row for the probit
bench_bayes_probit <- function() {
  votes <- pscl::vote92
  votes[c(
    "distance.Perot", "distance.Clinton", "distance.Bush"
  )] <- votes[c("perotdis", "clintondis", "bushdis")]
  ours <- time_chains(function() {
    posterior::as_draws(optant::fit_probit(
      vote ~ distance | dem + rep + female + persfinance + natlecon,
      optant::long_choices(votes, "vote"),
      "situation", "alternative", reference = "Bush", method = "bayes", seed = 1,
      prior = list(optant::prior_normal(0, 10), optant::prior_inverse_wishart(5, 1 / 5)),
      control = list(chains = bench_threads, iterations = 4000), threads = bench_threads
    ))
  })
  theirs <- time_chains(function() {
    peer_chains(function() {
      MNP::mnp(
        vote ~ dem + rep + female + persfinance + natlecon, votes, base = "Bush",
        cXnames = "distance",
        choiceX = list(Perot = perotdis, Clinton = clintondis, Bush = bushdis),
        p.var = 100, p.df = 5, trace = FALSE, n.draws = 100000, burnin = 10000, thin = 9
      )$param
    })
  })
  versus_chains("Bayesian probit on vote92", ours, "MNP", theirs)
}

#' Rows of `result()`
bench_bayes <- function() {
  rbind(bench_hierarchical(), bench_bayes_probit())
}
