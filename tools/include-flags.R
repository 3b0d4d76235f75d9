# Prints the flags by which a compiler finds the headers of R and of the packages that optant links
# to, and keeps quiet about their warnings.
linked <- c("Rcpp", "RcppEigen", "RcppParallel", "spacefillr")
folders <- vapply(linked, function(name) system.file("include", package = name), "")
writeLines(paste0("-isystem", c(R.home("include"), folders)))
