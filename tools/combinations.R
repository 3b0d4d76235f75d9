# Writes man/optant_combinations.Rd from what the installed optant declares in R/kind-support.R.
# With --try, it then fits every combination of model, method, argument and verb; the test tries
# only some of the verbs after each argument.
# Run from the repository's root: Rscript tools/combinations.R [--try]
code <- new.env(parent = loadNamespace("optant"))
sys.source("tests/testthat/helper-workers.R", code)
for (path in dir("tests/testthat/combinations", full.names = TRUE)) sys.source(path, code)
writeLines(code$combination_page(code$declared_cells()), "man/optant_combinations.Rd")
if ("--try" %in% commandArgs(TRUE)) {
  cells <- code$run_cells(every = 1)
  print(table(cells$status))
  failed <- code$describe_cells(cells[cells$status == "failed", ])
  if (length(failed) > 0) stop("Some cells fail:\n", paste(failed, collapse = "\n"))
}
