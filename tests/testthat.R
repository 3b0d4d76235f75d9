library(testthat)
library(optant)

test_check("optant")
