# Each kind of model gives what tools/record.R recorded, whichever instruction set it runs on.
skip_on_cran()
for (package in c("ggplot2", "loo", "posterior", "sandwich")) skip_if_not_installed(package)
for (path in dir(test_path("recorded"), full.names = TRUE)) sys.source(path, environment())
record <- readRDS(test_path("fixtures", "recorded.rds"))
answers <- lapply(record$optimised, `[[`, "answers")
rare <- names(which(table(unlist(lapply(answers, answered))) < 8))

test_that("every model has a record, and every verb an answer in one", {
  expect_named(record$optimised, names(optimised_calls))
  expect_named(record$sampled, names(sampled_calls))
  fitters <- vapply(optimised_calls, function(call) deparse1(call[[1]]), "")
  expect_setequal(fitters, grep("^fit_", getNamespaceExports("optant"), value = TRUE))
  expect_setequal(unlist(lapply(c(answers, record$stored), answered)), names(questions))
})

for (name in names(optimised_calls)) {
  test_that(paste("the likelihood, estimates and answers are as recorded:", name), {
    # A verb that few models answer is always asked.
    asked <- union(questions_in_turn(match(name, names(optimised_calls))), rare)
    expect_no_gaps(optimised_gaps(name, record$optimised[[name]], asked))
  })
}

for (name in names(sampled_calls)) {
  test_that(paste("the posterior is as recorded:", name), {
    expect_no_gaps(sampled_gaps(name, record$sampled[[name]]))
  })
}
