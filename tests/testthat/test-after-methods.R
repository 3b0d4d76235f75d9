test_that("the usual methods give the usual things", {
  fit <- clean_fits$mixed
  expect_equal(nobs(fit), 480)
  expect_equal(AIC(fit), 2 * 9 - 2 * fit$loglik)
  expect_equal(BIC(fit), log(480) * 9 - 2 * fit$loglik)
  half <- qnorm(0.95) * sqrt(vcov(fit)["time", "time"])
  expect_equal(c(confint(fit, "time", 0.9)), coef(fit)[["time"]] + c(-half, half))
  expect_error(confint(fit, "tme"), "Did you mean \"time\"", class = "optant_error")
})

test_that("update changes each part of the formula, and arguments", {
  per <- 10
  fit <- fit_logit(choice ~ I(cost / per) | 0, trips, "case", "mode", vcov = "robust")
  expect_named(coef(update(fit, . ~ . + time)), c("I(cost/per)", "time"))
  expect_same_fit(update(fit, . ~ cost + time | income, vcov = NULL), clean_fits$logit)
  expect_equal(nobs(update(fit, data = trips[trips$id < 11, ])), 80)
  fit <- fit_logit(choice ~ cost | income, trips, "case", "mode")
  expect_same_fit(update(fit, . ~ . + time), clean_fits$logit)
  expect_same_fit(update(update(fit, . ~ 0 | .), . ~ . + cost + time + 1), clean_fits$logit)
})

test_that("update works on a fit that was made inside a function", {
  fit <- mixed(formula = choice ~ cost + time, scale = ~ I(trip > 4))
  expect_same_fit(update(fit, . ~ . | income, scale = NULL), clean_fits$mixed)
})

test_that("anova is the likelihood ratio test", {
  table <- anova(clean_fits$logit, clean_fits$mixed)
  statistic <- 2 * (clean_fits$mixed$loglik - clean_fits$logit$loglik)
  expect_equal(
    unlist(table[2, 3:5]), c(1, statistic, pchisq(statistic, 1, lower.tail = FALSE)),
    ignore_attr = TRUE
  )
  expect_equal(anova(clean_fits$mixed, clean_fits$logit)$Chisq, table$Chisq)
  expect_equal(anova(clean_fits$logit)$LogLik[1], -sum(log(table(trips$case))))
  expect_error(
    anova(clean_fits$logit, logit(trips[trips$id > 1, ])), "same choices",
    class = "optant_error_data"
  )
  expect_warning(anova(logit(cluster = "id")), "chi-squared only", class = "optant_warning")
})

test_that("the summary tells all within 80 columns", {
  fit <- mixed(
    random = c(cost = "-lognormal", "(Intercept)" = "normal"), fixed = c(time = -0.06),
    correlated = c("(Intercept):bus", "(Intercept):rail"), cluster = "id"
  )
  lines <- capture_output_lines(print(summary(fit)), width = 80)
  expect_lte(max(nchar(lines)), 80)
  for (text in c(
    "480 situations of 60 people, with 3 to 4", "Likelihood ratio index", "AIC", "BIC", "Draws: 32",
    "Converged in", "60 clusters of id", "Fixed: time", "median", "Pr(>|z|)"
  )) {
    expect_match(lines, text, fixed = TRUE, all = FALSE)
  }
  expect_equal(summary(fit)$likelihood_ratio_index, 1 + fit$loglik / sum(log(table(trips$case))))
})

test_that("the moments of tastes are those of their draws", {
  for (name in setdiff(rownames(distributions), c("none", "grid"))) {
    index <- 0.3 + 0.6 * make_draws(2^16, distribution = distributions[name, "shape"])
    tastes <- switch(distributions[name, "transform"] + 1,
      index,
      exp(index),
      -exp(index),
      pmax(index, 0),
      -pmax(index, 0)
    )
    expect_equal(
      taste_moments(name, 0.3, 0.6), c(mean(tastes), median(tastes), sd(tastes)), tolerance = 1e-3
    )
  }
})
