test_that("a saved fit predicts in a new process", {
  skip_on_cran()
  skip_if_not_installed("callr")
  per <- 10
  fit <- mixed(
    formula = choice ~ poly(cost, 2) + time | I(income / per), nonlinear = ~ b * sqrt(time),
    start = c(b = 0)
  )
  path <- withr::local_tempfile()
  saveRDS(fit, path)
  there <- callr::r(function(path, data) {
    library(optant)
    fit <- readRDS(path)
    list(predict(fit, data), fitted(fit), coef(summary(fit)))
  }, list(path, trips))
  expect_identical(there, list(predict(fit, trips), fitted(fit), coef(summary(fit))))
})

test_that("a fit holds no pointer, and nothing of the place where it was made", {
  fit <- local({
    ballast <- runif(1e6)
    fit_mixed_logit(choice ~ time, trips, "case", random = c(time = "normal"), draws = 4)
  })
  found <- new.env()
  bytes <- serialize(fit, NULL, refhook = function(object) {
    found[[typeof(object)]] <- TRUE
    NULL
  })
  expect_equal(names(found), "environment")
  expect_lt(length(bytes), 2e5)
})

test_that("a fit from a later version is refused", {
  fit <- clean_fits$logit
  fit$format_version <- format_version + 1L
  expect_error(predict(fit), "Update optant", class = "optant_error_format")
})

test_that("a fit of an earlier format keeps what its user added", {
  stored <- readRDS(test_path("fixtures", "format-1.rds"))$fits$logit
  stored$note <- "first wave"
  stored <- structure(stored, wave = 1, class = c("report", class(stored)))
  attr(stored, "made_by") <- quote(stop("An attribute is data, and must not be run."))
  resampled <- suppressWarnings(bootstrap(stored, 2))
  expect_identical(resampled$format_version, format_version)
  expect_identical(list(resampled$note, attr(resampled, "wave")), list("first wave", 1))
  expect_identical(attr(resampled, "made_by"), attr(stored, "made_by"))
  expect_s3_class(resampled, class(stored), exact = TRUE)
})
