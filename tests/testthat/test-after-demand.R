# The analytic derivatives of demand, against differences of predict() and of plain R.

# A table's estimates and errors, against a figure that is a function of a fit.
expect_by_differences <- function(table, fit, figure, tolerance = 1e-4) {
  expect_within(table$estimate, figure(fit), tolerance * max(abs(figure(fit))))
  # What ended on a bound counts as known.
  errors <- errors_by_differences(replace(fit, "vcov", list(zero_missing(fit$vcov))), figure)
  expect_within(table$std.error, errors, tolerance * max(errors))
}

# Counts the passes of the core that some code takes.
count_passes <- function(code) {
  calls <- new.env()
  passes <- c("core_demand", "core_predict")
  count <- bquote(assign("n", sum(.(calls)$n, 1), .(calls)))
  suppressMessages(trace(passes, count, print = FALSE, where = asNamespace("optant")))
  on.exit(suppressMessages(untrace(passes, where = asNamespace("optant"))))
  force(code)
  calls$n
}

# Trips among zones, of which each trip is offered some.
zone_trips <- function(trips, zones, offered) {
  withr::local_seed(1)
  data <- data.frame(
    case = rep(seq_len(trips), each = offered), alt = c(replicate(trips, sample(zones, offered))),
    x = rexp(trips * offered), z = rnorm(trips * offered)
  )
  data$weight <- 1 + data$case %% 3
  data$group <- data$case %% 5
  choose_best(data, 0.5 * data$z - log(data$x + 1))
}

test_that("every kernel and mixing differentiates its shares and effects", {
  data <- transform(trips, weight = 1 + case %% 3, rich = income > 50)
  data$rank <- ave(data$distance - 100 * data$choice, data$case, FUN = rank)
  both <- c(cost = "-lognormal", time = "normal")
  short <- choice ~ cost + time
  fits <- c(clean_fits, list(
    logit(data, ranked(rank) ~ cost + time, wtp_space = "cost"),
    logit(data, choice ~ cost, nonlinear = ~ b * time^p, start = c(b = -0.1, p = 1), scale = ~rich),
    mixed(data, short, random = both, correlated = TRUE, mean_shift = list(time = ~income)),
    mixed(data, short, random = both, wtp_space = "cost", scale = ~rich, draws = 10),
    quietly(nested(data, short, random = c(time = "normal"), draws = 8, control = one_start)),
    probit(data, short, covariance = "independent", random = both, draws = 8),
    latent(data, short, membership = ~income, shared = "(Intercept)", control = one_start)
  ))
  demand <- function(fit, step = 0, by = list()) {
    changed <- transform(data, time = time * (1 + step * (mode == "car")))
    sums <- tapply(data$weight * predict(fit, changed), c(data["mode"], by), sum)
    c(proportions(sums, if (length(by) > 0) 2))
  }
  for (fit in fits) {
    expect_true(gains_by_slopes(plan_inference(fit), read_scenario(fit, NULL)))
    table <- shares(fit, data, "rich", "weight")
    expect_by_differences(table, fit, function(fit) demand(fit, by = data["rich"]))
    table <- elasticities(fit, "time", data, "weight", changed = "car")
    expect_by_differences(table, fit, function(fit) {
      log(demand(fit, 1e-3) / demand(fit, -1e-3)) / 2e-3
    })
  }
})

test_that("responses differentiate their categories", {
  data <- ratings[1:240, ]
  fits <- list(
    fit_ordered(comfort ~ fare + delay, data, scale = ~crowded),
    fit_ordered(comfort ~ delay, data, person = "id", random = c(delay = "normal"), draws = 8),
    fit_ordered(cbind(comfort, value) ~ fare + delay, data, link = "probit", draws = 8)
  )
  for (fit in fits) {
    at <- function(fit, step = 0) colMeans(predict(fit, transform(data, delay = delay + step)))
    expect_by_differences(shares(fit), fit, at)
    expect_by_differences(
      marginal_effects(fit, "delay"), fit, function(fit) (at(fit, 0.01) - at(fit, -0.01)) / 0.02
    )
  }
  fit <- fit_valuation(answers(bid, yes) ~ income, wetland[1:200, ], distribution = "weibull")
  expect_by_differences(shares(fit)[2, ], fit, function(fit) mean(predict(fit)))
})

test_that("a logit's whole matrix is its closed form, whatever is on offer", {
  # All zones, most of them, and a few; the first has more trips than wait for one product.
  for (size in list(c(900, 7, 7), c(200, 14, 11), c(700, 40, 3))) {
    data <- zone_trips(size[1], size[2], size[3])
    fit <- fit_logit(choice ~ log(x + 1) + z, data, "case", "alt", weights = "weight")
    as_table <- function(values) {
      replace(matrix(0, size[1], size[2]), cbind(data$case, data$alt), values)
    }
    weight <- data$weight[!duplicated(data$case)]
    probability <- function(fit) {
      b <- coef(fit)
      odds <- as_table(exp(b[[1]] * log(data$x + 1) + b[[2]] * data$z + c(0, b[-(1:2)])[data$alt]))
      odds / rowSums(odds)
    }
    elasticity <- function(fit) {
      p <- probability(fit)
      rise <- weight * p * as_table(coef(fit)[[1]] * data$x / (data$x + 1))
      c((diag(colSums(rise)) - crossprod(p, rise)) / colSums(weight * p))
    }
    whole <- elasticities(fit, "x", threads = 1)
    expect_by_differences(whole, fit, elasticity, 1e-5)
    expect_identical(elasticities(fit, "x", threads = 2), whole)
    own <- take_rows(whole, which(whole$alternative == whole$changed))
    expect_equal(elasticities(fit, "x", changed = "own"), own, tolerance = 1e-6)
    expect_by_differences(shares(fit, by = "group"), fit, function(fit) {
      group <- seq_len(size[1]) %% 5
      sums <- t(proportions(rowsum(weight * probability(fit), group), 1))
      sums[sums > 0]
    }, 1e-6)
  }
  for (engine in core_engines()) {
    withr::with_options(list(optant.simd = engine), {
      expect_equal(elasticities(fit, "x"), whole, tolerance = 1e-6)
    })
  }
  local_internals(most_in_pass = 1e4)
  expect_equal(elasticities(fit, "x"), whole, tolerance = 1e-6)
})

