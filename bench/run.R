# Installs optant and its peers, runs the benchmarks, and prints a table for docs/benchmarks.md.
# Run from the repository's root, on an idle machine: Rscript bench/run.R [names of benchmarks]
source("tools/packages.R")
install_optant(
  c(
    callr = "3.0", choicer = "0.2", logitr = "1.2", mlogit = "1.1", ordinal = "2022.11",
    pscl = "1.5",
  bayesm = "3.1", gmnl = "1.1", MNP = "3.1", posterior = "1.4"
  )
)
source("bench/common.R")
options(optant.progress = Inf)

names <- commandArgs(trailingOnly = TRUE)
if (length(names) == 0) {
  names <- setdiff(sub("[.]R$", "", dir("bench", "[.]R$")), c("common", "run"))
}
table <- do.call(rbind, lapply(names, function(name) {
  source(file.path("bench", paste0(name, ".R")))
  get(paste0("bench_", chartr("-", "_", name)))()
}))

cat("\n", R.version.string, "; ", optant:::choose_machine()$engine, "\n\n", sep = "")
lines <- rbind(names(table), "---", as.matrix(table))
writeLines(paste("|", apply(lines, 1, paste, collapse = " | "), "|"))
