# A small model of each kind, as a call. Everything in this folder uses the public interface alone,
# so it runs under any version. The data come from the package's own, without random numbers.

# Evenly spread between 0 and 1, in no order that the data share.
scatter <- function(count, step = sqrt(2)) (step * seq_len(count)^2) %% 1

# The choices are made anew, with tastes that differ enough for so few people to show it.
journeys <- local({
  data <- optant::commute[optant::commute$id <= 36, ]
  case <- paste(data$id, data$trip)
  noise <- scatter(nrow(data))
  haste <- 0.02 + 0.12 * (data$id %% 5 < 2) + 0.04 * scatter(36, sqrt(7))[data$id]
  thrift <- 0.5 * exp(0.7 * qnorm(scatter(36, sqrt(11))))[data$id]
  appeal <- (data$mode != "bike") - thrift * data$cost - haste * data$time - log(-log(noise))
  data$rank <- ave(-appeal, case, FUN = rank)
  data$choice <- data$rank == 1
  data$last <- data$rank == ave(data$rank, case, FUN = max)
  data$sold <- 2 * data$choice + (data$rank == 2)
  data$open <- data$choice | noise < 0.9
  data$chance <- 0.5 + round(noise, 1) / 2
  data$toll <- round(data$cost + 3 * scatter(nrow(data), sqrt(3)), 1)
  data$fuel <- round(data$cost + 4 * scatter(nrow(data), sqrt(5)), 1)
  transform(data, group = id %% 2, block = id %/% 3, weight = 1 + id %% 3)
})
# Five modes, whose normal errors have one factor.
outings <- local({
  data <- expand.grid(mode = c("bike", "bus", "car", "rail", "taxi"), trip = 1:8, id = 1:36)
  data$mode <- as.character(data$mode)
  data$cost <- round(1 + 6 * scatter(1440, sqrt(3)), 1)
  data$time <- round(10 + 40 * scatter(1440, sqrt(5)))
  common <- c(0, 0.4, -0.8, 0.9, -0.5) * rep(qnorm(scatter(288, sqrt(7))), each = 5)
  appeal <- common + 0.6 * qnorm(scatter(1440, sqrt(11))) - 0.4 * data$cost - 0.04 * data$time
  transform(data, choice = appeal == ave(appeal, id, trip, FUN = max), group = id %% 2)
})
holidays <- transform(optant::intercity[optant::intercity$id <= 300, ], group = id %% 2)
opinions <- transform(
  optant::ratings[1:240, ], group = id %% 2, weight = 1 + id %% 3, good = comfort > "fair",
  toll = round(fare + 4 * scatter(240), 1), fuel = round(fare + 5 * scatter(240, sqrt(3)), 1)
)
bids <- transform(optant::wetland[1:200, ], group = 1 * visitor)

shops <- local({
  data <- optant::snacks[optant::snacks$market <= 20, ]
  rivals <- optant::blp_instruments(~ size + wage, data, "market", "firm", "differences")
  transform(cbind(data, round(rivals, 3)), group = market %% 2)
})
shoppers <- data.frame(
  market = rep(1:20, each = 12), draw.size = round(qnorm(scatter(240)), 2),
  age = round(scatter(240, sqrt(3)) + rep(1:20, each = 12) / 10 - 1.5, 2)
)
purchases <- local({
  picks <- Map(function(market, age, chance) {
    offers <- shops[shops$market == market, ]
    odds <- c(offers$share * exp(age * offers$size), 1 - sum(offers$share))
    offers$product[1 + sum(cumsum(odds) < chance * sum(odds))]
  }, shoppers$market, shoppers$age, scatter(240, sqrt(5)))
  data.frame(shoppers[c("market", "age")], product = unlist(picks))
})

