plain <- function(formula, ...) quietly(logit(formula = formula, ...))
chosen <- function(fit) log(fitted(fit)[trips$choice])
by_cost <- plain(choice ~ cost)
by_time <- plain(choice ~ time | income)

test_that("fits that are not nested get no likelihood ratio test, and are told why", {
  public <- list(public = c("bus", "rail"), "bike", "car")
  road <- list(road = c("bus", "car"), other = c("bike", "rail"))
  rating <- function(formula, link) fit_binary(formula, ratings, link = link)
  pairs <- list(
    "lacks the smaller's `cost`" = list(by_cost, by_time),
    "lacks the smaller's `cost`" = list(by_time, by_cost),
    "`log\\(time\\)`" = list(plain(choice ~ log(time)), clean_fits$logit),
    "offset" = list(plain(choice ~ cost + offset(-log(time))), clean_fits$logit),
    "`time`" = list(plain(choice ~ time), plain(choice ~ time | income, fixed = c(time = -1 / 20))),
    "distributions" = list(by_cost, clean_fits$probit),
    "distributions" = list(
      rating(comfort > "fair" ~ delay, "logit"),
      rating(comfort > "fair" ~ delay + crowded, "probit")
    ),
    "nest of" = lapply(list(public, road), function(nests) quietly(nested(nests = nests))),
    "`time` normal" = list(mixed(formula = choice ~ time), mixed(random = c(cost = "normal"))),
    "`time` normal" = list(mixed(formula = choice ~ time), mixed(random = c(time = "uniform"))),
    "`time` normal" = list(clean_fits$mixed, clean_fits$hetero)
  )
  for (index in seq_along(pairs)) {
    expect_warning(
      table <- do.call(anova, pairs[[index]]),
      paste0("not nested.*", names(pairs)[index], ".*vuong"), class = "optant_warning_model"
    )
    expect_true(is.na(table[2, "Pr(>Chisq)"]))
  }
})

test_that("fits that are nested are tested, however they are written", {
  shuffled <- trips[withr::with_seed(1, sample(nrow(trips))), ]
  shifted <- mixed(formula = choice ~ cost + time, mean_shift = list(time = ~income))
  rated <- function(formula, rows) fit_ordered(formula, ratings[rows, ])
  pairs <- list(
    list(plain(choice ~ I(cost + time / 5)), clean_fits$logit),
    list(plain(choice ~ time), plain(choice ~ 0 | 1 | time)),
    list(plain(choice ~ time), plain(choice ~ poly(time, 2), reference = "car", data = shuffled)),
    list(plain(choice ~ cost + offset(-time / 20)), clean_fits$logit),
    list(plain(choice ~ cost + time, fixed = c(time = -0.05)), clean_fits$logit),
    list(plain(choice ~ cost + time, wtp_space = "cost"), clean_fits$logit),
    list(plain(choice ~ cost + time + time:income), shifted),
    list(by_cost, clean_fits$nested), list(by_cost, clean_fits$hetero),
    list(clean_fits$mixed, mixed(random = c(time = "normal", cost = "-lognormal"))),
    list(rated(comfort ~ scale(delay), 1:300), rated(comfort ~ delay + crowded, 300:1))
  )
  for (pair in pairs) {
    table <- suppressWarnings(do.call(anova, pair), classes = "optant_warning_simulation")
    expect_equal(table$Chisq[2], 2 * (pair[[2]]$loglik - pair[[1]]$loglik))
  }
})

test_that("fits of different outcomes or weights are refused", {
  data <- transform(trips, other = ave(choice, case, FUN = rev), w = 1 + id %% 2, v = 2 - id %% 2)
  refused <- function(...) expect_error(anova(...), "same choices", class = "optant_error_data")
  refused(by_cost, logit(data, other ~ cost + time))
  refused(by_cost, logit(transform(data, choice = other)), test = "vuong")
  refused(
    fit_binary(comfort > "fair" ~ delay, ratings), fit_binary(comfort > "good" ~ delay, ratings)
  )
  refused(
    fit_binary(comfort > "fair" ~ delay, transform(ratings, w = 1 + id %% 2), weights = "w"),
    fit_binary(comfort > "fair" ~ delay, transform(ratings, w = 2 - id %% 2), weights = "w")
  )
})

test_that("Vuong's test is its formula, by choice and by person", {
  z <- function(gain) sum(gain) / sqrt(sum((gain - mean(gain))^2))
  gain <- chosen(by_time) - chosen(by_cost)
  table <- anova(by_cost, by_time, test = "vuong")
  expect_equal(unlist(table[2, 4:5]), c(z(gain), 2 * pnorm(-abs(z(gain)))), ignore_attr = TRUE)
  clustered <- plain(choice ~ cost, cluster = "id", data = trips[rev(seq_len(nrow(trips))), ])
  expect_equal(
    anova(by_time, clustered, test = "vuong")$z[2],
    -z(rowsum(gain, trips$id[trips$choice])) * sqrt(59 / 60)
  )
  panel <- clean_fits$mixed
  other <- plain(choice ~ log(time))
  gain <- evaluate_fit(panel)$unit_loglik - rowsum(chosen(other), trips$id[trips$choice])
  expect_equal(anova(other, panel, test = "vuong")$z[2], z(gain))
  expect_warning(anova(by_cost, clean_fits$logit, test = "vuong"), "seem to be nested")
})

test_that("in a choice-based sample, Vuong's test takes the spread within strata", {
  truth <- c(bike = 0.4, bus = 0.1, car = 0.3, rail = 0.2)
  fits <- lapply(c(choice ~ cost, choice ~ time | income), plain, population = truth)
  gain <- chosen(fits[[2]]) - chosen(fits[[1]])
  mode <- trips$mode[trips$choice]
  weight <- c(truth / table(mode))[mode]
  expect_equal(
    anova(fits[[1]], fits[[2]], test = "vuong")$z[2],
    sum(weight * gain) / sqrt(sum((weight * (gain - ave(gain, mode)))^2))
  )
})

test_that("Ben-Akiva and Swait's bound is their formula", {
  index <- vapply(list(by_cost, by_time), function(fit) summary(fit)$adjusted_index, 1)
  null <- -sum(log(table(trips$case)))
  expect_equal(index, 1 - (c(by_cost$loglik, by_time$loglik) - c(4, 7)) / null)
  bound <- pnorm(-sqrt(-2 * diff(index) * null + 7 - 4))
  expect_ratio(anova(by_cost, by_time, test = "ben_akiva_swait")[2, 5], bound, 1e-8)
  expect_ratio(anova(by_time, by_cost, test = "ben_akiva_swait")[2, 5], bound, 1e-8)
})

test_that("dynamic logits are compared where an action is not always available", {
  sys.source(test_path("combinations", "models.R"), environment())
  dynamic <- function(formula) {
    fit_model(models$dynamic, "default", formula = formula, available = "open")
  }
  small <- dynamic(action ~ price + quality)
  large <- dynamic(action ~ price + quality + I(quality^2))
  expect_equal(anova(small, large)$Chisq[2], 2 * (large$loglik - small$loglik))
  other <- dynamic(action ~ price + I(quality^2) + I(quality^3))
  expect_warning(anova(small, other), "lacks the smaller's `quality`", class = "optant_warning")
})
