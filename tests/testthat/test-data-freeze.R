doubled <- transform(trips, cost = cost * (1 + (mode == "car")))
some <- trips$id %in% c(3, 40) & trips$trip <= 2

# The fit of a term, and that of a column which holds the term with what it learnt as numbers.
expect_frozen <- function(term, by_hand, scenario = doubled) {
  formula <- eval(bquote(choice ~ .(substitute(term)) + time), parent.frame())
  fit <- logit(formula = formula)
  with_column <- function(data) replace(data, "column", list(by_hand(data)))
  plain <- logit(with_column(trips), choice ~ column + time)
  expect_equal(predict(fit, scenario), predict(plain, with_column(scenario)), tolerance = 1e-7)
  expect_equal(predict(fit, trips[some, ]), fitted(plain)[some], tolerance = 1e-7)
  invisible(fit)
}

test_that("a doubled price moves the forecast of a price that is divided by its mean", {
  fit <- fit_logit(choice ~ I(cost / mean(cost)) + time, commute, "trip", "mode", "id")
  table <- shares(fit, transform(commute, cost = 2 * cost))
  expect_within(table$estimate[table$alternative == "car"], 0.163, 5e-4)
  table <- elasticities(fit, "cost")
  expect_within(table$estimate[table$alternative == "car" & table$changed == "car"], -0.84, 5e-3)
})

test_that("what a term learns from the sample stays as it was learnt", {
  cost <- trips$cost
  standard <- function(data) (data$cost - mean(cost)) / sd(cost)
  expect_frozen(base::scale(cost), standard)
  expect_frozen(I(2 * scale(cost)[, 1]), standard)
  expect_frozen(I(cost > median(cost)), function(data) data$cost > median(cost))
  top <- quantile(cost, 0.9)
  expect_frozen(pmin(cost, quantile(cost, 0.9)), function(data) pmin(data$cost, top))
  expect_frozen(ecdf(cost)(cost), function(data) ecdf(cost)(data$cost))
  expect_frozen(poly(cost, 2)[, 2], function(data) predict(poly(cost, 2), data$cost)[, 2])
  expect_frozen(cut(cost, 2), function(data) data$cost > mean(range(cost)))
  expect_frozen(I(cost * rep(1, length(cost)) / length(cost)), function(data) data$cost)
  by_mode <- tapply(cost + 1, trips$mode, mean)
  expect_frozen(
    I(cost / ave(cost + 1, mode)), function(data) data$cost / c(by_mode[as.character(data$mode)])
  )
  by_person <- tapply(cost, trips$id, mean)
  expect_frozen(I(cost / ave(cost, id)), function(data) data$cost / c(by_person[data$id]))
})

test_that("what the user's own function learns is frozen too", {
  centred <- function(x, by = mean(x)) x - by
  squared_z <- function(x) {
    z <- centred(x) / sd(x)
    z^2
  }
  expect_frozen(squared_z(cost), function(data) (data$cost - mean(trips$cost))^2)
})

test_that("the codes of a factor are those of the fitted levels", {
  data <- transform(trips, band = cut(cost, c(-1, 1, 3, 99), c("low", "mid", "high")))
  fit <- logit(data, choice ~ as.integer(band) + time)
  rows <- data$band != "low" & data$case <= 9
  plain <- logit(transform(data, code = as.integer(band)), choice ~ code + time)
  expect_equal(
    predict(fit, droplevels(data[rows, ])),
    predict(plain, transform(data, code = as.integer(band))[rows, ])
  )
})

test_that("a term of a situation's own rows follows them", {
  expect_frozen(
    I(cost / ave(cost, id, trip)), function(data) data$cost / ave(data$cost, data$case)
  )
})

test_that("a term that cannot be frozen keeps its fitted values, and refuses others", {
  fit <- expect_frozen(
    rank(cost), function(data) rank(data$cost), transform(trips, time = 2 * time)
  )
  expect_error(
    shares(fit, doubled), "`rank\\(cost\\)` depends on the other rows",
    class = "optant_error_unsupported"
  )
  expect_error(elasticities(fit, "cost"), "rank", class = "optant_error_unsupported")
  fit <- logit(formula = choice ~ cost + I(cumsum(time) %% 7))
  expect_identical(predict(fit, trips), fitted(fit))
  expect_error(predict(fit, trips[some, ]), "other rows", class = "optant_error_unsupported")
})