test_that("a factor whose dummies are stored by index has its errors", {
  data <- withr::with_seed(1, transform(trips, make = paste0("m", sample(10:49, 1776, TRUE))))
  demand <- function(fit, level) {
    c(tapply(predict(fit, change(data, "make", data$mode == "bus", level)), data$mode, sum))
  }
  formula <- choice ~ cost + make
  for (fit in list(logit(data, formula), quietly(nested(data, formula, control = one_start)))) {
    table <- elasticities(fit, "make", changed = "bus")
    expect_by_differences(
      table[table$level == "m20", ], fit, function(fit) demand(fit, "m20") / demand(fit, "m10") - 1
    )
  }
})

test_that("a removal has its errors, also where the alternative was all but certain", {
  sure <- change(trips, "time", trips$case <= 40 & trips$mode != "car", 2000)
  for (fit in clean_fits[c("logit", "nested", "hetero")]) {
    for (data in list(trips, sure)) {
      demand <- function(fit, data) tapply(predict(fit, data), data$mode, sum)
      table <- diversion(fit, NULL, data, remove = TRUE, changed = "car")
      expect_by_differences(table, fit, function(fit) {
        before <- demand(fit, data)
        c(demand(fit, data[data$mode != "car", ]) - before)[-3] / before[["car"]]
      })
    }
  }
})

test_that("a logit's surplus has the errors of its differences", {
  data <- transform(trips, weight = 1 + case %% 3, rich = income > 50)
  after <- transform(data, time = time * 0.9, income = income + 5)[data$mode != "bus", ]
  short <- choice ~ cost + time
  both <- c(cost = "-lognormal", time = "normal")
  fits <- list(
    logit(data, choice ~ cost + cost:I(income / 100) + time),
    logit(data, wtp_space = "cost", scale = ~rich),
    mixed(data, short, random = both, correlated = TRUE, mean_shift = list(time = ~income)),
    mixed(data, short, random = both, wtp_space = "cost", draws = 10)
  )
  for (fit in fits) {
    gain <- function(fit, ...) surplus(fit, data, after, "cost", weights = "weight", ...)
    expect_lt(count_passes(table <- gain(fit)), 12)
    expect_by_differences(table, fit, function(fit) gain(fit, uncertainty = FALSE)$estimate)
  }
})

test_that("errors take no pass for each parameter, and what is not asked for takes none", {
  fit <- clean_fits$mixed
  expect_equal(count_passes(shares(fit)), 1)
  expect_equal(count_passes(elasticities(fit, "cost")), 5)
  expect_equal(count_passes(elasticities(fit, "cost", changed = "bus")), 2)
  expect_equal(count_passes(elasticities(clean_fits$nested, "cost")), 1)
  local_internals(nearby_points = function(...) stop("not needed"))
  expect_equal(count_passes(shares(fit, uncertainty = FALSE)), 1)
})

test_that("errors on fewer draws are close to those on all", {
  withr::local_seed(1)
  data <- simulate_design(3000)
  truth <- c(x1 = 1, x2 = -1, sd.x1 = 1.5)
  data <- choose_best(data, (1 + 1.5 * rnorm(3000)[data$id]) * data$x1 - data$x2)
  fit <- fit_mixed_logit(
    choice ~ x1 + x2 | 0, data, "case", "alt", random = c(x1 = "normal"), draws = 256, start = truth
  )
  dearer <- transform(data, x1 = x1 + (alt == "a"))
  figure <- function(fit) c(tapply(predict(fit, dearer), data$alt, sum)) / 3000
  table <- shares(fit, dearer)
  expect_equal(table$estimate, unname(figure(fit)), tolerance = 1e-12)
  expect_ratio(table$std.error, errors_by_differences(fit, figure), 0.02)
})

test_that("tastes that vary within a person have their derivatives", {
  start <- c(b1 = 0.7, b2 = -0.2, sd_between = 0.6, sd_within = 0.9)
  truth <- c(start, age_effect = 0, rating = 1, on_rating = 1, on_choice = 1, on_attitude = 1)
  data <- withr::with_seed(1, simulate_parts(c(truth, cut1 = -1, cut2 = 1)))
  slots <- list(choices = expression(b1 + sd_between * own + sd_within * mood, -exp(b2)))
  opened <- open_parts(data, slots, start, "own", "mood")
  with_parts_problem(opened, function(problem) {
    likelihood <- new_core_likelihood(problem$design, opened$model, problem$machine)
    on.exit(core_free_likelihood(likelihood))
    point <- function(at) point_for_core(at, opened$model, opened$sample)
    cell <- as.integer(opened$sample$parts[[1]]$sample$alternative)
    demand <- function(at) {
      c(rowsum(core_predict(likelihood, point(at), TRUE, FALSE, FALSE, 1)$probability, cell))
    }
    expect_equal(
      core_demand(likelihood, point(start), diag(4), cell, 3, list(), 1),
      cbind(demand(start), central_difference(demand, start)), tolerance = 1e-7, ignore_attr = TRUE
    )
  })
})
