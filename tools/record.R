# Records what the installed optant computes, for test-recorded.R and test-fit-stored.R.
# Run it from the repository's root:
#   Rscript tools/record.R [names]             records the models named, or else those that are new
#   Rscript tools/record.R --stored [names]    the same, for the answers of the stored fits
#   Rscript tools/record.R --compare [names]   only lists what differs from the record
# Name a model only when its results are meant to change, and say why in NEWS.md.
library(optant)
options(optant.threads = 1, optant.progress = Inf)
for (file in dir("tests/testthat/recorded", full.names = TRUE)) source(file)
arguments <- commandArgs(trailingOnly = TRUE)
named <- setdiff(arguments, c("--stored", "--compare"))
folder <- normalizePath("tests/testthat/fixtures")
path <- file.path(folder, "recorded.rds")
record <- if (file.exists(path)) readRDS(path) else list()

#' Answers to nine digits, which are plenty, and make the file smaller
#' @param answers List.
rounded <- function(answers) {
  rapply(answers, function(values) signif(values, 9), "numeric", how = "replace")
}

#' The record of a fit that has a peak
#' @param call A call of a fit_*() function.
record_optimised <- function(call) {
  measured <- measure_optimised(call)
  replace(measured, "answers", list(rounded(measured$answers)))
}

#' The mean and spread of a sampler's figures over seeds
#' @param call A call of a fit_*() function.
record_sampled <- function(call) {
  figures <- sapply(100 + 1:40, measure_sampled, call = call)
  list(mean = rowMeans(figures), sd = apply(figures, 1, sd))
}

#' Entries of the record, with those that are wanted measured anew
#' @param entries,sources Named lists: the entries, and the calls or fits that they are of.
#' @param measure Function from a source to its entry.
renew <- function(entries, sources, measure) {
  wanted <- if (length(named) > 0) named else setdiff(names(sources), names(entries))
  entries <- as.list(entries)
  for (name in intersect(names(sources), wanted)) entries[[name]] <- measure(sources[[name]])
  entries[intersect(names(sources), names(entries))]
}

#' Print what differs from the record
#' @param entries Named list.
#' @param gaps Function of a name and its entry, which gives lines of text.
compare <- function(entries, gaps) {
  for (name in if (length(named) > 0) intersect(named, names(entries)) else names(entries)) {
    failure <- function(error) paste0(name, ": ", conditionMessage(error))
    writeLines(as.character(tryCatch(gaps(name, entries[[name]]), error = failure)))
  }
}

#' The record of the stored fits' answers
#' @param entries Named list: the record so far.
record_stored <- function(entries) {
  local_journeys_file()
  renew(entries, stored_fits(folder)$fits, function(fit) rounded(ask(fit)))
}

if ("--compare" %in% arguments) {
  compare(record$optimised, optimised_gaps)
  compare(record$sampled, sampled_gaps)
  quit()
}
if ("--stored" %in% arguments) {
  record$stored <- record_stored(record$stored)
} else {
  record$optimised <- renew(record$optimised, optimised_calls, record_optimised)
  record$sampled <- renew(record$sampled, sampled_calls, record_sampled)
}
saveRDS(record, path, compress = "xz")