buses <- transform(
  optant::engines[optant::engines$month <= 8, ], wear = pmin(wear, 11L), group = bus %% 2
)
repairs <- transform(
  expand.grid(wear = 0:11, action = c("keep", "replace")),
  upkeep = wear * (action == "keep"), new = 1 * (action == "replace")
)
wearing <- local({
  keep <- (diag(12) + diag(12)[c(2:12, 12), ]) / 2
  list(keep = keep, replace = keep[rep(1, 12), ])
})

# A function that writes a call with these arguments. Its own replace them, or if NULL remove them.
calls_like <- function(call) {
  shared <- as.list(substitute(call))
  function(...) as.call(modifyList(shared, as.list(substitute(list(...)))[-1]))
}
calls_to <- function(name, write) {
  function(...) replace(write(...), 1, list(as.name(name)))
}

a_logit <- calls_like(fit_logit(
  formula = choice ~ cost + time, data = journeys, situation = "trip", alternative = "mode",
  person = "id"
))
a_mixed <- calls_like(fit_mixed_logit(
  formula = choice ~ cost + time, data = journeys, situation = "trip", alternative = "mode",
  person = "id", random = c(time = "normal"), draws = 16
))
a_nested <- calls_like(fit_nested_logit(
  formula = choice ~ cost + time, data = holidays, situation = "id", alternative = "mode",
  nests = list(public = c("air", "rail", "bus"), "car"), control = list(starts = 1)
))
a_nested_panel <- calls_like(fit_nested_logit(
  formula = choice ~ cost + time, data = journeys, situation = "trip", alternative = "mode",
  person = "id", nests = list(public = c("bus", "rail"), "bike", "car"), control = list(starts = 1)
))
a_hetero <- calls_to("fit_hetero_logit", a_logit)
a_probit <- calls_like(fit_probit(
  formula = choice ~ cost + time, data = journeys, situation = "trip", alternative = "mode",
  person = "id", covariance = "independent", draws = 8
))
a_latent <- calls_like(fit_latent_class(
  formula = choice ~ cost + time, data = journeys, situation = "trip", alternative = "mode",
  person = "id", classes = 2, shared = c("cost", "(Intercept)"), control = list(starts = 2)
))
a_grid <- calls_to("fit_latent_class", a_logit)
a_binary <- calls_like(fit_binary(formula = good ~ fare + delay, data = opinions, person = "id"))
an_ordered <- calls_like(
  fit_ordered(formula = comfort ~ fare + delay, data = opinions, person = "id")
)
a_valuation <- calls_like(
  fit_valuation(formula = answers(bid, yes, bid2, yes2) ~ income, data = bids)
)
a_dynamic <- calls_like(fit_dynamic_logit(
  formula = action ~ upkeep + new, data = buses, state = "wear", design = repairs,
  transitions = wearing, discount = 0.9, person = "bus"
))
a_blp <- calls_like(fit_blp(
  formula = share ~ price + size, data = shops, market = "market", product = "product",
  endogenous = price ~ wage + freight + own.size + rival.size + rival.wage, firm = "firm",
  random = c(size = "normal"), draws = 16, control = list(starts = 1)
))

