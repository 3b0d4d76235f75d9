# Tries every combination of model, method, argument and verb on the installed optant, and writes
# man/optant_combinations.Rd. The test tries only some of the verbs after each argument; this tries
# all. Run from the repository's root: Rscript tools/combinations.R
code <- new.env(parent = loadNamespace("optant"))
sys.source("tests/testthat/helper-workers.R", code)
for (path in dir("tests/testthat/combinations", full.names = TRUE)) sys.source(path, code)
cells <- code$run_cells(every = 1)
print(table(cells$status))
failed <- code$describe_cells(cells[cells$status == "failed", ])
if (length(failed) > 0) stop("Some cells fail:\n", paste(failed, collapse = "\n"))
writeLines(code$combination_page(cells), "man/optant_combinations.Rd")
