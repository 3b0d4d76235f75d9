traits <- transform(trips, rich = income > 50, fare = cost + 1)
with_traits <- function(formula, ...) logit(traits, formula, ...)
worth <- function(fit, term = "time", price = "cost", ...) {
  table <- quietly(wtp(fit, price, ...))
  table[table$term == term, ]
}

# The table's rows have the value and the delta-method error of a function of the coefficients.
expect_figure <- function(table, fit, figure, tolerance = 1e-5) {
  slopes <- central_difference(function(b) figure(setNames(b, names(coef(fit)))), coef(fit), 1e-6)
  expect_ratio(table$estimate, figure(coef(fit)), tolerance)
  expect_ratio(table$std.error, sqrt(diag(slopes %*% vcov(fit) %*% t(slopes))), 100 * tolerance)
}

at_start <- function(random, start, formula = choice ~ cost + time | 0, ...) {
  mixed(traits, formula, random = random, start = start, control = no_steps, ...)
}

test_that("the mean of a ratio of lognormals is its closed form, however long their tails", {
  both <- c(cost = "-lognormal", time = "-lognormal")
  start <- c(cost = -1, time = -3, sd.cost = 2, sd.time = 2)
  expect_ratio(wtp(at_start(both, start), "cost")$estimate, -exp(-2 + 4), 1e-9)
  fit <- at_start(both, c(start, "cor.cost:time" = 0.25), correlated = TRUE)
  expect_ratio(wtp(fit, "cost")$estimate, -exp(-2 + 3), 1e-9)
  expect_ratio(wtp(fit, "cost")$median, -exp(-2), 0.01)
  variance <- c(exp(c(-2, -6) + 4) * expm1(4), exp(-4 + 4) * expm1(1))
  expect_ratio(taste_covariance(fit, TRUE)[c(1, 4, 2)], variance, 1e-9)
  expect_ratio(check_tastes(fit)$population_sd, sqrt(variance[1:2]), 1e-9)

  fit <- at_start(
    c(cost = "-lognormal", time = "normal"),
    c(cost = -1, time = -0.1, sd.cost = 2.5, sd.time = 0.05, "cor.cost:time" = 0.4),
    correlated = TRUE
  )
  expect_ratio(wtp(fit, "cost")$estimate, (-0.1 - 0.4 * 2.5 * 0.05) * exp(1 + 2.5^2 / 2), 1e-9)
  in_money <- at_start(both, start, wtp_space = "cost")
  expect_ratio(wtp(in_money)$estimate, -exp(-3 + 2), 1e-9)
})

test_that("the error of a mean of lognormals is that of its closed form", {
  fit <- mixed(formula = choice ~ cost + time | 0, random = c(cost = "-lognormal"))
  expect_figure(worth(fit), fit, function(b) b[["time"]] * exp(b[["sd.cost"]]^2 / 2 - b[["cost"]]))
})

test_that("a mean gain that a few draws decide comes with a warning", {
  fit <- at_start(
    c(cost = "-lognormal", time = "-lognormal"), c(cost = -1, time = -3, sd.cost = 2, sd.time = 2),
    draws = 256
  )
  expect_warning(
    surplus(fit, traits, transform(traits, time = time - 1), "cost"), "Report the `median`",
    class = "optant_warning_model"
  )
})

test_that("part of a coefficient may be an offset, or in `nonlinear`", {
  plain <- wtp(logit(formula = choice ~ cost + time), "cost")
  fit <- fit_logit(choice ~ cost + time + offset(-0.2 * cost), commute, "trip", "mode", "id")
  expect_within(worth(fit)$estimate, -0.19, 0.005)
  spellings <- list(
    logit(formula = choice ~ cost + time + offset(-0.2 * cost)),
    logit(formula = choice ~ cost + time + offset(0.03 * time)),
    logit(formula = choice ~ I(cost / mean(cost)) + time),
    logit(formula = choice ~ time, nonlinear = ~ -exp(b) * cost, start = c(b = -1)),
    logit(formula = choice ~ cost + time + offset(0.1 * time - 0.1 * cost), wtp_space = "cost")
  )
  for (fit in spellings) {
    table <- wtp(fit, "cost")
    expect_identical(table$term, plain$term)
    expect_ratio(as.matrix(table[2:3]), as.matrix(plain[2:3]), 1e-4)
  }
  fit <- logit(formula = choice ~ cost + time + offset(-0.2 * cost), scale = ~ I(income / 100))
  expect_figure(worth(fit), fit, function(b) {
    scale <- exp(b[["scale.I(income/100)"]] * trips$income / 100)
    mean(-scale * b[["time"]] / (scale * b[["cost"]] - 0.2))
  })
})

