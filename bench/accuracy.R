# Accuracy
#
# The Electricity panel with six random coefficients, against the estimates of
# `tools/exact-electricity.R`. An error is that of the worst estimate, in standard errors. optant's
# default call is made under ten seeds; each point of the plot is one fit.
#
# ![The error against the time of a fit, for optant, logitr and mlogit](error-by-time.png)

#' A fit's seconds, the error of its worst estimate, and that of its log-likelihood
#' @param run Function of no arguments that gives the estimates, and then the log-likelihood.
#' @param exact Matrix from `exact_electricity`.
fit_error <- function(run, exact) {
  seconds <- system.time(values <- run())[["elapsed"]]
  # The peers leave the sign of a standard deviation open.
  values[7:12] <- abs(values[7:12])
  miss <- abs(values - exact[, "estimate"])
  c(seconds = seconds, error = max(miss[1:12] / exact[1:12, "error"]), loglik = miss[[13]])
}

#' Draw the errors against the times
#' @param runs Named list of matrices, with a column from `fit_error()` for each number of draws.
plot_errors <- function(runs) {
  grDevices::png("docs/error-by-time.png", 1100, 680, res = 140)
  on.exit(grDevices::dev.off())
  all <- do.call(cbind, runs)
  colours <- c("#0072B2", "#56B4E9", "#D55E00", "#009E73")
  graphics::par(mar = c(4, 4.5, 0.5, 0.5), las = 1)
  plot(
    all["seconds", ], all["error", ], type = "n", log = "xy", xlab = "seconds",
    ylab = "worst error, in standard errors", ylim = range(all["error", ]) * c(1, 1.3)
  )
  for (place in seq_along(runs)) {
    own <- t(runs[[place]][1:2, ])
    graphics::points(own, type = if (place == 1) "p" else "o", pch = 19, col = colours[place])
    if (place > 1) {
      graphics::text(own, rownames(own), pos = 3, cex = 0.7, col = colours[place])
    }
  }
  graphics::legend("bottomright", names(runs), col = colours, pch = 19, bty = "n")
}

#' Rows of `result()`
bench_accuracy <- function() {
  known <- new.env()
  sys.source("tests/testthat/helper-exact.R", known)
  exact <- known$exact_electricity
  wide <- get(utils::data("Electricity", package = "mlogit", envir = environment()))
  long <- optant::long_choices(wide, "choice")
  long$choice <- as.integer(long$choice)
  terms <- c("pf", "cl", "loc", "wk", "tod", "seas")
  formula <- choice ~ pf + cl + loc + wk + tod + seas | 0
  each <- stats::setNames(rep("n", 6), terms)
  by_optant <- function(draws = "auto", seed = NULL, law = "normal") {
    fit_error(exact = exact[[law]], function() {
      fit <- optant::fit_mixed_logit(
        formula, long, "situation", "alternative", "id",
        random = known$electricity_laws[[law]], draws = draws, seed = seed, threads = bench_threads
      )
      c(fit$coefficients, fit$loglik)
    })
  }
  by_logitr <- function(draws) {
    fit_error(exact = exact$normal, function() {
      fit <- quietly(logitr::logitr(
        long, "choice", "situation", terms, randPars = each, panelID = "id", numDraws = draws,
        numThreads = bench_threads, numCores = 1, vcov = TRUE, predict = FALSE
      ))
      c(fit$coefficients, fit$logLik)
    })
  }
  indexed <- dfidx::dfidx(long, idx = list(c("situation", "id"), "alternative"))
  by_mlogit <- function(draws) {
    fit_error(exact = exact$normal, function() {
      fit <- mlogit::mlogit(formula, indexed, rpar = each, R = draws, halton = NA, panel = TRUE)
      c(stats::coef(fit), summary(fit)$logLik[[1]])
    })
  }
  over <- function(draws, fitter) sapply(stats::setNames(nm = draws), fitter)
  by_optant(64)
  runs <- list(
    "optant, default" = sapply(1:10, by_optant, draws = "auto"),
    "optant, plain draws" = over(c(100, 500, 2000, 10000), by_optant),
    logitr = over(c(100, 300, 1000, 3000), by_logitr), mlogit = over(c(50, 200), by_mlogit)
  )
  plot_errors(runs)

  worst <- function(own) {
    sprintf("LL within %.2f, estimates within %.2f", max(own["loglik", ]), max(own["error", ]))
  }
  peer <- runs$logitr[, "1000", drop = FALSE]
  seconds <- stats::median(runs[[1]]["seconds", ])
  lognormal <- sapply(1:10, by_optant, draws = "auto", law = "lognormal")
  rbind(
    result(
      "Default call, normals", worst(runs[[1]]), paste("logitr, 1,000 draws:", worst(peer)), "",
      "0.5 and 0.2"
    ),
    result(
      "Its median time", sprintf("%.3g s", seconds), sprintf("logitr: %.3g s", peer[1]),
      sprintf("%.1f times as fast", peer[1] / seconds), "5"
    ),
    result(
      "Default call, three lognormals", worst(lognormal), "",
      sprintf("%.3g s", stats::median(lognormal["seconds", ])), "0.5 and 0.2"
    )
  )
}