optimised_calls <- list(
  logit = a_logit(formula = choice ~ cost | income | time),
  weights = a_logit(weights = "weight", available = "open", reference = "car"),
  frequency = a_logit(weights = "weight", weight_type = "frequency", cluster = "block"),
  offset = a_logit(formula = choice ~ log(cost + 1) + offset(-time / 20), vcov = "bhhh"),
  population = a_logit(population = c(bike = 0.1, bus = 0.2, car = 0.5, rail = 0.2)),
  sampling = a_logit(sampling = "chance"),
  wtp_space = a_logit(wtp_space = "cost"),
  scale = a_logit(scale = ~group),
  nonlinear = a_logit(
    formula = choice ~ cost, nonlinear = ~ b * (time / 30)^power, start = c(b = -1, power = 1)
  ),
  ranking = a_logit(formula = ranked(rank) ~ cost + time),
  best_worst = a_logit(formula = best_worst(choice, last) ~ cost + time),
  counts = a_logit(formula = counts(sold) ~ cost + time),
  control = a_logit(endogenous = cost ~ toll + fuel),
  joint = a_logit(endogenous = cost ~ toll + fuel, joint = TRUE),

  mixed = a_mixed(),
  mixed_lognormal = a_mixed(random = c(cost = "-lognormal"), draw_type = "halton"),
  mixed_censored = a_mixed(random = c(time = "-censored")),
  mixed_bounded = a_mixed(random = c(cost = "uniform", time = "triangular")),
  mixed_correlated = a_mixed(random = c(cost = "-lognormal", time = "normal"), correlated = TRUE),
  mixed_wtp_space = a_mixed(
    formula = choice ~ cost + time | 0, random = c(cost = "-lognormal", time = "normal"),
    wtp_space = "cost"
  ),
  mixed_shift = a_mixed(mean_shift = list(time = ~income), weights = "weight"),
  mixed_components = a_mixed(error_components = list(public = c("bus", "rail")), scale = ~group),
  mixed_nonlinear = a_mixed(
    formula = choice ~ time, nonlinear = ~ b * log(cost + 1), start = c(b = -1)
  ),
  mixed_ranking = a_mixed(formula = ranked(rank) ~ cost + time),
  mixed_cross_section = a_mixed(
    formula = ranked(rank) ~ cost + time, situation = c("id", "trip"), person = NULL
  ),
  mixed_adaptive = a_mixed(control = list(adaptive = TRUE)),
  mixed_auto = a_mixed(formula = choice ~ cost + time | 0, draws = "auto"),
  mixed_control = a_mixed(endogenous = cost ~ toll + fuel),
  mixed_joint = a_mixed(endogenous = cost ~ toll + fuel, joint = TRUE),
  mixed_em = a_mixed(method = "em"),
  mixed_msm = a_mixed(method = "msm"),
  mixed_mss = a_mixed(method = "mss"),

  nested = a_nested(),
  nested_deep = a_nested(nests = list(public = list(fast = c("air", "rail"), "bus"), "car")),
  nested_crossed = a_nested(
    nests = list(public = c("air", "rail", "bus"), road = c("bus", "car")),
    fixed = c(lambda.road = 0.5)
  ),
  nested_paired = a_nested(nests = paired_nests(), same_lambda = TRUE),
  nested_sequential = a_nested(method = "sequential", control = NULL),
  nested_mixed = a_nested_panel(random = c(time = "normal"), draws = 16),
  hetero = a_hetero(control = list(starts = 1)),
  hetero_mixed = a_hetero(
    random = c(time = "normal"), draws = 8, fixed = c(scale.car = 0.8), control = list(starts = 1)
  ),

  probit = a_probit(data = holidays, situation = "id", person = NULL, covariance = "full"),
  probit_normal = a_probit(random = c(time = "normal")),
  probit_lognormal = a_probit(random = c(time = "-lognormal")),
  probit_serial = a_probit(serial = "ar1"),
  probit_ranking = a_probit(formula = ranked(rank) ~ cost + time, covariance = "diagonal"),
  probit_smoothed = a_probit(simulator = "smoothed_ar", smoothing = 0.3),
  probit_msm = a_probit(method = "msm"),
  probit_mss = a_probit(method = "mss"),
  probit_ordered = a_probit(serial = "permanent", control = list(adaptive = TRUE)),
  probit_factors = a_probit(
    formula = choice ~ cost + time | 0, data = outings, covariance = "factor", draws = 64,
    vcov = "hessian"
  ),

  classes = a_latent(membership = ~income),
  classes_ml = a_latent(method = "ml", wtp_space = "cost"),
  classes_nested = a_latent(
    nests = list(public = c("bus", "rail"), "bike", "car"),
    shared = c("cost", "(Intercept)", "lambda")
  ),
  classes_mixed = a_latent(
    formula = ranked(rank) ~ cost + time, random = c(cost = "normal"), draws = 8,
    shared = c("(Intercept)", "sd.cost")
  ),
  grid = a_grid(grid = list(time = c(-0.15, -0.08, -0.02))),

  binary = a_binary(),
  binary_probit = a_binary(link = "probit", wtp_space = "delay", weights = "weight"),
  binary_grouped = a_binary(formula = cbind(good + crowded, 2 - good) ~ fare + delay),
  binary_mixed = a_binary(random = c("(Intercept)" = "normal"), draws = 16),
  binary_joint = a_binary(link = "probit", endogenous = fare ~ toll + fuel, joint = TRUE),
  ordered = an_ordered(scale = ~crowded),
  ordered_mixed = an_ordered(link = "probit", random = c("(Intercept)" = "normal"), draws = 16),
  ratings = an_ordered(formula = cbind(comfort, value) ~ fare + delay, link = "probit", draws = 8),
  valuation = a_valuation(formula = answers(bid, yes) ~ income),
  valuation_weibull = a_valuation(distribution = "weibull", scale = ~visitor),
  valuation_loglogistic = a_valuation(distribution = "loglogistic"),

  dynamic = a_dynamic(),
  dynamic_finite = a_dynamic(horizon = 8, period = "month"),
  blp = a_blp(),
  blp_plain = a_blp(random = NULL, draws = NULL, control = NULL, absorb = ~product),
  blp_supply = a_blp(cost = ~ wage + freight, steps = 2),
  blp_agents = a_blp(agents = shoppers, mean_shift = list(size = ~age), draws = NULL),
  blp_choices = a_blp(
    choices = purchases, mean_shift = list(size = ~age), random = NULL, draws = NULL
  )
)

