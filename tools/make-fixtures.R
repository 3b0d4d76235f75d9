# Saves small fits, with their answers, as the tests' fixtures of the installed format version.
# For each new version, run both from the repository's root, and then tools/record.R --stored:
#   Rscript tools/make-fixtures.R            a fit of each model
#   Rscript tools/make-fixtures.R variants   one for each argument and method that a fit stores
#   Rscript tools/make-fixtures.R unfrozen   a term that uses other rows; for version 1 alone
# A fixture that was released must never be written again, so this refuses to.
library(optant)
source("tests/testthat/helper-fixtures.R")
options(optant.threads = 1, optant.progress = Inf)
set <- c(commandArgs(trailingOnly = TRUE), "models")[1]
patterns <- c(models = "format-%d", variants = "format-%d-variants", unfrozen = "unfrozen-%d")
name <- paste0(sprintf(patterns[[set]], optant:::format_version), ".rds")
path <- file.path(getwd(), "tests/testthat/fixtures", name)
if (file.exists(path)) stop(path, " exists.")

#' Save fits with their answers
#' @param fits Named list.
save_fits <- function(fits) {
  saveRDS(list(fits = fits, answers = lapply(fits, stored_answers)), path, compress = "xz")
}

if (set == "unfrozen") {
  trips <- commute[commute$id <= 40, ]
  fit <- fit_logit(choice ~ I(cost / mean(cost)) + time, trips, "trip", "mode", "id")
  saveRDS(fit, path, compress = "xz")
  quit()
}

if (set == "variants") {
  source("tests/testthat/recorded/models.R")
  # These hold nothing that another stored fit does not.
  alike <- c(
    "logit", "control", "mixed", "mixed_lognormal", "mixed_censored", "mixed_nonlinear", "nested",
    "hetero", "probit_mss", "binary", "ordered_mixed", "valuation_loglogistic", "dynamic", "blp",
    "bayes_logit", "bayes_mixed", "bayes_gibbs"
  )
  shortened <- lapply(sampled_calls, function(call) {
    call$control[c("chains", "warmup", "iterations")] <- list(2, 50, 20)
    call
  })
  calls <- c(optimised_calls, shortened, derived_calls)
  # An earlier release lacks some arguments.
  is_known <- function(call) all(names(call)[-1] %in% c("", formalArgs(eval(call[[1]]))))
  fits <- withr::with_seed(1, lapply(Filter(is_known, calls[!names(calls) %in% alike]), fit_call))
  save_with_files <- function(fits) {
    local_journeys_file()
    cluster <- parallel::makeCluster(1)
    withr::defer(parallel::stopCluster(cluster))
    fits$file <- fit_call(a_logit(data = "journeys.csv"))
    fits$file_on_workers <- hushed(eval(a_mixed(data = "journeys.csv", workers = cluster)))
    save_fits(fits)
  }
  save_with_files(fits)
  quit()
}

trips <- commute[commute$id <= 40, ]
rated <- ratings[1:240, ]
terms <- choice ~ cost + time
random <- c(cost = "-lognormal", time = "normal")
markets <- snacks[snacks$market <= 30, ]
design <- expand.grid(wear = 0:29, action = c("keep", "replace"))
design <- transform(design, upkeep = wear * (action == "keep"), new = 1 * (action == "replace"))
keep <- 0.5 * (diag(30) + diag(30)[c(2:30, 30), ])
short <- list(chains = 2, warmup = 100, iterations = 20)

fits <- suppressWarnings(list(
  logit = fit_logit(choice ~ poly(cost, 2) + time | income, trips, "trip", "mode", "id"),
  mixed = fit_mixed_logit(terms, trips, "trip", "mode", "id", random = random, correlated = TRUE),
  nested = fit_nested_logit(
    terms, trips, "trip", "mode", "id", nests = list(public = c("bus", "rail"), "bike", "car")
  ),
  hetero = fit_hetero_logit(terms, trips, "trip", "mode", "id"),
  probit = fit_probit(terms, trips, "trip", "mode", "id", covariance = "diagonal", draws = 32),
  classes = fit_latent_class(terms, trips, "trip", "mode", "id", classes = 2, shared = "time"),
  grid = fit_latent_class(terms, trips, "trip", "mode", "id", grid = list(time = -(1:8) / 40)),
  control = fit_logit(choice ~ cost, trips, "trip", "mode", "id", endogenous = cost ~ time),
  binary = fit_binary(comfort > "fair" ~ delay, rated),
  ordered = fit_ordered(
    comfort ~ delay, rated, person = "id", random = c("(Intercept)" = "normal"), draws = 32
  ),
  valuation = fit_valuation(answers(bid, yes, bid2, yes2) ~ visitor, wetland[1:200, ], "lognormal"),
  blp = fit_blp(
    share ~ price + size, markets, "market", "product", price ~ wage + freight + I(size^2),
    random = c(size = "normal"), draws = 32
  ),
  dynamic = fit_dynamic_logit(
    action ~ upkeep + new, engines[1:600, ], "wear", design,
    list(keep = keep, replace = keep[rep(1, 30), ]), 0.95
  ),
  bayes_logit = fit_logit(
    terms, trips, "trip", "mode", "id", method = "bayes", control = short, seed = 1
  ),
  bayes_mixed = fit_mixed_logit(
    terms, trips, "trip", "mode", "id",
    random = random, method = "bayes", draws = 32, control = short, seed = 1
  ),
  bayes_probit = fit_probit(
    terms, trips, "trip", "mode", "id",
    method = "bayes", draws = 16, control = c(short, sampler = "gibbs"), seed = 1
  )
))
save_fits(fits)