test_that("a logged or curved price gives the mean ratio of marginal utilities", {
  fit <- with_traits(choice ~ log(fare) + time)
  by_row <- function(fare) function(b) mean(-b[["time"]] * fare / b[["log(fare)"]])
  expect_figure(worth(fit, price = "fare"), fit, by_row(traits$fare))
  expect_message(table <- wtp(fit, "log(fare)"), "in units of `fare`")
  expect_identical(table, wtp(fit, "fare"))
  new <- data.frame(fare = c(2, 8), time = 30)
  expect_figure(worth(fit, price = "fare", newdata = new), fit, by_row(c(2, 8)))
  expect_figure(
    worth(fit, price = "fare", newdata = new, by = "fare"), fit,
    function(b) c(by_row(2)(b), by_row(8)(b))
  )
  bus <- traits$fare[traits$mode == "bus"]
  expect_figure(
    worth(fit, "(Intercept):bus", "fare"), fit,
    function(b) mean(-b[["(Intercept):bus"]] * bus / b[["log(fare)"]])
  )
  fit <- with_traits(choice ~ I(cost / income) + time + I(time^2))
  expect_figure(worth(fit), fit, function(b) {
    mean(-(b[[2]] + 2 * b[[3]] * traits$time) * traits$income / b[[1]])
  })
  hundreds <- with_traits(choice ~ I(cost / 100) + time)
  expect_equal(100 * wtp(hundreds, "I(cost/100)")$estimate, wtp(hundreds, "cost")$estimate)
})

test_that("each segment has its own worth, and the whole has their mean", {
  data <- transform(traits, band = cut(time, c(0, 15, 30, Inf), c("short", "mid", "long")))
  fit <- logit(data, choice ~ cost + time + band + (cost + time + band):rich - band:rich | 0)
  by_segment <- function(b) {
    -cumsum(b[c("time", "time:richTRUE")]) / cumsum(b[c("cost", "cost:richTRUE")])
  }
  table <- worth(fit, by = "rich")
  expect_identical(table$rich, c(FALSE, TRUE))
  expect_figure(table, fit, by_segment)
  expect_figure(worth(fit), fit, function(b) sum(by_segment(b) * proportions(table(data$rich))))
  expect_figure(
    worth(fit, "bandlong", by = "rich"), fit,
    function(b) -b[["bandlong"]] / cumsum(b[c("cost", "cost:richTRUE")])
  )
  expect_equal(worth(fit, newdata = data[data$rich, ])$estimate, table$estimate[2])
  expect_message(wtp(with_traits(choice ~ cost + time + time:rich), "cost"), "in several terms")
})

test_that("a price with a coefficient for each alternative is taken in each one's rows", {
  fit <- with_traits(choice ~ time | 0 | fare)
  expect_figure(
    worth(fit, price = "fare", by = "mode"), fit, function(b) -b[["time"]] / b[-1]
  )
  expect_figure(worth(fit, price = "fare:car"), fit, function(b) -b[["time"]] / b[["fare:car"]])
  fit <- with_traits(choice ~ time + I(cost * (mode == "car")))
  expect_message(table <- wtp(fit, "cost"), "Left out 1,296 rows")
  expect_figure(table[1, ], fit, function(b) -b[[1]] / b[[2]])
})

test_that("random tastes beside other terms of the price are integrated", {
  start <- c(cost = -1, time = -3, sd.cost = 1, sd.time = 2)
  both <- c(cost = "-lognormal", time = "-lognormal")
  fit <- at_start(both, start, choice ~ cost + time + offset(-0.2 * cost) | 0)
  inverse <- integrate(function(z) dnorm(z) / (0.2 + exp(z - 1)), -9, 9)$value
  expect_ratio(worth(fit)$estimate, -exp(-1) * inverse, 1e-3)
  fit <- at_start(both, start, choice ~ cost + time + offset(0.2 * cost) | 0)
  expect_message(table <- wtp(fit, "cost"), "has no mean")
  expect_identical(table$statistic, "median")
  fit <- at_start(
    c("log(fare)" = "-lognormal"), c("log(fare)" = 0, time = -0.1, "sd.log(fare)" = 2),
    choice ~ log(fare) + time | 0
  )
  expect_ratio(worth(fit, price = "fare")$estimate, -0.1 * exp(2) * mean(traits$fare), 1e-7)
})

