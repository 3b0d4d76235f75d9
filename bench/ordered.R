# Ordered logit
#
# Against package ordinal, whose random effects use quadrature; one node is Laplace's method.

#' Rows of `result()`
bench_ordered <- function() {
  survey <- stats::na.omit(pscl::politicalInformation)
  survey$id <- factor(survey$id)
  formula <- y ~ collegeDegree + female + log(age) + homeOwn + govt + log(length)
  ours <- time_runs(function() {
    optant::fit_ordered(
      formula, survey, person = "id", random = c("(Intercept)" = "normal"), threads = bench_threads
    )$loglik
  })
  # Ten nodes reach optant's accuracy. The default, Laplace's approximation, is timed as well.
  panels <- lapply(c(10, 1), function(nodes) {
    theirs <- time_runs(times = 3, function() {
      ordinal::clmm(stats::update(formula, . ~ . + (1 | id)), data = survey, nAGQ = nodes)$logLik
    })
    work <- paste(
      "Ordered logit with a random intercept, politicalInformation; peer's nodes:", nodes
    )
    versus(work, ours, "ordinal", theirs, "10")
  })

  set.seed(1)
  data <- data.frame(x = matrix(stats::rnorm(1e7), ncol = 10))
  latent <- as.matrix(data) %*% seq(-0.8, 0.8, length.out = 10) + stats::rlogis(1e6)
  data$y <- cut(latent, c(-Inf, -2, -0.5, 0.5, 2, Inf))
  formula <- stats::reformulate(names(data)[1:10], "y")
  ours <- time_runs(function() optant::fit_ordered(formula, data, threads = bench_threads)$loglik)
  theirs <- time_runs(times = 3, function() ordinal::clm(formula, data = data)$logLik)
  rbind(
    do.call(rbind, panels),
    versus(
      "Ordered logit, a million rows x 10 variables, 5 categories", ours, "ordinal", theirs, "5"
    )
  )
}
