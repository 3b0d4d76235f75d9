tolled <- transform(trips, cost = cost + 2 * (mode == "car"))
by_mode <- function(fit, data, ...) c(tapply(predict(fit, data, ...), data$mode, sum)) / 480
at <- function(fit, b) replace(fit, "coefficients", list(setNames(b, names(coef(fit)))))

expect_forecast <- function(table, fit, figure, tolerance = 1e-3) {
  slopes <- central_difference(function(b) figure(at(fit, b)), coef(fit), 1e-6)
  expect_within(table$estimate, figure(fit), 1e-6 * max(abs(figure(fit))))
  expect_ratio(table$std.error, sqrt(diag(slopes %*% vcov(fit) %*% t(slopes))), tolerance)
}

test_that("the change between two scenarios has the error of their difference", {
  for (fit in clean_fits[c("logit", "mixed", "nested")]) {
    table <- shares(fit, tolled, baseline = trips)
    expect_forecast(table, fit, function(fit) by_mode(fit, tolled) - by_mode(fit, trips))
  }
  fit <- clean_fits$logit
  no_bus <- trips[trips$mode != "bus", ]
  table <- shares(fit, no_bus, baseline = trips)
  expect_equal(table[2, 2:3], shares(fit)[2, 2:3] * c(-1, 1))
  expect_equal(shares(fit, baseline = no_bus)$estimate, -table$estimate[c(1, 3, 4, 2)])
  rich <- function(data) transform(data, rich = income > 50)
  table <- shares(fit, rich(tolled), "rich", baseline = rich(trips))
  alone <- shares(fit, tolled[trips$income > 50, ], baseline = trips[trips$income > 50, ])
  expect_equal(table[table$rich, -1], alone, ignore_attr = TRUE)
  expect_error(
    shares(fit, rich(tolled)[trips$income > 50, ], "rich", baseline = rich(trips)),
    "rich = FALSE is in `baseline` alone", class = "optant_error_data"
  )
  sampled <- clean_inputs$bayes
  changes <- apply(sampled$replicates, 1, function(b) {
    by_mode(at(fit, b), tolled) - by_mode(at(fit, b), trips)
  })
  expect_ratio(
    as.matrix(shares(sampled, tolled, baseline = trips)[2:3]),
    cbind(rowMeans(changes), apply(changes, 1, sd)), 1e-8
  )
})

test_that("shares may be conditional on each person's choices", {
  for (fit in list(mixed(draws = 256), clean_inputs$latent)) {
    table <- shares(fit, tolled, conditional = TRUE)
    expect_forecast(table, fit, function(fit) by_mode(fit, tolled, conditional = TRUE), 0.02)
  }
  expect_error(shares(clean_fits$logit, conditional = TRUE), class = "optant_error_unsupported")
})

test_that("shares may be those of an attribute's values", {
  data <- transform(long_choices(coffee, "choice"), even = id %% 2 == 0)
  fit <- fit_logit(choice ~ price + organic + roast, data, "situation", person = "id")
  situations <- sum(data$choice)
  table <- shares(fit, by = "roast")
  expect_named(table, c("roast", "estimate", "std.error", "conf.low", "conf.high"))
  expect_forecast(table, fit, function(fit) c(tapply(predict(fit), data$roast, sum)) / situations)
  table <- shares(fit, by = c("organic", "even"))
  expected <- proportions(tapply(predict(fit), data[c("organic", "even")], sum), 2)
  expect_equal(table$estimate, c(expected))
  data$roast_or_none <- replace(data$roast, !duplicated(data$situation), NA)
  expect_equal(sum(shares(fit, data, "roast_or_none")$estimate), 1)
})

test_that("`changed` gives those columns of the matrix, or its diagonal", {
  for (fit in clean_fits[c("logit", "mixed")]) {
    for (verb in c(elasticities, marginal_effects, diversion)) {
      whole <- verb(fit, "cost")
      rows <- whole$changed %in% c("bus", "car")
      expect_equal(verb(fit, "cost", changed = c("car", "bus")), take_rows(whole, which(rows)))
      if (identical(verb, diversion)) next
      rows <- whole$changed == whole$alternative
      expect_equal(verb(fit, "time", changed = "own"), take_rows(verb(fit, "time"), which(rows)))
    }
  }
  expect_error(elasticities(fit, "cost", changed = "buss"), "Did you mean", class = "optant_error")
  expect_error(elasticities(fit, "income", changed = "bus"), "at once", class = "optant_error")
  expect_error(diversion(fit, changed = "own"), "itself", class = "optant_error_unsupported")
})