by_sampler <- function(call, sampler = "auto", iterations = 300) {
  call$method <- "bayes"
  call$control <- list(sampler = sampler, chains = 1, warmup = 150, iterations = iterations)
  call$seed <- 1
  call
}

sampled_calls <- list(
  bayes_logit = by_sampler(a_logit()),
  bayes_mixed = by_sampler(a_mixed()),
  bayes_train = by_sampler(a_mixed(formula = choice ~ cost + time | 0), "train", 600),
  bayes_nested = by_sampler(a_nested()),
  bayes_lahiri_gao = by_sampler(a_nested(), "lahiri_gao", 800),
  bayes_hetero = by_sampler(a_hetero(formula = choice ~ cost + time | 0)),
  bayes_probit = by_sampler(a_probit(formula = choice ~ cost + time | 0)),
  bayes_gibbs = by_sampler(a_probit(covariance = "full"), "gibbs", 800),
  bayes_hybrid = by_sampler(a_probit(covariance = "full"), "hybrid", 800),
  bayes_ordered = by_sampler(an_ordered()),
  bayes_valuation = by_sampler(a_valuation(distribution = "lognormal"))
)

# Runs code without the package's own messages and warnings, which are not what is recorded.
hushed <- function(code) {
  suppressWarnings(suppressMessages(code, "optant_message"), "optant_warning")
}

fit_call <- function(call, ...) {
  call[names(list(...))] <- list(...)
  hushed(eval(call))
}

# Other ways to a fit, after which it holds something else.
derived_calls <- list(
  bootstrap = bquote(bootstrap(.(a_mixed()), 5)),
  recalibrated = bquote(
    recalibrate(.(a_logit()), c(bike = 0.1, bus = 0.2, car = 0.5, rail = 0.2))
  ),
  classes_compared = a_latent(classes = 1:2),
  excluded = a_logit(
    data = transform(journeys, time = replace(time, 3, NA)), na.action = na.exclude,
    subset = id < 30
  ),
  probit_ar = a_probit(simulator = "ar", draws = 64)
)

# A fit that workers made from a file keeps its name, and reads it again from the working directory.
local_journeys_file <- function(frame = parent.frame()) {
  withr::local_dir(withr::local_tempdir(.local_envir = frame), .local_envir = frame)
  write.csv(journeys, "journeys.csv", row.names = FALSE)
}
