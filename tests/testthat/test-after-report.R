test_that("a kernel without methods of its own is reported as any other, and is no logit", {
  known <- clean_fits$hetero
  fit <- known
  fit$model$parts[[1]]$kernel$kind <- "unheard_of"
  is_own <- fit$model$parameters$kind == "error_scale"
  fit$model$parameters$kind[is_own] <- "unheard_of"
  expect_identical(capture.output(summary(fit)), capture.output(summary(known)))
  expect_identical(tidy(fit), tidy(known))
  expect_identical(glance(fit), glance(known))
  expect_false(is.na(anova(clean_fits$logit, known)$Chisq[2]))
  expect_warning(
    anova(clean_fits$logit, fit), "different distributions", class = "optant_warning_model"
  )
})

test_that("a summary that was saved from a fit of format 1 prints as the fit's does", {
  for (fit in readRDS(test_path("fixtures", "format-1.rds"))$fits) {
    fresh <- summary(fit)
    saved <- fresh
    saved$fit <- unclass(fit)[setdiff(names(fit), c("data", "call", "request"))]
    expect_identical(capture.output(saved), capture.output(fresh))
  }
})

test_that("the further fits of a comparison may be of format 1", {
  skip_if_not_installed("lmtest")
  old <- readRDS(test_path("fixtures", "format-1.rds"))$fits$logit
  small <- update(old, . ~ . - time, data = old$data)
  for (test in list(anova, lmtest::lrtest, lmtest::waldtest)) {
    expect_identical(test(small, old), test(small, open_fit(old)))
  }
})