test_that("a table of all pairs among thousands is refused, and its parts are not", {
  withr::local_seed(1)
  data <- data.frame(case = rep(1:6, each = 5000), alt = 1:5000, x = runif(30000))
  fit <- fit_logit(choice ~ x | 0, choose_best(data, data$x), "case", "alt")
  expect_error(
    elasticities(fit, "x"), "25,000,000 rows and need .* GB.*`changed", class = "optant_error_limit"
  )
  p <- predict(fit)[data$alt == 7]
  own <- sum(coef(fit) * data$x[data$alt == 7] * p * (1 - p)) / sum(p)
  expect_ratio(elasticities(fit, "x", changed = 7)$estimate[7], own, 1e-5)
})

test_that("steps are held still, with a note", {
  slope_of <- function(fit, slope) {
    p <- predict(fit)
    c(tapply(slope * p * (1 - p), trips$mode, sum)) / 480
  }
  is_long <- function(time) as.numeric(time > 30)
  formulas <- c(
    choice ~ cost + time + I(time > 30), choice ~ cost + time + I(time >= 30),
    choice ~ cost + time + cut(time, c(0, 20, 30, max(time))),
    choice ~ cost + time + floor(time / 10), choice ~ cost + time + as.numeric(time == 30)
  )
  for (formula in formulas) {
    fit <- logit(formula = formula)
    expect_message(table <- marginal_effects(fit, "time", changed = "own"), "held still")
    expect_ratio(table$estimate, slope_of(fit, coef(fit)[["time"]]), 1e-4)
  }
  fit <- logit(formula = choice ~ cost + time + is_long(time) + I(time * (time > 20)))
  slope <- coef(fit)[[2]] + coef(fit)[[4]] * (trips$time > 20)
  expect_ratio(
    quietly(elasticities(fit, "time", changed = "own"))$estimate,
    slope_of(fit, slope * trips$time) / shares(fit)$estimate, 1e-4
  )
  expect_message(table <- marginal_effects(logit(formula = choice ~ cost + cut(time, 3)), "time"))
  expect_identical(table$estimate, numeric(16))
})

test_that("a term of a situation's rows moves with the one that is changed", {
  fit <- logit(formula = choice ~ I(cost / ave(cost, id, trip)) + time)
  dearer <- transform(trips, cost = cost + 1e-6 * (mode == "car"))
  expect_ratio(
    marginal_effects(fit, "cost", changed = "car")$estimate,
    (by_mode(fit, dearer) - by_mode(fit, trips)) / 1e-6, 1e-4
  )
})

test_that("the effects of a factor of many levels are those of setting each", {
  data <- withr::with_seed(1, transform(trips, make = sample(letters[1:15], nrow(trips), TRUE)))
  set_to <- function(level) transform(data, make = ifelse(mode == "bus", level, make))
  formula <- choice ~ cost + time + make | income
  both <- c(cost = "-lognormal", time = "normal")
  others <- c(
    function(...) mixed(..., random = both, correlated = TRUE, draws = 32),
    function(...) logit(..., scale = ~ I(income / 50)),
    function(data, formula) logit(data, choice ~ cost + make | 0)
  )
  for (fitter in c(logit, fitters$nested, fitters$hetero, others)) {
    fit <- fitter(data, formula)
    table <- marginal_effects(fit, "make", changed = "bus")
    expect_forecast(
      table[table$level == "c", ], fit,
      function(fit) by_mode(fit, set_to("c")) - by_mode(fit, set_to("a"))
    )
  }
  data <- withr::with_seed(1, transform(ratings, line = sample(letters[1:20], nrow(ratings), TRUE)))
  fit <- fit_ordered(comfort ~ delay + line, data)
  table <- marginal_effects(fit, "line")
  expect_forecast(table[table$level == "c", ], fit, function(fit) {
    colMeans(predict(fit, transform(data, line = "c")) - predict(fit, transform(data, line = "a")))
  })
})

test_that("a plot of coefficients gives each order of size its own axis", {
  skip_if_not_installed("ggplot2")
  fit <- logit(transform(trips, income = 1000 * income, time = 60 * time))
  table <- ggplot2::autoplot(fit)$data
  reach <- pmax(-table$conf.low, table$conf.high)
  expect_gt(max(reach) / min(reach), 1e4)
  expect_lt(max(ave(reach, table$panel, FUN = max) / reach), 10)
  built <- ggplot2::ggplot_build(ggplot2::autoplot(fit))
  expect_length(built$layout$panel_scales_x, max(table$panel))
})

test_that("the plot of a change shows the table of shares()", {
  skip_if_not_installed("ggplot2")
  fit <- clean_fits$logit
  rich <- function(data) transform(data, rich = income > 50)
  picture <- ggplot2::autoplot(
    fit, newdata = rich(tolled), baseline = rich(trips), by = "rich", level = 0.8
  )
  table <- shares(fit, rich(tolled), "rich", baseline = rich(trips), level = 0.8)
  expect_identical(ggplot2::layer_data(picture, 2)$xmin, table$conf.low)
  expect_match(picture$labels$x, "Change in share, with its 80%")
  expect_error(ggplot2::autoplot(fit, "nests", baseline = trips), "`baseline` does not apply")
})
