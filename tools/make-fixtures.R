# Saves a small fit of each model, with its answers, as the tests' fixture of this format version.
# Run it once for each new version, from the repository's root: Rscript tools/make-fixtures.R
# A fixture that was released must never be written again, so this refuses to.
library(optant)
source("tests/testthat/helper-fixtures.R")
path <- sprintf("tests/testthat/fixtures/format-%d.rds", optant:::format_version)
if (file.exists(path)) stop(path, " exists.")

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
dir.create(dirname(path), showWarnings = FALSE)
saveRDS(list(fits = fits, answers = lapply(fits, stored_answers)), path, compress = "xz")