test_that("segments of people have the tastes and the classes that their traits give them", {
  fit <- mixed(traits, choice ~ cost + time | 0, mean_shift = list(time = ~rich))
  expect_figure(
    worth(fit, by = "rich"), fit, function(b) -cumsum(b[c("time", "time:richTRUE")]) / b[["cost"]]
  )
  fit <- latent(traits, choice ~ cost + time | 0, membership = ~rich, control = one_start)
  second <- function(b) plogis(cumsum(b[5:6]))
  table <- class_shares(fit, by = "rich")
  expect_named(table, c("rich", "class", "estimate", "std.error", "conf.low", "conf.high"))
  expect_figure(table, fit, function(b) c(rbind(1 - second(b), second(b))))
  expect_figure(worth(fit, by = "rich"), fit, function(b) {
    -(1 - second(b)) * b[[2]] / b[[1]] - second(b) * b[[4]] / b[[3]]
  })
  expect_message(class_shares(fit, by = "id"), "`id` is not in `membership`")
  expect_error(quietly(class_shares(fit, by = "trip")), "varies within a person")
})

test_that("a valuation's segments are its people alone", {
  data <- transform(wetland, rich = income > median(income))
  fit <- fit_valuation(answers(bid, yes) ~ income, data)
  table <- wtp(fit, by = "rich")
  expect_equal(table[table$rich, -1], wtp(fit, newdata = data[data$rich, ]), ignore_attr = TRUE)
})

test_that("a price that raises utility in some rows gets a warning", {
  fit <- with_traits(
    choice ~ cost + I(cost^2) + time | 0, start = c(cost = -1, "I(cost^2)" = 0.11, time = -0.1),
    control = no_steps
  )
  expect_warning(wtp(fit, "cost"), "rises with the price", class = "optant_warning_model")
  fit <- fit_latent_class(
    choice ~ cost + I(cost^2) + time | 0, traits, "trip", "mode", "id", classes = 2,
    shared = c("cost", "I(cost^2)"), start = c(cost = -1, "I(cost^2)" = 0.11), control = no_steps
  )
  expect_warning(wtp(fit, "cost"), "rises with the price", class = "optant_warning_model")
})

test_that("derive() gives any function of the coefficients", {
  fit <- clean_fits$logit
  minutes <- 60
  table <- derive(
    fit, hour = ~ minutes * time / cost, ~ exp(`income:bus`),
    both = ~ c(low = cost, high = 2 * cost)
  )
  expect_named(table, c("term", "estimate", "std.error", "conf.low", "conf.high"))
  expect_identical(table$term, c("hour", "exp(`income:bus`)", "both.low", "both.high"))
  expect_figure(table, fit, function(b) {
    c(60 * b[["time"]] / b[["cost"]], exp(b[["income:bus"]]), 1:2 * b[["cost"]])
  })
  expect_ratio(unlist(table[3, 4:5]), confint(fit, "cost"), 1e-8)
  expect_ratio(
    derive(fit, ~cost, cluster = "id")$std.error, sqrt(vcov(logit(cluster = "id"))[1, 1]), 1e-6
  )
  expect_equal(
    derive(fit, time = ~ -time / cost, errors = "krinsky_robb", level = 0.8),
    wtp(fit, "cost", errors = "krinsky_robb", level = 0.8)[1, ]
  )
  sampled <- clean_inputs$bayes
  ratio <- sampled$replicates[, "time"] / sampled$replicates[, "cost"]
  expect_ratio(
    unlist(derive(sampled, ~ time / cost)[-1]),
    c(mean(ratio), sd(ratio), quantile(ratio, c(0.025, 0.975))), 1e-8
  )
})

test_that("derive() names what it cannot compute", {
  fit <- clean_fits$logit
  expect_error(derive(fit, ~ time / cots), "Did you mean \"cost\"", class = "optant_error_argument")
  expect_error(derive(fit), "needs a formula", class = "optant_error_argument")
  expect_error(derive(fit, a = "time / cost"), "a formula", class = "optant_error_argument")
  expect_error(derive(fit, a = ~ log(cost)), "`a` must give finite", class = "optant_error")
  expect_error(derive(fit, ~cost, levle = 0.9), "Did you mean \"level\"", class = "optant_error")
  edge <- coef(fit)[["cost"]] - 0.01
  expect_warning(
    quietly(derive(fit, ~ sqrt(cost - edge), errors = "krinsky_robb")), "cannot be computed at all"
  )
})
