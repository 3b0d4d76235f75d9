# Installs optant and what its tests need, and runs them. The last line counts the tests.
# Run from the repository's root: Rscript tools/test.R [--installed] [--except] [pattern]
# It runs the files whose names match the pattern, or with --except, the others.
# With --installed, it tests the copy of optant that R finds, and installs nothing.
source("tools/packages.R")
arguments <- commandArgs(trailingOnly = TRUE)
if (!"--installed" %in% arguments) {
  install_suggested()
  install_optant()
}

Sys.setenv(NOT_CRAN = "true")
filter <- setdiff(arguments, c("--installed", "--except"))
results <- as.data.frame(testthat::test_dir(
  "tests/testthat",
  filter = if (length(filter) > 0) filter[1], package = "optant", load_package = "installed",
  reporter = "summary", stop_on_failure = FALSE, invert = "--except" %in% arguments
))
seconds <- sort(tapply(results$real, sub("^test-(.*)[.]R$", "\\1", results$file), sum), TRUE)
slowest <- utils::head(seconds, 12)
cat("Slowest files, in seconds:", paste(names(slowest), round(slowest), collapse = ", "), "\n")
# A warning that no test expected is a failure too.
failed <- results$failed > 0 | results$error | results$warning > 0
cat(sprintf("%d passed, %d failed\n", sum(!failed & !results$skipped), sum(failed)))
quit(status = as.integer(any(failed)))
