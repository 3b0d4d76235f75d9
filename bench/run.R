# Installs optant and its peers, runs the benchmarks, and writes docs/benchmarks.md. The comment at
# the top of each benchmark's file is its heading and text there.
# Run from the repository's root, on an idle machine: Rscript bench/run.R [names of benchmarks]
source("tools/packages.R")
install_optant(c(
  bayesm = "3.1", BLPestimatoR = "0.3", callr = "3.0", choicer = "0.2", gmnl = "1.1",
  logitr = "1.2",
  mlogit = "1.1", MNP = "3.1", ordinal = "2022.11", posterior = "1.4", pscl = "1.5"
))
source("bench/common.R")
source("bench/workloads.R")
options(optant.progress = Inf)

page <- "docs/benchmarks.md"
benchmarks <- c(
  "logit", "nested-logit", "mixed-logit", "accuracy", "probit", "ordered", "latent-class", "bayes",
  "markets", "dynamics", "scaling", "workers", "after-the-fit", "coverage", "default-coverage",
  "studies", "release"
)
method <- c(
  "# Benchmarks", "",
  "`Rscript bench/run.R` installs the peers from CRAN, runs everything in `bench/`, and writes",
  "this page, in over an hour. Give it names, such as `logit`, to renew only those sections.",
  "",
  "## Method", "",
  "- Each time is a whole fit, from the data frame to standard errors, on two threads unless the",
  "  section says otherwise. Peers get the same model, and the same number of draws unless the",
  "  section compares at equal accuracy.",
  "- A time is the median of five runs after one that warms up; slow fits get one or three runs.",
  "- Packages make their own draws, so simulated log-likelihoods (LL) differ by simulation error.",
  "- Memory is the peak resident size of a fresh R process that reads the data and fits them.",
  "- On shared virtual cores, times vary by up to a half between runs, and ratios by up to a third."
)

#' A sentence on the hardware and software
describe_machine <- function() {
  facts <- if (file.exists("/proc/cpuinfo")) readLines("/proc/cpuinfo")
  processor <- c(sub(".*: ", "", grep("^model name", facts, value = TRUE)), R.version$arch)[1]
  sprintf(
    "- The machine: %s, %d cores, %s; %s, R %s.", processor, parallel::detectCores(),
    optant:::choose_machine()$engine, Sys.info()[["sysname"]], getRversion()
  )
}

#' The heading and text of a benchmark, from the top of its file
#' @param name String.
opening_text <- function(name) {
  lines <- readLines(file.path("bench", paste0(name, ".R")))
  lines <- sub("^# ?", "", lines[seq_len(match("", lines) - 1)])
  replace(lines, 1, paste("##", lines[1]))
}

#' Run a benchmark, and give its section of the page
#' @param name String.
run_section <- function(name) {
  source(file.path("bench", paste0(name, ".R")))
  table <- get(paste0("bench_", chartr("-", "_", name)))()
  rows <- rbind(names(table), "---", as.matrix(table))
  c(opening_text(name), "", paste("|", apply(rows, 1, paste, collapse = " | "), "|"), "")
}

wanted <- commandArgs(trailingOnly = TRUE)
if (!all(wanted %in% benchmarks)) stop("The benchmarks are ", toString(benchmarks), ".")
# Figures from another machine would pass for this one's, so they are dropped.
old <- if (file.exists(page) && describe_machine() %in% readLines(page)) readLines(page) else ""
old <- split(old, cumsum(startsWith(old, "## ")))
sections <- lapply(stats::setNames(nm = benchmarks), function(name) {
  Find(function(section) section[1] == opening_text(name)[1], old)
})
for (name in if (length(wanted) > 0) wanted else benchmarks) {
  sections[[name]] <- run_section(name)
  writeLines(sections[[name]])
  writeLines(c(method, describe_machine(), "", unlist(sections)), page)
}
