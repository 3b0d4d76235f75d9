# Market shares
#
# The cereal problem of Nevo (2000) from his starts, against BLPestimatoR, on one thread. Both solve
# the shares to 1e-13, and stop the search at a tolerance of 1e-12 in their own terms.

#' One of BLPestimatoR's data sets on cereals
#' @param name String.
cereal_data <- function(name) {
  get(utils::data(list = paste0(name, "_cereal"), package = "BLPestimatoR", envir = environment()))
}

#' Rows of `result()`
bench_markets <- function() {
  products <- cereal_data("productData")
  draws <- cereal_data("originalDraws")
  traits <- cereal_data("demographicData")
  terms <- c("(Intercept)", "price", "sugar", "mushy")
  names(draws) <- terms
  guesses <- cereal_data("theta_guesses")
  guesses[guesses == 0] <- NA
  dimnames(guesses) <- list(terms, c("unobs_sd", names(traits)))
  instruments <- paste0("IV", 1:20)

  stacked <- function(table) c(t(table[match(draws[[1]]$cdid, table$cdid), -1]))
  agents <- data.frame(cdid = rep(draws[[1]]$cdid, each = 20), lapply(traits, stacked))
  agents[paste0("draw.", terms)] <- lapply(draws, stacked)
  labels <- c(paste0("sd.", terms), outer(terms, names(traits), paste, sep = ":"))
  ours <- time_runs(function() {
    optant::fit_blp(
      share ~ price, products, "cdid", "product_id", stats::reformulate(instruments, "price"),
      absorb = ~product_id, agents = agents, random = stats::setNames(rep("normal", 4), terms),
      mean_shift = apply(
        !is.na(guesses[, -1]), 1, function(has) stats::reformulate(names(which(has)))
      ),
      start = stats::setNames(c(guesses), labels)[!is.na(guesses)], threads = 1
    )$objective
  })
  formula <- stats::as.formula(paste(
    "share ~ price + productdummy | 0 + productdummy | price + sugar + mushy | 0 +",
    paste(instruments, collapse = " + ")
  ))
  theirs <- time_runs(times = 1, function() {
    problem <- quietly(BLPestimatoR::BLP_data(
      formula, "cdid", "product_id", productData = products, demographic_draws = traits,
      integration_draws = draws, integration_weights = rep(1 / 20, 20), blp_inner_tol = 1e-13,
      blp_inner_maxit = 5000
    ))
    quietly(BLPestimatoR::estimateBLP(
      problem, guesses, solver_method = "BFGS", solver_reltol = 1e-12,
      standardError = "heteroskedastic", printLevel = 0
    ))$local_min
  })
  versus("Cereals, 13 nonlinear parameters", ours, "BLPestimatoR", theirs, "10", "objective %.4f")
}
