library(testthat)
library(optant)

# CRAN allows a few minutes. These files reach every part of the compiled code, which is what
# differs between its platforms. With NOT_CRAN=true, all run.
for_cran <- c(
  "after-elasticities", "after-individuals", "after-markets", "after-predict", "bayes-density",
  "check-machine", "data-formula", "data-long", "data-rankings", "estimate-adapt", "fit-binary",
  "fit-hetero-logit", "fit-logit", "fit-nested-logit", "fit-object", "fit-ordered", "fit-probit",
  "fit-valuation", "law-engines", "model-draws", "model-ghk"
)
stopifnot(file.exists(sprintf("testthat/test-%s.R", for_cran)))
on_cran <- !identical(Sys.getenv("NOT_CRAN"), "true")
test_check("optant", filter = if (on_cran) paste0("^(", paste(for_cran, collapse = "|"), ")$"))