test_that("a lag needs all of a fitted person's rows, and new people get their own", {
  before <- function(x) c(0, x[-length(x)])
  fit <- logit(formula = choice ~ cost + ave(time, id, mode, FUN = before))
  others <- transform(commute[commute$id > 290, ], lagged = ave(time, id, mode, FUN = before))
  data <- transform(trips, lagged = ave(time, id, mode, FUN = before))
  expect_equal(predict(fit, others), predict(logit(data, choice ~ cost + lagged), others))
  expect_error(predict(fit, trips[some, ]), "id = 3 and 40", class = "optant_error_unsupported")

  fit <- logit(formula = choice ~ time + I(cost / ave(cost, id)))
  relative <- function(data) transform(data, relative = cost / ave(cost, id))
  plain <- logit(relative(trips), choice ~ time + relative)
  expect_equal(predict(fit, others), predict(plain, relative(others)))
})

test_that("the formulas beside the main one are frozen too", {
  richer <- transform(trips, income = 2 * income, cost = 2 * cost)
  usual <- mean(trips$income)
  pairs <- list(
    list(logit, nonlinear = ~ b * cost * (income / mean(income))^p, start = c(b = 0.01, p = 0.1)),
    list(logit, nonlinear = ~ b * cost * income / mean(income), start = c(b = 0)),
    list(logit, scale = ~ I(income / mean(income))),
    list(mixed, mean_shift = list(time = ~ I(income / mean(income)))),
    list(latent, membership = ~ I(income / mean(income)), control = one_start)
  )
  for (pair in pairs) {
    by_hand <- eval(str2lang(gsub("mean(income)", "usual", deparse1(pair[-1]), fixed = TRUE)))
    fits <- lapply(list(pair[-1], by_hand), function(given) {
      do.call(pair[[1]], c(list(formula = choice ~ cost + time), given))
    })
    expect_equal(predict(fits[[1]], richer), predict(fits[[2]], richer), tolerance = 1e-6)
  }
})

test_that("a fit that was stored without what it learnt gets it from its data", {
  stored <- readRDS(test_path("fixtures", "unfrozen-1.rds"))
  fit <- logit(stored$data, choice ~ I(cost / mean(cost)) + time)
  expect_equal(predict(stored, doubled), predict(fit, doubled), tolerance = 1e-10)
  expect_equal(shares(stored, doubled), shares(fit, doubled), tolerance = 1e-8)
  expect_equal(elasticities(stored, "cost"), elasticities(fit, "cost"))
})

test_that("durations are converted to the fitted units, and times to the fitted zone", {
  data <- transform(trips, time = as.difftime(time, units = "mins"))
  in_hours <- data
  units(in_hours$time) <- "hours"
  for (formula in c(choice ~ cost + time, choice ~ cost + log(as.numeric(time)))) {
    fit <- logit(data, formula)
    expect_equal(predict(fit, in_hours), fitted(fit))
    expect_error(predict(fit, trips), "`time` was a duration", class = "optant_error_data")
  }
  data$when <- as.POSIXct("2024-03-01", "UTC") + 3600 * data$case
  fit <- logit(data, choice ~ cost | I(format(when, "%H") < "12"))
  attr(data$when, "tzone") <- "Asia/Tokyo"
  expect_equal(predict(fit, data), fitted(fit))
  expect_error(
    predict(fit, transform(data, when = as.Date(when))), "a time stamp", class = "optant_error_data"
  )
})

test_that("a saved fit holds what the user's functions need, and no more", {
  withr::defer(rm("optant_test_power", envir = globalenv()))
  assign("optant_test_power", 0.5, globalenv())
  fit <- local({
    ballast <- numeric(1e6) + seq_len(1e6)
    shift <- 1
    repeated <- function(x, times) if (times == 0) x else repeated(x + shift, times - 1)
    damped <- function(x) repeated(x, 2)^optant_test_power
    # Written as text, so that this file's source does not count.
    logit(formula = as.formula("choice ~ damped(cost) + sapply(time, function(t) t * shift)"))
  })
  plain <- logit(formula = choice ~ sqrt(cost + 2) + time)
  expect_lt(length(serialize(fit, NULL)), 1.2 * length(serialize(plain, NULL)))
  assign("optant_test_power", 2, globalenv())
  expect_equal(predict(unserialize(serialize(fit, NULL)), doubled), predict(plain, doubled))
})
