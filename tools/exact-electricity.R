# The maximum likelihood estimates of mixed logits on Electricity, in plain R and without optant's
# likelihood. The tests and benchmarks of accuracy compare with these. It takes a few minutes.
# Run from the repository's root: Rscript tools/exact-electricity.R
#
# Each person's latent normals are drawn from a t distribution fitted to their conditional one. The
# probabilities of their choices are then constants, and only the draws' weights depend on the means
# and standard deviations.

wide <- get(utils::data("Electricity", package = "mlogit", envir = environment()))
variables <- c("pf", "cl", "loc", "wk", "tod", "seas")
freedom <- 8

#' The log-probability of one person's choices at each of some tastes
#' @param own Data frame: their rows of the wide data.
#' @param tastes Numeric matrix of variables by draws.
choices_loglik <- function(own, tastes) {
  utility <- lapply(1:4, function(place) as.matrix(own[paste0(variables, place)]) %*% tastes)
  chosen <- Reduce(`+`, Map(function(one, place) one * (own$choice == place), utility, 1:4))
  -colSums(log(Reduce(`+`, lapply(utility, function(one) exp(one - chosen)))))
}

#' One person's `latent` normals, and the log of their probability over the proposal's density
#' @param own Data frame: their rows of the wide data.
#' @param proposal List of `center` and `cov`.
#' @param count Whole number of draws.
#' @param is_log Logical vector, by variable: whether its taste is minus a lognormal.
draw_person <- function(own, proposal, count, is_log) {
  units <- spacefillr::generate_sobol_owen_set(count, 6, sample.int(1e6, 1))
  standard <- t(stats::qt((units * 2^24 + 0.5) / (2^24 + 1), freedom))
  root <- t(chol(proposal$cov))
  latent <- proposal$center + root %*% standard
  tastes <- latent
  tastes[is_log, ] <- -exp(latent[is_log, ])
  density <- colSums(stats::dt(standard, freedom, log = TRUE)) - sum(log(diag(root)))
  list(latent = latent, log_ratio = choices_loglik(own, tastes) - density)
}

#' One person's log-likelihood, scores and normalised weights
#' @param person List from `draw_person()`.
#' @param point Numeric vector: the means, and the logs of the standard deviations.
weigh_person <- function(person, point) {
  z <- (person$latent - point[1:6]) / exp(point[7:12])
  logs <- person$log_ratio - colSums(z^2) / 2 - sum(point[7:12]) - 3 * log(2 * pi)
  weight <- exp(logs - max(logs))
  share <- weight / sum(weight)
  list(
    loglik = max(logs) + log(mean(weight)), share = share,
    scores = c(z %*% share / exp(point[7:12]), z^2 %*% share - 1)
  )
}

#' The estimates and their log-likelihood
#' @param is_log Logical vector, by variable.
#' @param point Numeric vector: a rough start.
exact_fit <- function(is_log, point) {
  people <- split(wide, wide$id)
  proposals <- rep(
    list(list(center = point[1:6], cov = diag(exp(2 * point[7:12])))), length(people)
  )
  for (count in c(2048, 2048, 2048, 32768)) {
    drawn <- Map(draw_person, people, proposals, count, list(is_log))
    for (step in 1:40) {
      weighed <- lapply(drawn, weigh_person, point)
      scores <- t(vapply(weighed, `[[`, point, "scores"))
      move <- solve(crossprod(scores), colSums(scores))
      if (sum(move * colSums(scores)) < 1e-4) break
      point <- point + 0.7 * move
    }
    proposals <- Map(function(person, own) {
      moments <- stats::cov.wt(t(person$latent), own$share, method = "ML")
      list(center = moments$center, cov = 0.9 * moments$cov + diag(0.1 * exp(2 * point[7:12])))
    }, drawn, weighed)
  }
  values <- c(point[1:6], exp(point[7:12]), sum(vapply(weighed, `[[`, 1, "loglik")))
  stats::setNames(values, c(variables, paste0("sd.", variables), "loglik"))
}

set.seed(1)
print(round(cbind(
  normal = exact_fit(logical(6), c(-1, -0.2, 2, 1.5, -9, -9, log(c(0.3, 0.4, 2, 1, 2, 2)))),
  lognormal = exact_fit(
    variables %in% c("pf", "tod", "seas"),
    c(0, -0.2, 2, 1.5, 2, 2, log(c(0.3, 0.4, 2, 1, 0.3, 0.3)))
  )
), 4))
