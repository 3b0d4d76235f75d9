by_category <- function(fit, data) {
  probability <- predict(fit, data)
  if (is.matrix(probability)) colMeans(probability) else c(1 - mean(probability), mean(probability))
}

test_that("shares and effects are those of the predictions", {
  for (fit in clean_responses) {
    base <- by_category(fit, rated)
    expect_equal(shares(fit)$estimate, base, ignore_attr = TRUE)
    table <- shares(fit, by = "crowded")
    expect_ratio(
      table$std.error[table$crowded],
      errors_by_differences(fit, function(fit) by_category(fit, rated[rated$crowded, ])), 0.02
    )
    expect_equal(
      marginal_effects(fit, "delay")$estimate,
      (by_category(fit, transform(rated, delay = delay + 1e-5)) - base) / 1e-5,
      tolerance = 1e-4, ignore_attr = TRUE
    )
    calm <- by_category(fit, transform(rated, crowded = FALSE))
    expect_equal(
      elasticities(fit, "crowded")$estimate,
      by_category(fit, transform(rated, crowded = TRUE)) / calm - 1, ignore_attr = TRUE
    )
    expect_error(diversion(fit), "marginal_effects", class = "optant_error_unsupported")
  }
  expect_lt(elasticities(clean_responses$valuation, "bid")$estimate[2], 0)
})

test_that("one row, and the most probable category, can be predicted", {
  for (fit in clean_responses) {
    expect_equal(predict(fit, rated[5, ]), take_elements(fitted(fit), 5))
  }
  fit <- clean_responses$ordered
  expect_equal(as.integer(predict(fit, type = "choice")), max.col(fitted(fit), "first"))
  expect_equal(
    predict(fit, type = "utility"), drop(cbind(rated$crowded, rated$delay) %*% coef(fit)[1:2])
  )
  expect_equal(
    predict(clean_responses$binary, type = "choice"), 0 + (fitted(clean_responses$binary) > 0.5)
  )
  expect_named(predict(clean_responses$joint, type = "choice"), c("comfort", "value"))
  expect_equal(colnames(predict(clean_responses$joint, type = "utility")), c("comfort", "value"))
})

test_that("money measures have their closed forms", {
  quicker <- transform(rated, delay = 0)
  fit <- fit_ordered(value ~ delay + fare, rated)
  ratio <- -coef(fit)[["delay"]] / coef(fit)[["fare"]]
  expect_equal(wtp(fit, "fare")[1:2], data.frame(term = "delay", estimate = ratio))
  expect_equal(surplus(fit, rated, quicker, "fare")$estimate, -ratio * mean(rated$delay))
  for (link in c("logit", "probit")) {
    fit <- fit_binary(value == "high" ~ delay + fare, rated, link)
    area <- integrate(Vectorize(function(rise) {
      mean(
        predict(fit, transform(quicker, fare = fare + rise)) -
          predict(fit, transform(rated, fare = fare + rise))
      )
    }), 0, 100)
    expect_equal(surplus(fit, rated, quicker, "fare")$estimate, area$value, tolerance = 1e-5)
    expect_equal(
      coef(update(fit, wtp_space = "fare"))[["delay"]], wtp(fit, "fare")$estimate[2],
      tolerance = 1e-6
    )
  }
})

test_that("recalibration moves the intercept or the thresholds", {
  target <- c(poor = 0.1, fair = 0.05, good = 0.25, great = 0.6)
  for (fit in clean_responses[c("ordered", "panel")]) {
    expect_equal(shares(quietly(recalibrate(fit, target)))$estimate, unname(target))
  }
  for (fit in clean_responses[c("binary", "valuation")]) {
    moved <- quietly(recalibrate(fit, c(yes = 0.2, no = 0.8)))
    expect_equal(mean(fitted(moved)), 0.2)
    expect_equal(coef(moved)[-1], coef(fit)[-1])
  }
})

test_that("people's intercepts are their conditional means", {
  fit <- update(clean_responses$panel, draws = 4096)
  at <- coef(fit)
  rows <- rated[rated$id == 7, ]
  cuts <- c(-Inf, at[3:5], Inf)
  density <- Vectorize(function(own) {
    index <- own + at[1] * rows$crowded + at[2] * rows$delay
    code <- as.integer(rows$comfort)
    dnorm(own, 0, at[6]) * prod(plogis(cuts[code + 1] - index) - plogis(cuts[code] - index))
  })
  total <- function(f) integrate(function(own) f(own) * density(own), -9, 9, abs.tol = 0)$value
  own <- total(identity) / total(function(own) 1)
  expect_within(individual_coef(fit, 7)$mean, own, 0.01)
  expect_within(
    predict(fit, rows[1, ], "utility", TRUE), own + at[1] * rows$crowded[1] + at[2] * rows$delay[1],
    0.01
  )
})

test_that("simulated responses give the fit back", {
  large <- rated[rep(1:360, 12), ]
  large$id <- rep(1:720, each = 6)
  draw <- function(model) simulate(clean_responses[[model]], seed = 1, newdata = large)$sim_1
  recovers <- function(model, columns) {
    large[columns] <- draw(model)
    expect_recovers(response_fitters[[model]](large), coef(clean_responses[[model]]))
  }
  recovers("binary", "happy")
  recovers("panel", "comfort")
  recovers("joint", c("comfort", "value"))
  expect_within(mean(draw("valuation")), mean(fitted(clean_responses$valuation)), 0.025)
  grouped <- fit_binary(cbind(delay, bid2 * 2) ~ fare, rated)
  expect_equal(rowSums(simulate(grouped, seed = 1)$sim_1), rated$delay + 2 * rated$bid2)
})

test_that("responses can be printed, stored, resampled, compared and drawn", {
  withr::local_seed(1)
  for (fit in clean_responses) {
    expect_output(print(summary(fit)), "Sample: 360 rows")
    stored <- unserialize(serialize(fit, NULL))
    expect_equal(augment(stored)$.fitted, fitted(fit))
    expect_equal(anova(update(fit, . ~ . - delay), fit)$Chisq[2] > 0, TRUE)
    expect_ratio(sqrt(diag(vcov(bootstrap(fit, 150)))), sqrt(diag(vcov(fit))), 0.25)
    expect_lt(sum(cross_validate(fit, 3)$loglik), fit$loglik)
    skip_if_not_installed("ggplot2")
    for (picture in list(
      ggplot2::autoplot(fit, "calibration"), ggplot2::autoplot(fit, "shares", "delay"),
      ggplot2::autoplot(fit, "elasticities", "delay")
    )) {
      expect_gt(nrow(ggplot2::layer_data(picture, 2)), 1)
    }
  }
})
