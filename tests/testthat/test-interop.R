test_that("tidy, glance and augment follow their conventions", {
  for (fit in clean_fits) {
    table <- tidy(fit, conf.int = TRUE, conf.level = 0.9)
    expect_named(
      table, c("term", "estimate", "std.error", "statistic", "p.value", "conf.low", "conf.high")
    )
    expect_equal(table$conf.low, unname(confint(fit, level = 0.9)[, 1]))
    expect_equal(
      unlist(glance(fit)[c("logLik", "BIC", "nobs")]),
      c(logLik = fit$loglik, BIC = BIC(fit), nobs = 480)
    )
    expect_equal(with(augment(fit), .fitted + .resid), trips$choice + 0)
  }
  expect_equal(augment(fit, trips[1:4, ])$.fitted, fitted(fit)[1:4])
})

test_that("sandwich gives our robust and clustered errors", {
  skip_if_not_installed("sandwich")
  for (model in names(fitters)) {
    expect_equal(
      sandwich::sandwich(clean_fits[[model]]), vcov(fitters[[model]](vcov = "robust")),
      tolerance = 1e-6
    )
  }
  clustered <- sandwich::vcovCL(clean_fits$logit, cluster = trips$id[trips$choice], type = "HC0")
  expect_equal(clustered, vcov(logit(cluster = "id")))
})

test_that("lmtest gives our tests", {
  skip_if_not_installed("lmtest")
  expect_equal(unclass(lmtest::coeftest(clean_fits$mixed))[, ], coef(summary(clean_fits$mixed)))
  small <- logit(formula = choice ~ cost + time)
  expect_equal(lmtest::lrtest(small, clean_fits$logit)$Chisq, anova(small, clean_fits$logit)$Chisq)
})

test_that("modelsummary makes a table", {
  skip_if_not_installed("modelsummary")
  skip_if_not_installed("broom")
  table <- modelsummary::modelsummary(clean_fits[c("logit", "mixed")], output = "data.frame")
  expect_equal(
    table$mixed[table$term == "sd.time"][1], sprintf("%.3f", coef(clean_fits$mixed)[["sd.time"]])
  )
  expect_equal(table$logit[table$term == "Num.Obs."], "480")
})

test_that("marginaleffects gives our shares and effects", {
  skip_if_not_installed("marginaleffects")
  fit <- clean_fits$logit
  # Version 1.0 takes this operator from base, which has it only from R 4.4.
  withr::local_environment(
    list2env(list(`%||%` = `%||%`)), name = "operator", warn.conflicts = FALSE
  )
  offered <- c(table(trips$mode)) / 480
  same <- function(theirs, ours) {
    expect_equal(
      cbind(theirs$estimate, theirs$std.error) * offered,
      as.matrix(ours[c("estimate", "std.error")]), tolerance = 1e-3, ignore_attr = TRUE
    )
  }
  same(marginaleffects::avg_predictions(fit, by = "mode"), shares(fit))
  same(
    marginaleffects::avg_slopes(fit, variables = "income", by = "mode"),
    marginal_effects(fit, "income")
  )
})

test_that("in R Markdown a fit is a table, and shows no progress", {
  skip_if_not_installed("knitr")
  withr::local_options(optant.progress = 0)
  page <- knitr::knit(
    text = c("```{r, echo = FALSE}", "mixed(random = c(cost = '-lognormal'))", "```"), quiet = TRUE,
    envir = environment()
  )
  expect_match(page, "\n\\|sd.cost +\\| +0\\.[0-9]+\\|")
  expect_match(page, "Log-likelihood")
  expect_false(grepl("Fitting", page))
})

test_that("a threshold's bar is escaped once in a report", {
  skip_if_not_installed("knitr")
  text <- knitr::knit_print(response_fitters$ordered())
  expect_match(text, "poor&#124;fair", fixed = TRUE)
})
