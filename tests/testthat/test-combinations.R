skip_on_cran()
for (package in c("coda", "ggplot2", "knitr", "loo", "posterior", "sandwich")) {
  skip_if_not_installed(package)
}
for (path in dir(test_path("combinations"), full.names = TRUE)) sys.source(path, environment())
cells <- run_cells()

test_that("each model, method, argument and verb gives a checked result or a classed refusal", {
  expect_identical(describe_cells(cells[cells$status == "failed", ]), character())
  refusals <- cells[cells$status == "refused", ]
  # A refusal has a cause and a cure, so more than a few words.
  expect_identical(describe_cells(refusals[nchar(refusals$reason) < 30, ]), character())
})

test_that("the cells hold every argument that the models share, and every verb", {
  fitters <- grep("^fit_", getNamespaceExports("optant"), value = TRUE)
  expect_setequal(vapply(models, `[[`, "", "fit"), fitters)
  shared <- Reduce(intersect, lapply(c(fit_logit, fit_probit, fit_binary), formalArgs))
  describes_data <- c("formula", "data", "person", "...", "method")
  expect_identical(setdiff(shared, c(describes_data, sub(" .*", "", cells$argument))), character())
  takes_fit <- Filter(
    function(name) identical(formalArgs(name)[1], "fit"), getNamespaceExports("optant")
  )
  expect_identical(setdiff(takes_fit, sub("[(].*", "", cells$verb)), character())
})

test_that("what is declared to work does, and what is not is refused", {
  as_lines <- function(cells) do.call(paste, c(cells[1:5], sep = " | "))
  tried <- as_lines(cells[cells$argument == "" | cells$verb == "", ])
  declared <- as_lines(declared_cells())
  expect_identical(setdiff(tried, declared), character())
  expect_identical(setdiff(declared, tried), character())
})

test_that("the manual's table is that of the cells", {
  page <- test_path("..", "..", "man", "optant_combinations.Rd")
  skip_if_not(file.exists(page), "The package's source is not at hand.")
  expect_identical(readLines(page), combination_page(cells))
})
