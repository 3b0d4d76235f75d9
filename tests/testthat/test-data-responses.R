each_response <- function(check) {
  for (model in names(response_fitters)) check(response_fitters[[model]], clean_responses[[model]])
}

test_that("row order, threads, ids and the kind of table change nothing", {
  shuffle <- withr::with_seed(1, sample(nrow(rated)))
  each_response(function(fitter, clean) {
    fit <- fitter(rated[shuffle, ], threads = 1)
    expect_same_fit(fit, clean)
    expect_equal(fitted(fit), take_elements(fitted(clean), shuffle), tolerance = 1e-6)
    expect_identical(coef(fitter(threads = 1)), coef(fitter(threads = 2)))
    expect_same_fit(fitter(tibble::as_tibble(transform(rated, id = paste0("p", id)))), clean)
    expect_same_fit(quietly(fitter(rated[c(1:50, NA, 51:360), ])), clean)
    for (engine in core_engines()) expect_same_fit(
      withr::with_options(list(optant.simd = engine), fitter()), clean
    )
  })
})

test_that("a variable's units change only its coefficient", {
  each_response(function(fitter, clean) {
    for (unit in c(1e-6, 1e6)) {
      fit <- fitter(transform(rated, delay = delay * unit))
      expect_equal(
        coef(fit) * ifelse(startsWith(names(coef(fit)), "delay"), unit, 1), coef(clean),
        tolerance = 1e-6
      )
    }
  })
})

test_that("rows with NA or outside the subset are dropped, and counted", {
  each_response(function(fitter, clean) {
    gaps <- change(rated, "delay", c(3, 10), NA)
    expect_message(
      fit <- fitter(gaps, na.action = na.exclude), "Dropped 2 rows \\(3 and 10\\) .* `delay`"
    )
    expect_same_fit(fit, fitter(rated[-c(3, 10), ]))
    expect_same_fit(fit, quietly(fitter(subset = -c(3, 10))))
    expect_equal(which(!complete.cases(residuals(fit))), c(3, 10))
    expect_equal(which(!complete.cases(quietly(predict(fit, gaps)))), c(3, 10))
    expect_equal(nobs(fit), 358)
  })
})

test_that("a frequency weight repeats its row", {
  rated$n <- rep_len(0:3, 360)
  for (fitter in response_fitters[c("binary", "ordered", "valuation")]) {
    expect_same_fit(
      quietly(fitter(rated, weights = "n", weight_type = "frequency")),
      fitter(rated[rep(1:360, rated$n), ])
    )
  }
})

test_that("wrong input names its cause", {
  each_response(function(fitter, clean) {
    refuses <- function(pattern, kind, ...) {
      expect_error(fitter(...), pattern, class = paste0("optant_error_", kind))
    }
    refuses("numbers as text", "data", transform(rated, delay = paste0(delay, ",5")))
    refuses("infinite in 1 row \\(8\\)", "data", change(rated, "delay", 8, Inf))
    refuses("Did you mean \"delay\"", "data", terms = ~dealy)
    refuses("collinear", "identification", terms = ~ delay + I(2 * delay))
    refuses("collinear", "identification", transform(rated, one = 3), terms = ~ delay + one)
    refuses("zero in every row", "identification", transform(rated, delay = 0))
    refuses("one part", "argument", terms = ~ delay | fare)
    refuses("does not support `alternative`", "unsupported", alternative = "id")
    refuses(
      "predicts the response perfectly", "identification",
      transform(rated, delay = comfort == "great" & yes & yes2)
    )
  })
  expect_warning(fit <- fit_binary(I(fare > 5) ~ fare, rated), "did not converge")
  expect_false(fit$converged)
})
