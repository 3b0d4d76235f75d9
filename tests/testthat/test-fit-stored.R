# The fits that tools/make-fixtures.R saved under earlier versions.
for (path in dir(test_path("recorded"), full.names = TRUE)) sys.source(path, environment())
stored <- stored_fits(test_path("fixtures"))
recorded <- readRDS(test_path("fixtures", "recorded.rds"))$stored

test_that("every format version has stored fits of every model", {
  models <- sub("fit_", "optant_", grep("^fit_", getNamespaceExports("optant"), value = TRUE))
  versions <- vapply(stored$fits, `[[`, 0, "format_version")
  expect_setequal(versions, seq_len(format_version))
  latest <- stored$fits[versions == format_version]
  expect_setequal(vapply(latest, function(fit) class(fit)[1], ""), models)
  expect_named(recorded, names(stored$fits))
})

for (name in names(stored$fits)) {
  fit <- stored$fits[[name]]

  test_that(paste("a stored fit opens, answers as it did, and can be worked on:", name), {
    if (grepl("variants", name)) skip_on_cran()
    skip_if_not_installed("posterior")
    local_journeys_file()
    expect_equal(stored_answers(fit), stored$answers[[name]], tolerance = 1e-8)
    expect_output(print(summary(fit)), fit$title, fixed = TRUE)
    if (fit$method == "bayes") {
      longer <- unmixed(continue_sampling(fit, 5))
      expect_identical(longer$replicates[1:20, ], fit$replicates[1:20, ])
    } else {
      again <- suppressWarnings(quietly(update(fit, data = fit$data %||% journeys)))
      # Fitting again undoes a recalibration.
      if (endsWith(name, "/recalibrated")) fit <- fit_call(a_logit())
      expect_equal(coef(again), coef(fit), tolerance = 1e-4)
    }
  })

  test_that(paste("a stored fit answers every verb that applies:", name), {
    skip_on_cran()
    for (package in c("ggplot2", "loo", "posterior")) skip_if_not_installed(package)
    local_journeys_file()
    applies <- answered(recorded[[name]])
    expect_no_gaps(answer_gaps(ask(fit, applies), recorded[[name]][applies], name))
  })
}
